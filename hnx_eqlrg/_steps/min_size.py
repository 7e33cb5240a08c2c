"""`min_size`: mending the end of a flow, so that no group is too small.

A short group can draw single vertices from its neighbours, which changes the rule's
groups least. But a crumb, of less than half the size, may be no group at all, and do
better to join a neighbour. That leaves too few groups, so it is done at the last level
that has enough of them afterwards, and the rule goes on from there. Both ways are
tried, and the higher modularity wins.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._core.coarsen import partition_by, partition_of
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
        if best:
            _retrace(descent, *best, self._earliest)
        elif descent.options["n_nodes"] and descent.base.is_hypergraph:
            self._enforce_by_side(plain, descent.options["n_nodes"])
        else:
            raise ValueError(
                f"{self._name} cannot be reached with min_size={min_size}: the nodes "
                "of this coarse network are too large to be shared out that evenly. "
                f"Start from the original network, or lower {self._name} or min_size."
            )

    def _enforce_by_side(self, plain: Hierarchy, n_nodes: int) -> None:
        """Begin again, with no larger share of `n_nodes` for the vertices than fits."""
        descent = self._descent
        groups = plain.assignment(len(plain.steps))[: len(self._components)]
        n_vertices = int(min(self._room.sum(), groups.max() + 1))
        descent.options["n_nodes"] = None
        descent.options["n_vertices"] = n_vertices
        descent.options["n_hyperedges"] = n_nodes - n_vertices
        descent.go_back(plain, self._earliest)
        descent.follow_rule()
        self.enforce()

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
    """End the flow with the steps of `hierarchy`, changed so as to reach `groups`."""
    count, last = len(groups), len(hierarchy.steps)
    if np.array_equal(groups, hierarchy.assignment(last)[:count]):
        descent.steps[:] = hierarchy.steps
        return
    descent.go_back(hierarchy, earliest)
    rows, connectivity = hierarchy.assignment(earliest), descent.network.connectivity
    for labels, model in _held_out(hierarchy, groups, earliest):
        if descent.is_distinct:
            # Which hyperedges repeat has changed, and `take` finds it out again.
            labels[count:] = labels.max() + 1 + rows[count:]
        own = np.empty(len(connectivity), dtype=np.intp)
        own[rows] = labels
        found, own = np.unique(own, return_inverse=True)
        if len(found) == len(own):
            continue
        step = model._replace(partition=partition_by(connectivity, own))
        # Building a level costs most here, and only these two options look at it.
        if descent.is_distinct or descent.options["max_error"]:
            descent.take(step)
        else:
            descent.steps.append(step)
        parent = descent.steps[-1].partition.parent
        rows, connectivity = parent[rows], np.bincount(parent, connectivity)


def _held_out(
    hierarchy: Hierarchy, groups: np.ndarray, earliest: int
) -> Iterator[tuple[np.ndarray, Step]]:
    """For each new level, labels for the rows of level 0, and the step it replaces.

    A vertex that changed its group is held out of its former merges, so levels nest.
    """
    count, steps = len(groups), hierarchy.steps
    for index in range(earliest, len(steps)):
        labels = hierarchy.assignment(index + 1) * count
        labels[:count] += groups
        yield labels, steps[index]
    labels = hierarchy.assignment(len(steps))
    labels[:count] = groups
    yield labels, Step(steps[-1].partition, rule="min_size")
