"""Candidates and matching, for the rules that merge nearby points in pairs.

Merging `a` and `b` costs `m_a m_b / (m_a + m_b) × ‖y_a − y_b‖²`, as in Ward's method.
The candidates are nodes of one side within two links. Importing this imports Numba.
"""

import math
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from scipy import sparse

from .._linalg.blocks import aligned_zeros
from .._linalg.lanes import intrinsic, prefetch
from .._runtime.interruption import Pool
from .._runtime.jit import inner_kernel
from .._runtime.threads import thread_count

# All pairs round a node are tried if it has at most this many neighbours. Round a
# larger one, a hub, that would be quadratic: each neighbour is tried with the two that
# come before it along each of a few directions.
_FEW_NEIGHBOURS = 12
# A node with more links than this has candidates enough with one direction per hub,
# and one with far more visits only about this many hubs in each direction.
_MANY_LINKS = 8
# The cheapest partners that a node keeps, in case its best is taken.
_PARTNERS = 4
# The coordinates that are compared at once, before a dear pair can be given up.
_BLOCK = 16
# Fewer links than this do not pay for starting a thread.
_LINKS_PER_THREAD = 50_000


class Surcharge(NamedTuple):
    """Further terms of the cost, by node.

    The conductance between the two nodes, with all others grounded, is added to the
    factor of `‖y_a − y_b‖²`. And `share_a share_b (1 + ‖walk_a − walk_b‖²)` is added.
    """

    degree: np.ndarray
    share: np.ndarray
    # With at most `_BLOCK` columns.
    walks: np.ndarray


