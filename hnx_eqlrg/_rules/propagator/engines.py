"""The ways to compute the propagator rule. All give the same answer within `tol`."""

from collections.abc import Callable
from typing import NamedTuple

from ..._core.errors import AccuracyError
from ..._core.network import Network
from ..contract import Merging
from . import dense, sparse
from .task import Task

# Up to this many nodes, the dense engine steps in for any other that fails.
_SMALL = 200


class Engine(NamedTuple):
    # Why it would refuse this level, and the way out; or None.
    refusal: Callable[[Network, Task], str | None]
    # Rough seconds, from the level alone: never from a clock or the thread count.
    cost: Callable[[Network, Task], float]
    merge: Callable[[Network, Task], Merging]


ENGINES = {
    "dense": Engine(dense.refusal, dense.cost, dense.merge),
    "sparse": Engine(sparse.refusal, sparse.cost, sparse.merge),
}


def run_engine(network: Network, task: Task, choice: str) -> Merging:
    """The answer of the first engine that can keep the accuracy promise."""
    failures = []
    for name in _candidates(network, task, choice):
        try:
            return ENGINES[name].merge(network, task)._replace(engine=name)
        except AccuracyError as error:
            failures.append(error)
    raise failures[0]


def _candidates(network: Network, task: Task, choice: str) -> list[str]:
    names = list(ENGINES) if choice == "auto" else [choice]
    refusals = {name: ENGINES[name].refusal(network, task) for name in names}
    willing = [name for name in names if refusals[name] is None]
    if not willing:
        raise ValueError(refusals[names[0]])
    willing.sort(key=lambda name: ENGINES[name].cost(network, task))
    if network.n_nodes <= _SMALL and "dense" not in willing:
        willing.append("dense")
    return willing
