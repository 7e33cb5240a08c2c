"""The two sweeps over batches of sources: diagonals, and whole columns.

Columns are of the heat kernel `h_ij = ρ_ij / sqrt(m_i m_j)`. It obeys a maximum
principle, and gives the same similarities `h_ij / sqrt(h_ii h_jj)` as `ρ`.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._linalg.chebyshev import moments, propagate
from ...._linalg.lanes import (
    LANES,
    load,
    maximum,
    minimum,
    prefetch,
    splat,
    store,
    zero_lanes,
)
from ...._runtime.jit import kernel
from .graph import Graph
from .growth import new_workspace
from .leakage import Leakage, leakage
from .regions import Region, find_region, find_regions
from .series import choose_variable, exponential_and_means, exponentials
from .tuning import DISCOUNT, LAPLACE_TO_TIME, NEAR_BEST

# The last lane tracks how much heat stays in the region.
BATCH = LANES - 1


class SweepRequest(NamedTuple):
    """What a sweep is asked for, by node."""

    # How far a region reaches, as a fraction of `min_diagonal`.
    threshold: np.ndarray
    # The least similarity worth listing.
    floor: np.ndarray
    # A lower bound on h_ii of the node's best twin.
    min_diagonal: np.ndarray
    # The position by rising h_ii. The end of lower rank owns a pair, and lists it.
    rank: np.ndarray
    side: np.ndarray
    # The most heat that a node of higher rank gets per unit of its neighbours' heat,
    # over sqrt(h_jj). It bounds the similarities outside a region and its border.
    exterior_gain: np.ndarray


class Columns(NamedTuple):
    """What a sweep finds, by node."""

    low: np.ndarray  # Bounds on h_ii.
    high: np.ndarray
    border: np.ndarray  # The most heat outside the region, over `min_diagonal`.
    unlisted: np.ndarray  # The highest similarity that an unlisted pair may have.


def in_batches(nodes: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Rows of `BATCH` nodes, padded with -1.

    Neighbours share a batch, unless their regions differ much in size, which
    `reach` estimates: every lane pays for the largest.
    """
    rank = np.log(np.maximum(reach / np.median(reach), 1)) // math.log(16)
    order = np.argsort(-rank.astype(np.int16), kind="stable")
    batches = np.full((math.ceil(len(nodes) / BATCH), BATCH), -1)
    batches.ravel()[: len(nodes)] = nodes[order]
    return batches


@kernel
def _sources(batches: np.ndarray, index: int) -> np.ndarray:
    """A batch without its padding."""
    count = BATCH
    while batches[index, count - 1] < 0:
        count -= 1
    return batches[index, :count]


