"""`R = (1 + Q / shift)⁻¹` on a region, by Gaussian elimination.

A series in `R` has a few dozen terms however large the weights are, where one in `Q`
grows as their square root. That pays on regions that are stiff and close to trees.

The elimination is exact and never subtracts: a node's diagonal entry is the sum of
its links and its leak (as Grassmann, Taksar and Heyman do for Markov chains).
"""

import math
from typing import NamedTuple

import numpy as np

from .._runtime.jit import inner_kernel, kernel
from .lanes import load, splat, store
from .operator import Operator

# What is left once the trees and chains are gone is eliminated in a square array.
_MAX_CORE = 3000
# Scalar operations that take as long as one on a vector of lanes.
_SCALARS_PER_VECTOR = 3


class Resolvent(NamedTuple):
    """The factors, by turn of elimination. An infinite `shift` stands for none."""

    shift: float
    order: np.ndarray
    pivots: np.ndarray
    # In CSR form: the neighbours that were left, and their links over the pivot.
    indptr: np.ndarray
    indices: np.ndarray
    shares: np.ndarray


@kernel
def no_resolvent() -> Resolvent:
    rows, values = np.empty(0, np.uint32), np.empty(0)
    return Resolvent(math.inf, rows, values, rows, rows, values)


@kernel
def factorize(
    operator: Operator,
    masses: np.ndarray,
    exits: np.ndarray,
    shift: float,
    n_solves: int,
    budget: float,
) -> Resolvent:
    """The resolvent, unless making and using it takes over `budget` vector operations.

    `exits` has the total weight of each row's links that leave the region.
    """
    indptr, indices, values, _, bound = operator
    size = len(masses)
    leak, to_weight = exits + shift * masses, masses * (bound / 4)
    order, pivots = np.empty(size, np.uint32), np.empty(size)
    starts = np.zeros(size + 1, np.uint32)
    others, shares = [np.uint32(0) for _ in range(0)], [0.0 for _ in range(0)]

    def eliminate(turn: int, node: int, near: np.ndarray, weights: np.ndarray) -> None:
        order[turn], pivots[turn] = node, leak[node] + weights.sum()
        for k, other in enumerate(near):
            others.append(np.uint32(other))
            shares.append(weights[k] / pivots[turn])
            leak[other] += shares[-1] * leak[node]
        starts[turn + 1] = len(others)

    # Leaves first, which adds no links.
    degree = (indptr[1:] - indptr[:-1]).astype(np.int64)
    leaves = [node for node in range(size) if degree[node] <= 1]
    near, weights = np.empty(1, np.int64), np.empty(1)
    for turn, node in enumerate(leaves):
        count, degree[node] = 0, -1
        for link in range(indptr[node], indptr[node + 1]):
            other = indices[link]
            if degree[other] > 0:
                count, near[0], weights[0] = 1, other, values[link] * to_weight[node]
                degree[other] -= 1
                if degree[other] == 1:
                    leaves.append(other)
        eliminate(turn, node, near[:count], weights[:count])

    # Then each chain of nodes with two links, which becomes a link between its ends.
    turn, shortcuts = len(leaves), [(0, 0, 0.0) for _ in range(0)]
    near, weights = np.empty(2, np.int64), np.empty(2)
    for end in [node for node in range(size) if degree[node] > 2]:
        for first in range(indptr[end], indptr[end + 1]):
            near[0], near[1] = end, indices[first]
            node, weight = near[1], values[first] * to_weight[end]
            while degree[node] == 2:
                link = _link_onward(operator, degree, node, end)
                if link < 0:  # The chain is a loop. Its last node is left to the core.
                    break
                near[1] = indices[link]
                weights[0], weights[1] = weight, values[link] * to_weight[node]
                eliminate(turn, node, near, weights)
                degree[node], node = -1, near[1]
                weight, turn = weight * weights[1] / pivots[turn], turn + 1
            if node != indices[first]:
                shortcuts.append((end, node, weight))

    core = np.flatnonzero(degree >= 0)
    budget -= 5 * size * n_solves + len(core) ** 2
    if len(core) > _MAX_CORE or budget < 0:
        return no_resolvent()
    links, core_degree = _dense_links(operator, to_weight, core, shortcuts)
    for turn in range(size - len(core), size):
        row = np.argmin(core_degree)
        near = np.flatnonzero(links[row])
        budget -= len(near) ** 2 / _SCALARS_PER_VECTOR + 2 * len(near) * n_solves
        # The neighbours become a clique, so at least this much is still to come.
        if budget < len(near) ** 3 / 3 / _SCALARS_PER_VECTOR:
            return no_resolvent()
        eliminate(turn, core[row], core[near], links[row][near])
        _join_neighbours(links, core_degree, row, near, pivots[turn])
    return Resolvent(shift, order, pivots, starts, np.array(others), np.array(shares))


@inner_kernel
def _link_onward(
    operator: Operator, degree: np.ndarray, node: int, end: int
) -> np.int64:
    """A link to a node that is still there, other than `end`; or -1."""
    for link in range(operator.indptr[node], operator.indptr[node + 1]):
        if degree[operator.indices[link]] >= 0 and operator.indices[link] != end:
            return np.int64(link)
    return np.int64(-1)


@kernel
def _dense_links(
    operator: Operator,
    to_weight: np.ndarray,
    core: np.ndarray,
    shortcuts: list[tuple[int, int, float]],
) -> tuple[np.ndarray, np.ndarray]:
    """The weights within the core, and how many neighbours each of its nodes has."""
    position = np.full(len(to_weight), -1)
    for row, node in enumerate(core):
        position[node] = row
    links, degree = np.zeros((len(core), len(core))), np.zeros(len(core), np.int64)
    for row, node in enumerate(core):
        for link in range(operator.indptr[node], operator.indptr[node + 1]):
            column = position[operator.indices[link]]
            if column >= 0:
                links[row, column] = operator.values[link] * to_weight[node]
                degree[row] += 1
    for a, b, weight in shortcuts:
        for row, column in ((position[a], position[b]), (position[b], position[a])):
            degree[row] += links[row, column] == 0
            links[row, column] += weight
    return links, degree


@kernel
def _join_neighbours(
    links: np.ndarray, degree: np.ndarray, row: int, near: np.ndarray, pivot: float
) -> None:
    """Replace the links through `row` by direct ones."""
    for a in near:
        share, added = links[row, a] / pivot, 0
        for b in near:
            added += links[a, b] == 0
            links[a, b] += share * links[row, b]
        links[a, a] = links[a, row] = 0
        degree[a] += added - 2
    degree[row] = np.iinfo(np.int32).max


@inner_kernel
def solve(resolvent: Resolvent, amounts: np.ndarray) -> None:
    """Overwrite `amounts` with `(shift M + M Q)⁻¹ amounts`."""
    _, order, pivots, indptr, indices, shares = resolvent
    for turn, node in enumerate(order):
        amount = load(amounts, node)
        for entry in range(indptr[turn], indptr[turn + 1]):
            other = indices[entry]
            store(amounts, other, load(amounts, other) + splat(shares[entry]) * amount)
    for turn in range(len(order) - 1, -1, -1):
        value = load(amounts, order[turn]) * splat(1 / pivots[turn])
        for entry in range(indptr[turn], indptr[turn + 1]):
            value = value + splat(shares[entry]) * load(amounts, indices[entry])
        store(amounts, order[turn], value)
