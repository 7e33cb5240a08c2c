"""The sparse engine: columns of the propagator, each on a small region round it.

docs/performance.md explains the algorithm. Numba is imported only to merge.
"""

import math

from ...._core.network import Network
from ...contract import Merging
from ..task import Task

_NOT_WORTH_COMPILING = 600


def refusal(network: Network, task: Task) -> str | None:
    if network.directed:
        return "The sparse engine does not take directed graphs. Use engine='dense'."
    return None


def cost(network: Network, task: Task) -> float:
    # Compiling would take longer than the dense engine's whole flow.
    if task.n_original <= _NOT_WORTH_COMPILING:
        return math.inf
    # As much as the dense engine at 200 nodes, or with 5% of all links present.
    return 1.3e-10 * max(200**3, (network.adjacency.nnz / 0.05) ** 1.5)


def merge(network: Network, task: Task) -> Merging:
    from . import engine

    return engine.merge(network, task)