@kernel
def sweep_diagonals(
    batches: np.ndarray,
    graph: Graph,
    times: np.ndarray,
    threshold: float,
    error: float,
    stop: np.ndarray,
) -> np.ndarray:
    """ρ_ii at each time, shape (batches, BATCH, times). Padding gives 0."""
    work = new_workspace(graph)
    result = np.zeros((len(batches), BATCH, len(times)))
    thresholds = np.empty(BATCH)
    for index in range(len(batches)):
        if stop[0]:
            break
        sources = _sources(batches, index)
        for lane in range(len(sources)):
            thresholds[lane] = threshold / graph.capacity[sources[lane]]
        region = find_region(graph, sources, thresholds, work)
        variable = choose_variable(graph, region, times[len(times) // 2], error)
        start = zero_lanes(len(region.nodes))
        for lane in range(len(sources)):
            start[lane, lane] = 1 / math.sqrt(variable.masses[lane])
        terms = exponentials(variable, times, error)
        diagonals = moments(variable, start, terms.shape[1] - 1, stop)
        for when in range(len(times)):
            for k in range(terms.shape[1]):
                for lane in range(len(sources)):
                    result[index, lane, when] += terms[when, k] * diagonals[k, lane]
    return result


@kernel
def sweep_columns(
    batches: np.ndarray,
    graph: Graph,
    t: float,
    request: SweepRequest,
    found: Columns,
    room: np.ndarray,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fill in `found`, and list pairs with bounds on h_ij.

    `room[0]` counts down, roughly, the pairs that all threads may still list.
    """
    work = new_workspace(graph)
    pairs = [(0, 0, 0.0, 0.0) for _ in range(0)]
    wanted, threshold = np.empty(BATCH), np.empty(BATCH)
    for index in range(len(batches)):
        if stop[0]:
            break
        sources, before = _sources(batches, index), len(pairs)
        for lane in range(len(sources)):
            source = sources[lane]
            wanted[lane] = request.threshold[source] * request.min_diagonal[source]
            threshold[lane] = wanted[lane] / LAPLACE_TO_TIME
        for start, end, region in find_regions(graph, sources, threshold, work):
            solution = _solve(graph, region, wanted[start:end], t, stop)
            _record(region, end - start, graph.mass, solution, request, found, pairs)
        room[0] -= len(pairs) - before
        if room[0] < 0:
            raise MemoryError
    ends, bounds = np.empty((2, len(pairs)), np.intp), np.empty((2, len(pairs)))
    for k in range(len(pairs)):
        ends[0, k], ends[1, k], bounds[0, k], bounds[1, k] = pairs[k]
    return ends[0], ends[1], bounds[0], bounds[1]


class _Solution(NamedTuple):
    """Columns on a region: a row per node and a lane per source."""

    state: np.ndarray
    leakage: Leakage
    error: float  # Of the series, in any entry of ρ.


@kernel
def _solve(
    graph: Graph, region: Region, wanted: np.ndarray, t: float, stop: np.ndarray
) -> _Solution:
    """The columns of the first nodes, with errors far below the heat `wanted`."""
    least = 1.0
    for lane in range(len(wanted)):
        least = min(least, wanted[lane] * graph.mass[region.nodes[lane]])
    error = max(1e-4 * least, 1e-17)
    variable = choose_variable(graph, region, t, error)
    masses = variable.masses
    start = zero_lanes(len(masses))
    total_mass = 0.0
    for row in range(len(masses)):
        start[row, BATCH] = 1
        total_mass += masses[row]
    for lane in range(len(wanted)):
        start[lane, lane] = 1 / masses[lane]
    terms, decay, error = exponential_and_means(variable, t, error)
    state, mean, _ = states = propagate(variable, start, terms, stop)

    escape = np.empty(len(masses))
    for row in range(len(masses)):
        kept = DISCOUNT * mean[row, BATCH] + decay * state[row, BATCH]
        noise = decay * error * math.sqrt(total_mass / masses[row])
        escape[row] = min(abs(1 - kept) + noise, 1.0)
    return _Solution(state, leakage(graph, region, states, escape, t), error)


@kernel
def _record(
    region: Region,
    n_sources: int,
    mass: np.ndarray,
    solution: _Solution,
    request: SweepRequest,
    found: Columns,
    pairs: list[tuple[int, int, float, float]],
) -> None:
    """List each source's pairs above its floor, or near its best if that is lower."""
    nodes, sources = region.nodes, region.nodes[:n_sources]
    state, (missed, border, returned, highest, reached), error = solution
    for node in region.border:
        prefetch(request.min_diagonal, node)
    inverse_root_mass, scale = np.empty(len(nodes)), np.empty(len(nodes))
    side, rank = np.empty(len(nodes), np.intp), np.empty(len(nodes))
    for row in range(len(nodes)):
        node = nodes[row]
        inverse_root_mass[row] = 1 / math.sqrt(mass[node])
        scale[row] = 1 / math.sqrt(request.min_diagonal[node])
        side[row], rank[row] = request.side[node], request.rank[node]

    # A similarity is `score[row, lane] * scale[lane]`, and 0 if not the lane's to list.
    by_lane = np.zeros((4, LANES))
    for lane in range(n_sources):
        by_lane[side[lane], lane] = 1.0
        by_lane[2, lane], by_lane[3, lane] = rank[lane], error * inverse_root_mass[lane]
    score = zero_lanes(len(nodes))
    best = zero = splat(0.0)
    for row in range(len(nodes)):
        owned = minimum(maximum(splat(rank[row]) - load(by_lane, 2), zero), splat(1.0))
        high = (
            load(state, row)
            + load(missed, row)
            + splat(inverse_root_mass[row]) * load(by_lane, 3)
        )
        value = high * splat(scale[row]) * owned * load(by_lane, side[row])
        store(score, row, value)
        best = maximum(best, value)
    store(by_lane, 0, best)

    on_border = _most_similar(sources, region.border, border, request)
    for lane, source in enumerate(sources):
        noise = by_lane[3, lane]
        margin = noise * inverse_root_mass[lane]
        found.low[source] = state[lane, lane] - margin
        found.high[source] = state[lane, lane] + margin + returned[0, lane]
        # A series cut short may not even reach the border, hence the margin.
        found.border[source] = (reached[0, lane] + 10 * margin) * scale[lane] ** 2
        hottest = highest[0, lane] + 10 * margin
        floor = min(request.floor[source] / scale[lane], NEAR_BEST * by_lane[0, lane])
        for row, node in enumerate(nodes):
            if score[row, lane] > floor:
                low = max(state[row, lane] - noise * inverse_root_mass[row], 0.0)
                pairs.append((source, node, low, score[row, lane] / scale[row]))
        outside = max(hottest * request.exterior_gain[source], on_border[lane])
        found.unlisted[source] = max(floor, outside) * scale[lane]


@kernel
def _most_similar(
    sources: np.ndarray, nodes: np.ndarray, heat: np.ndarray, request: SweepRequest
) -> np.ndarray:
    """By lane, the most `heat` over `sqrt(h_jj)` at a node of the source's side.

    Nodes of lower rank list their own pairs, so none counts for more than the source.
    """
    limit = np.zeros((2, LANES))
    for lane, source in enumerate(sources):
        limit[request.side[source], lane] = request.min_diagonal[source] ** -0.5
    best = splat(0.0)
    for row, node in enumerate(nodes):
        scale = splat(1 / math.sqrt(request.min_diagonal[node]))
        scale = minimum(scale, load(limit, request.side[node]))
        best = maximum(best, scale * load(heat, row))
    store(limit, 0, best)
    return limit[0]