def cheapest_pairs(
    links: sparse.csr_array,
    side: np.ndarray,
    points: np.ndarray,
    mass: np.ndarray,
    positions: np.ndarray,
    merges: int,
    room: np.ndarray,
    n_threads: int | None,
    surcharge: Surcharge | None = None,
) -> np.ndarray:
    """Each row's group, after up to `merges` merges of pairs. Lowers `room` by them.

    `links` is symmetric with sorted indices, and `points` has a row per node, in either
    precision. `positions` has a column for each direction along which a hub's
    neighbours are sorted. The rows' order settles ties, so threads change nothing.
    """
    size, nodes = len(side), np.flatnonzero(room[side] > 0)
    partners, costs = cheapest_partners(
        links, side, points, mass, positions, nodes, n_threads, surcharge
    )
    found = np.flatnonzero(partners >= 0)
    found = found[np.argsort(costs.ravel()[found], kind="stable")]
    root, taken = np.arange(size), np.zeros(size, bool)
    _match(found // _PARTNERS, partners.ravel()[found], side, merges, room, root, taken)
    return (np.cumsum(root == np.arange(size)) - 1)[root]


def cheapest_partners(
    links: sparse.csr_array,
    side: np.ndarray,
    points: np.ndarray,
    mass: np.ndarray,
    positions: np.ndarray,
    nodes: np.ndarray,
    n_threads: int | None,
    surcharge: Surcharge | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """By row, a few partners (or -1) and their costs. Only `nodes` have any."""
    size = len(side)
    partners, costs = np.full((size, _PARTNERS), -1), np.full((size, _PARTNERS), np.inf)
    if surcharge is not None:
        surcharge = surcharge._replace(walks=_in_blocks(surcharge.walks))
    search = partial(
        _search,
        *(links.indptr, links.indices, links.data, side),
        *(_in_blocks(points), mass, surcharge, partners, costs),
    )
    sweeps = _sweeps(links, nodes, positions)

    def search_for(start: int, stop: int) -> None:
        for sweep in sweeps:
            marks = np.full((4, size), -1, np.int32)
            search(*sweep, start, stop, marks[0], marks[1], marks[2:].reshape(size, 2))

    count = min(thread_count(n_threads), 1 + links.nnz // _LINKS_PER_THREAD)
    bounds = [0, *(part[0] for part in np.array_split(nodes, count)[1:] if len(part))]
    with Pool(count) as pool:
        pool.run(*(partial(search_for, *ends) for ends in pairwise([*bounds, size])))
    return partners, costs


def _sweeps(
    links: sparse.csr_array, nodes: np.ndarray, positions: np.ndarray
) -> list[tuple[np.ndarray, int, int]]:
    """Orders in which to visit the nodes, each with its turn among so many.

    The first has no turn, and is for the pairs that need no sorting.
    """
    sweeps = [(nodes, 0, 0)]
    if np.diff(links.indptr).max() > _FEW_NEIGHBOURS:
        for turn, along in enumerate(positions[nodes].T):
            order = nodes[np.argsort(along, kind="stable")]
            sweeps.append((order, turn, positions.shape[1]))
        sweeps.append((_twins_together(links, sweeps[1][0]), 0, 1))
    return sweeps


def _twins_together(links: sparse.csr_array, nodes: np.ndarray) -> np.ndarray:
    """Those of the nodes that have the same neighbours as another, set by set."""
    # Whole numbers this small add up exactly.
    codes = np.random.default_rng(0).integers(2**32, size=links.shape[0])
    pattern = sparse.csr_array(
        (np.ones(links.nnz), links.indices, links.indptr), links.shape
    )
    sums = pattern @ codes - codes * (links.diagonal() != 0)
    _, sets, sizes = np.unique(sums[nodes], return_inverse=True, return_counts=True)
    has_twin = sizes[sets] > 1
    return nodes[has_twin][np.argsort(sets[has_twin], kind="stable")]


def _in_blocks(points: np.ndarray) -> np.ndarray:
    """A copy with the shape (nodes, blocks, `_BLOCK`), filled up with zeros."""
    size, width = points.shape
    blocks = aligned_zeros(size, math.ceil(width / _BLOCK), _BLOCK, dtype=points.dtype)
    blocks.reshape(size, -1)[:, :width] = points
    return blocks


@inner_kernel
def _search(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    side: np.ndarray,
    points: np.ndarray,
    mass: np.ndarray,
    surcharge: Surcharge | None,
    partners: np.ndarray,
    costs: np.ndarray,
    order: np.ndarray,
    turn: int,
    turns: int,
    start: int,
    stop: int,
    met_by: np.ndarray,
    candidates: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Offer each node from `start` to `stop` some that come before it in `order`.

    `latest` holds each hub's last two visitors. Every thread follows all visits, but
    writes only to the lists of its own nodes.
    """
    for a in order:
        is_own, count = start <= a < stop, 0
        first, last = indptr[a], indptr[a + 1]
        if is_own:
            met_by[a] = a
            for link in range(first, last):
                b = indices[link]
                met_by[b] = a
                if not turns and b < a and side[a] == side[b]:
                    candidates[count] = b
                    count += 1
        linked, stride = count, turns if last - first > _MANY_LINKS else 1
        # Doubling keeps the hubs of a busier node among those of all others.
        while turns and last - first > 2 * _MANY_LINKS * stride:
            stride *= 2
        for link in range(first, last):
            hub = indices[link]
            if turns and stride > 1 and hub % stride != turn:
                continue
            if indptr[hub + 1] - indptr[hub] > _FEW_NEIGHBOURS:
                if not turns:
                    continue
                for place in range(2 * is_own):
                    b = latest[hub, place]
                    if b >= 0 and met_by[b] != a:
                        met_by[b], candidates[count] = a, b
                        count += 1
                latest[hub, 0], latest[hub, 1] = a, latest[hub, 0]
            elif is_own and not turns:
                for far in range(indptr[hub], indptr[hub + 1]):
                    b = indices[far]
                    if b < a and met_by[b] != a:
                        met_by[b], candidates[count] = a, b
                        count += 1
        if count:
            between = weight[first : first + linked]
            _offer(
                a,
                candidates[:count],
                between,
                points,
                mass,
                surcharge,
                partners[a],
                costs[a],
            )


@inner_kernel
def _offer(
    a: int,
    candidates: np.ndarray,
    between: np.ndarray,
    points: np.ndarray,
    mass: np.ndarray,
    surcharge: Surcharge | None,
    partners: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Update the cheapest partners of `a`. `between` has its links to the first."""
    for b in candidates:
        for block in range(points.shape[1]):
            prefetch(points[b, block], 0)
            prefetch(points[b, block], _BLOCK - 1)
        if surcharge is not None:
            prefetch(surcharge.walks[b, 0], 0)
    for k in range(len(candidates)):
        b = np.uintp(candidates[k])
        cost, factor = 0.0, _in_series(mass[a], mass[b])
        if surcharge is not None:
            degree, share, walks = surcharge
            link = between[k] if k < len(between) else 0.0
            factor += link + _in_series(degree[a] - link, degree[b] - link)
            cost = share[a] * share[b] * (1 + _squared_distance(walks, a, b, 0))
        place = _PARTNERS - 1
        for block in range(points.shape[1]):
            cost += factor * _squared_distance(points, a, b, block)
            if cost >= costs[place]:
                break
        if not cost < costs[place]:
            continue
        for known in partners:
            if known == candidates[k]:
                break
        else:
            while place and costs[place - 1] > cost:
                costs[place], partners[place] = costs[place - 1], partners[place - 1]
                place -= 1
            costs[place], partners[place] = cost, b


@inner_kernel
def _in_series(a: float, b: float) -> float:
    """The conductance of two in a row."""
    return a * (b / (a + b)) if a > 0 and b > 0 else 0.0


@intrinsic
def _squared_distance(_: Any, points: Any, a: Any, b: Any, block: Any) -> Any:
    """Within one block, in vector registers and in the same order on any processor."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        array = context.make_array(points)(context, builder, args[0])
        vector = ir.VectorType(context.get_value_type(points.dtype), _BLOCK)
        blocks = builder.bitcast(array.data, vector.as_pointer())
        per_row = builder.extract_value(array.shape, 1)
        places = (builder.add(builder.mul(row, per_row), args[3]) for row in args[1:3])
        gap = builder.fsub(
            *(builder.load(builder.gep(blocks, [at]), align=4) for at in places)
        )
        terms, index = builder.fmul(gap, gap), ir.IntType(32)
        while half := terms.type.count // 2:
            picks = (list(range(k, k + half)) for k in (0, half))
            masks = (ir.VectorType(index, half)(pick) for pick in picks)
            terms = builder.fadd(
                *(builder.shuffle_vector(terms, terms, m) for m in masks)
            )
        return builder.extract_element(terms, index(0))

    return points.dtype(points, types.intp, types.intp, types.intp), generate


@inner_kernel
def _match(
    first: np.ndarray,
    second: np.ndarray,
    side: np.ndarray,
    merges: int,
    room: np.ndarray,
    root: np.ndarray,
    taken: np.ndarray,
) -> None:
    """Take the pairs in order, each node at most once."""
    for pair in range(len(first)):
        a, b = first[pair], second[pair]
        if merges and room[side[a]] and not (taken[a] or taken[b]):
            root[b] = a
            taken[a] = taken[b] = True
            room[side[a]] -= 1
            merges -= 1
