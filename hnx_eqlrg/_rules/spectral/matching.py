"""The cost of a merge, each node's cheapest partners, and the pairs that are merged."""

import numpy as np

from ..._runtime.jit import kernel
from .embedding import Embedding
from .tuning import FEW_NEIGHBOURS, PARTNERS, SIZE_PRICE, WALK_PRICE, WINDOW


def cheapest_pairs(embedding: Embedding, merges: int, room: np.ndarray) -> np.ndarray:
    """Each row's group, after up to `merges` merges of pairs. Lowers `room` by them."""
    partners, costs = _cheapest_partners(embedding, room > 0)
    order = np.argsort(costs, axis=None)[: np.count_nonzero(partners >= 0)]
    root = _match(
        order // PARTNERS, partners.ravel()[order], embedding.side, merges, room
    )
    return (np.cumsum(root == np.arange(len(root))) - 1)[root]


@kernel
def _match(
    first: np.ndarray,
    second: np.ndarray,
    side: np.ndarray,
    merges: int,
    room: np.ndarray,
) -> np.ndarray:
    """Take the pairs in order, each node at most once."""
    root, taken = np.arange(len(side)), np.zeros(len(side), np.bool_)
    for pair, a in enumerate(first):
        b = second[pair]
        if merges and room[side[a]] and not (taken[a] or taken[b]):
            root[b] = a
            taken[a] = taken[b] = True
            room[side[a]] -= 1
            merges -= 1
    return root


@kernel
def _cheapest_partners(
    embedding: Embedding, is_open: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By node, its partners (or -1) and their costs, among those within two links.

    Trying all pairs round a hub would be quadratic. So each of its neighbours meets
    only those just before it along each of the embedding's directions.
    """
    indptr, indices, weight, modes, walks, side, degree, inertia, share, positions = (
        embedding
    )
    size, is_graph = len(side), side[-1] == 0
    partners, costs = np.full((size, PARTNERS), -1), np.full((size, PARTNERS), np.inf)

    def keep(node: int, other: int, cost: float) -> None:
        place = PARTNERS - 1
        if cost < costs[node, place]:
            while place and costs[node, place - 1] > cost:
                costs[node, place] = costs[node, place - 1]
                partners[node, place] = partners[node, place - 1]
                place -= 1
            costs[node, place], partners[node, place] = cost, other

    def offer(a: int, b: int) -> None:
        for place in range(PARTNERS):
            if partners[a, place] == b or partners[b, place] == a:
                return
        limit = max(costs[a, -1], costs[b, -1])
        price = SIZE_PRICE + WALK_PRICE * _squared_distance(walks, a, b)
        cost = price * share[a] * share[b]
        gap = _squared_distance(modes, a, b)
        cost += gap * _in_series(inertia[a], inertia[b])
        # A link between the two only adds to the cost, so few need be looked up.
        if cost + gap * _in_series(degree[a], degree[b]) < limit:
            link = _entry(indptr, indices, weight, a, b) if is_graph else 0.0
            cost += gap * (link + _in_series(degree[a] - link, degree[b] - link))
            keep(a, b, cost)
            keep(b, a, cost)

    for hub in range(size):
        near = indices[indptr[hub] : indptr[hub + 1]]
        if not (len(near) and is_open[side[near[0]]]):
            continue
        for other in near:
            if is_graph and other > hub:
                offer(hub, other)
        few = len(near) <= FEW_NEIGHBOURS
        for direction in range(1 if few else positions.shape[1]):
            line = near if few else near[np.argsort(positions[near, direction])]
            for k in range(1, len(line)):
                for before in range(0 if few else max(k - WINDOW, 0), k):
                    offer(line[k], line[before])
    return partners, costs


@kernel
def _squared_distance(points: np.ndarray, a: int, b: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        total += (points[a, axis] - points[b, axis]) ** 2
    return total


@kernel
def _in_series(a: float, b: float) -> float:
    """The conductance of two in a row."""
    return a * (b / (a + b)) if a > 0 and b > 0 else 0.0


@kernel
def _entry(
    indptr: np.ndarray, indices: np.ndarray, weight: np.ndarray, row: int, column: int
) -> float:
    start, end = indptr[row], indptr[row + 1]
    at = start + np.searchsorted(indices[start:end], column)
    return weight[at] if at < end and indices[at] == column else 0.0
