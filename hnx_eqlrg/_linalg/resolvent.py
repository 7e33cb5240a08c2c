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
# The degree of a node that has left the core, which is more than any other's.
_GONE = 2**31 - 1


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


class _Progress(NamedTuple):
    """By node, the state of an elimination."""

    degree: np.ndarray  # The links that are left, or -1 once it is eliminated.
    leak: np.ndarray
    to_weight: np.ndarray  # From the operator's entries in its row to weights.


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
    size = len(masses)
    degree, leak, to_weight = np.empty(size, np.intp), np.empty(size), np.empty(size)
    for node in range(size):
        degree[node] = operator.indptr[node + 1] - operator.indptr[node]
        leak[node] = exits[node] + shift * masses[node]
        to_weight[node] = masses[node] * (operator.bound / 4)
    progress = _Progress(degree, leak, to_weight)
    order, pivots = np.empty(size, np.uint32), np.empty(size)
    indptr = np.zeros(size + 1, np.uint32)
    indices, shares = np.empty(2 * size, np.uint32), np.empty(2 * size)
    factors = Resolvent(shift, order, pivots, indptr, indices, shares)

    turn = _eliminate_trees(operator, progress, factors)
    ends, weights = np.empty((size, 2), np.intp), np.empty(size)
    turn, n_chains = _eliminate_chains(operator, progress, factors, turn, ends, weights)
    n_core = size - turn
    budget -= 5 * size * n_solves + n_core**2
    if n_core > _MAX_CORE or budget < 0:
        return no_resolvent()

    room = indptr[turn] + n_core**2
    all_indices, all_shares = np.empty(room, np.uint32), np.empty(room)
    for entry in range(indptr[turn]):
        all_indices[entry], all_shares[entry] = indices[entry], shares[entry]
    factors = Resolvent(shift, order, pivots, indptr, all_indices, all_shares)
    core = _dense_core(operator, progress, n_core, ends, weights[:n_chains])
    if not _eliminate_core(core, leak, factors, n_solves, budget):
        return no_resolvent()
    used = indptr[size]
    return Resolvent(
        shift, order, pivots, indptr, all_indices[:used], all_shares[:used]
    )


@inner_kernel
def _eliminate(
    factors: Resolvent, leak: np.ndarray, turn: int, node: int, n_links: int
) -> None:
    """Remove a node, whose links are already listed with their weights for shares."""
    _, order, pivots, indptr, indices, shares = factors
    indptr[turn + 1] = indptr[turn] + n_links
    total = 0.0
    for entry in range(indptr[turn], indptr[turn + 1]):
        total += shares[entry]
    order[turn], pivots[turn] = node, leak[node] + total
    for entry in range(indptr[turn], indptr[turn + 1]):
        shares[entry] /= pivots[turn]
        leak[indices[entry]] += shares[entry] * leak[node]


@inner_kernel
def _eliminate_trees(
    operator: Operator, progress: _Progress, factors: Resolvent
) -> int:
    """Leaves first, which adds no links. Returns how many nodes are gone."""
    degree, leak, to_weight = progress
    # Leaves wait in the order in which they will go.
    leaves, n_leaves = factors.order, 0
    for node in range(len(degree)):
        if degree[node] <= 1:
            leaves[n_leaves] = node
            n_leaves += 1
    turn = 0
    while turn < n_leaves:
        leaf, entry = np.intp(leaves[turn]), factors.indptr[turn]
        n_links, degree[leaf] = 0, -1
        for link in range(operator.indptr[leaf], operator.indptr[leaf + 1]):
            other = operator.indices[link]
            if degree[other] > 0:
                n_links, factors.indices[entry] = 1, other
                factors.shares[entry] = operator.values[link] * to_weight[leaf]
                degree[other] -= 1
                if degree[other] == 1:
                    leaves[n_leaves] = other
                    n_leaves += 1
        _eliminate(factors, leak, turn, leaf, n_links)
        turn += 1
    return turn


