"""`min_size`: mending the end of a flow, so that no group is too small.

A short group can draw single vertices from its neighbours, which changes the rule's
groups least. But a crumb, of less than half the size, may be no group at all, and do
better to join a neighbour. That leaves too few groups, so it is done at the last level
that has enough of them afterwards, and the rule goes on from there. Both ways are
tried, and the higher modularity wins.
"""

import math

import numpy as np

from .._core.coarsen import partition_of
from .._core.hierarchy import Hierarchy, Step
from .._core.network import sides_of, sizes_of
from .descent import Descent
from .small_groups import SmallGroups
from .stopping import main_target, targets_in

# Modularities this close differ by rounding only.
_TIE = 1e-10


class MinSize:
    """Made before the rule's first step. The levels up to then stay as they are."""

    def __init__(self, descent: Descent, min_size: int) -> None:
        """Refuse a target for more groups than the components can fill."""
        self._descent, self._min_size = descent, min_size
        self._earliest = len(descent.steps)
        self._name = name = targets_in(descent.options)[0]
        is_vertex, components = sides_of(descent.network) == 0, descent.components
        assignment = descent.hierarchy().assignment(self._earliest)
        self._components = components[assignment[is_vertex[assignment]]]
        sizes = np.bincount(assignment, sizes_of(descent.base)) * is_vertex
        fillable = np.maximum(np.bincount(components, sizes) // min_size, 1)
        self._room = np.minimum(fillable, np.bincount(components, is_vertex))
        most = int(self._room.sum())
        if descent.options["n_nodes"]:
            most += int(np.count_nonzero(~is_vertex))
        if main_target(descent.network, descent.options)[0] > most:
            raise ValueError(
                f"{name} cannot be reached with min_size={min_size}, which leaves room "
                f"for at most {most:,}. Lower {name} or min_size."
            )

    def enforce(self) -> None:
        """Mend the flow, which has reached its target."""
        descent, min_size = self._descent, self._min_size
        small = SmallGroups(descent.base, self._components, self._room)
        if not small.below(self._groups(), min_size).size:
            return
        crumb_sizes = {1, math.ceil(min_size / 2)}
        if (small.vacancies(self._groups()) < 0).any():
            # No filling helps a component that has more groups than room.
            crumb_sizes.add(min_size)
        plain, best, best_score = descent.hierarchy(), None, -math.inf
        for size in sorted(crumb_sizes):
            if size > 1 and not _absorb(descent, plain, small, size, self._earliest):
                continue
            filled = small.filled(small.reallotted(self._groups()), min_size)
            if filled is None:
                continue
            if (score := small.modularity(filled)) > best_score + _TIE:
                best, best_score = (descent.hierarchy(), filled), score
        if best is None:
            raise ValueError(
                f"{self._name} cannot be reached with min_size={min_size}: the nodes "
                "of this coarse network are too large to be shared out that evenly. "
                f"Start from the original network, or lower {self._name} or min_size."
            )
        _retrace(descent, *best, self._earliest)

    def _groups(self) -> np.ndarray:
        assignment = self._descent.hierarchy().assignment(len(self._descent.steps))
        return assignment[: len(self._components)]


def _absorb(
    descent: Descent, hierarchy: Hierarchy, small: SmallGroups, size: int, earliest: int
) -> bool:
    """Reach the target again, from a level of `hierarchy` with no group below `size`.

    False if it has no such groups at the end, or if no level allows it.
    """
    target, _ = main_target(descent.base, descent.options)
    for index in range(len(hierarchy.steps), earliest - 1, -1):
        groups = hierarchy.assignment(index)[: small.n_vertices]
        n_groups, n_nodes = groups.max() + 1, hierarchy.n_nodes(index)
        n_hyperedges = n_nodes - n_groups
        fewest = target - n_hyperedges if descent.options["n_nodes"] else target
        absorbed = small.absorbed(groups, size, fewest)
        if absorbed is None:
            continue
        if absorbed.max() + 1 == n_groups:
            return False
        labels = np.empty(n_nodes, dtype=np.intp)
        labels[groups] = absorbed
        labels[n_groups:] = absorbed.max() + 1 + np.arange(n_hyperedges)
        descent.go_back(hierarchy, index)
        descent.take(Step(partition_of(descent.network, labels), rule="min_size"))
        descent.follow_rule()
        return True
    return False


def _retrace(
    descent: Descent, hierarchy: Hierarchy, groups: np.ndarray, earliest: int
) -> None:
    """Take the steps of `hierarchy` again, to end at `groups`.

    A vertex that changed its group is held out of its former merges, so levels nest.
    """
    count, last = len(groups), len(hierarchy.steps)
    if np.array_equal(groups, hierarchy.assignment(last)[:count]):
        descent.go_back(hierarchy, last)
        return
    descent.go_back(hierarchy, earliest)
    rows = hierarchy.assignment(earliest)
    for index in range(earliest, last):
        labels = hierarchy.assignment(index + 1) * count
        labels[:count] += groups
        rows = _merge(descent, rows, labels, hierarchy.steps[index])
    labels[:count] = groups
    _merge(descent, rows, labels, Step(hierarchy.steps[-1].partition, rule="min_size"))


def _merge(
    descent: Descent, rows: np.ndarray, labels: np.ndarray, model: Step
) -> np.ndarray:
    """Take a step like `model` that merges the rows of level 0 with equal `labels`.

    `rows` has their rows at the present level, and the result those at the next.
    """
    network = descent.network
    own = np.empty(network.n_nodes, dtype=np.intp)
    own[rows] = labels
    if descent.is_distinct:
        # Which hyperedges repeat has changed, and `take` finds it out again.
        is_hyperedge = sides_of(network) == 1
        own[is_hyperedge] = own.max() + 1 + np.arange(is_hyperedge.sum())
    distinct, own = np.unique(own, return_inverse=True)
    if len(distinct) == network.n_nodes:
        return rows
    descent.take(model._replace(partition=partition_of(network, own)))
    return descent.steps[-1].partition.parent[rows]
