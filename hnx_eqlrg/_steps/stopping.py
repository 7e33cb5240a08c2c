"""The rules for ending a flow, and whether they can be met."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core.network import Network
from .._linalg.spectrum import slow_modes, symmetric_part
from .._options import StepOptions, StopOptions, changed
from .._rules.contract import full_step, has_side_target
from .step import final_sides, side_counts


def targets_in(options: Mapping[str, Any]) -> list[str]:
    """The names of the sizes that must be met exactly."""
    return [name for name in changed(StopOptions, options) if name.startswith("n_")]


def check_stopping(options: StepOptions) -> None:
    named = [name for name in changed(StopOptions, options) if name != "max_error"]
    if len(named) > 1 and named != ["n_vertices", "n_hyperedges"]:
        raise ValueError(f"Pass {named[0]} or {named[1]}, not both.")


def final_size(network: Network, components: np.ndarray, options: StepOptions) -> int:
    """Check that the targets can be reached, and estimate how many nodes remain."""
    counts = side_counts(network, components)
    sizes, fewest = counts.sum(axis=0), np.count_nonzero(counts, axis=0)
    if has_side_target(options):
        if not network.is_hypergraph:
            raise ValueError(
                f"{targets_in(options)[0]} is for one side of a hypergraph, and this "
                "is a pairwise graph. Use n_nodes, or name its sides with bipartite."
            )
        _check_target("vertices", options["n_vertices"], sizes[0], fewest[0])
        _check_target("hyperedges", options["n_hyperedges"], sizes[1], fewest[1])
    _check_target("nodes", options["n_nodes"], sizes.sum(), fewest.sum())
    size = options["n_nodes"] or 0
    if (steps := options["steps"]) is not None:
        size = network.n_nodes
        for _ in range(min(steps, size)):
            size -= full_step(size, options["f"])
    return max(size, int(final_sides(counts, options).sum()))


def _check_target(what: str, target: int | None, size: int, fewest: int) -> None:
    if target is not None and target > size:
        raise ValueError(
            f"n_{what}={target} is more than the network's {size:,} {what}. "
            "Ask for fewer."
        )
    if target is not None and target < fewest:
        raise ValueError(
            f"n_{what}={target} cannot be reached: components never merge, nor do "
            f"vertices with hyperedges, so at least {fewest} {what} remain. Ask for "
            "that many, or use largest_component(net) first."
        )


class ErrorLimit:
    """`max_error`: how far a level's slowest eigenvalues may be from level 0's."""

    def __init__(self, base: Network, options: StepOptions) -> None:
        self._options = options
        self._limit = options["max_error"] or math.inf
        self._original = self._rates(base)

    def allows(self, level: Network) -> bool:
        """Whether the flow may go on to this level. An exact target has to."""
        rates = self._rates(level)
        if len(rates) == len(self._original) and np.all(
            abs(rates / self._original - 1) <= self._limit
        ):
            return True
        if targets := targets_in(self._options):
            raise ValueError(
                f"{targets[0]} cannot be reached within max_error={self._limit}, which "
                f"is exceeded at {level.n_nodes:,} nodes. Pass only one of the two, or "
                "raise either."
            )
        return False

    def _rates(self, network: Network) -> np.ndarray:
        if self._limit == math.inf:
            return np.empty(0)
        return slow_modes(symmetric_part(network), self._options["n_modes"])[0]