@inner_kernel
def _eliminate_chains(
    operator: Operator,
    progress: _Progress,
    factors: Resolvent,
    turn: int,
    ends: np.ndarray,
    weights: np.ndarray,
) -> tuple[int, int]:
    """Each chain of nodes with two links becomes a link between its `ends`.

    Returns how many nodes are gone in all, and how many chains there were.
    """
    indptr, indices, values, _, _ = operator
    degree, leak, to_weight = progress
    n_chains = 0
    for end in range(len(degree)):
        if degree[end] <= 2:
            continue
        for first in range(indptr[end], indptr[end + 1]):
            node, weight = np.intp(indices[first]), values[first] * to_weight[end]
            while degree[node] == 2:
                link = _link_onward(operator, degree, node, end)
                if link < 0:  # The chain is a loop. Its last node is left to the core.
                    break
                entry, onward = factors.indptr[turn], values[link] * to_weight[node]
                factors.indices[entry], factors.indices[entry + 1] = end, indices[link]
                factors.shares[entry], factors.shares[entry + 1] = weight, onward
                _eliminate(factors, leak, turn, node, 2)
                degree[node] = -1
                node = np.intp(indices[link])
                weight = weight * onward / factors.pivots[turn]
                turn += 1
            if node != indices[first]:
                ends[n_chains, 0], ends[n_chains, 1] = end, node
                weights[n_chains] = weight
                n_chains += 1
    return turn, n_chains


@inner_kernel
def _link_onward(
    operator: Operator, degree: np.ndarray, node: int, end: int
) -> np.int64:
    """A link to a node that is still there, other than `end`; or -1."""
    for link in range(operator.indptr[node], operator.indptr[node + 1]):
        if degree[operator.indices[link]] >= 0 and operator.indices[link] != end:
            return np.int64(link)
    return np.int64(-1)


class _Core(NamedTuple):
    """What is left without the trees and chains, by row of a square array."""

    nodes: np.ndarray
    degree: np.ndarray
    links: np.ndarray


@kernel
def _dense_core(
    operator: Operator,
    progress: _Progress,
    size: int,
    chain_ends: np.ndarray,
    chain_weights: np.ndarray,
) -> _Core:
    nodes, position = np.empty(size, np.intp), np.full(len(progress.degree), -1)
    row = 0
    for node in range(len(position)):
        if progress.degree[node] >= 0:
            nodes[row], position[node] = node, row
            row += 1
    links, degree = np.zeros((size, size)), np.zeros(size, np.intp)
    for row in range(size):
        node = nodes[row]
        for link in range(operator.indptr[node], operator.indptr[node + 1]):
            column = position[operator.indices[link]]
            if column >= 0:
                links[row, column] = operator.values[link] * progress.to_weight[node]
                degree[row] += 1
    for chain in range(len(chain_weights)):
        for end in range(2):
            row = position[chain_ends[chain, end]]
            column = position[chain_ends[chain, 1 - end]]
            degree[row] += links[row, column] == 0
            links[row, column] += chain_weights[chain]
    return _Core(nodes, degree, links)


@kernel
def _eliminate_core(
    core: _Core, leak: np.ndarray, factors: Resolvent, n_solves: int, budget: float
) -> bool:
    """The node with the fewest links goes first. Returns whether `budget` sufficed."""
    nodes, degree, links = core
    near = np.empty(len(nodes), np.intp)
    for turn in range(len(leak) - len(nodes), len(leak)):
        row, least = 0, _GONE
        for other in range(len(nodes)):
            if degree[other] < least:
                row, least = other, degree[other]
        count, entry = 0, factors.indptr[turn]
        for other in range(len(nodes)):
            if links[row, other] != 0:
                near[count], factors.indices[entry + count] = other, nodes[other]
                factors.shares[entry + count] = links[row, other]
                count += 1
        budget -= count**2 / _SCALARS_PER_VECTOR + 2 * count * n_solves
        # The neighbours become a clique, so at least this much is still to come.
        if budget < count**3 / 3 / _SCALARS_PER_VECTOR:
            return False
        _eliminate(factors, leak, turn, nodes[row], count)
        _join_neighbours(core, row, near[:count], factors.pivots[turn])
    return True


@inner_kernel
def _join_neighbours(core: _Core, row: int, near: np.ndarray, pivot: float) -> None:
    """Replace the links through `row` by direct ones."""
    _, degree, links = core
    for a in near:
        share, added = links[row, a] / pivot, 0
        for b in near:
            added += links[a, b] == 0
            links[a, b] += share * links[row, b]
        links[a, a] = links[a, row] = 0
        degree[a] += added - 2
    degree[row] = _GONE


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
