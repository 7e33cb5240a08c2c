"""The two sweeps over batches of sources: diagonals, and whole columns.

Columns are of the heat kernel `h_ij = ρ_ij / sqrt(m_i m_j)`. It obeys a maximum
principle, and gives the same similarities `h_ij / sqrt(h_ii h_jj)` as `ρ`.
"""

import math
from typing import NamedTuple

import numpy as np

from .chebyshev import (
    coefficients,
    diagonal_moments,
    propagate,
    rounding_error,
    zero_lanes,
)
from .lanes import LANES, kernel
from .regions import Graph, Region, find_region, new_workspace

# The last lane tracks how much heat stays in the region.
BATCH = LANES - 1


class Request(NamedTuple):
    """What a sweep is asked for, by node."""

    # How far a region reaches, as a fraction of `least`.
    threshold: np.ndarray
    # The least similarity worth listing.
    floor: np.ndarray
    # Lower bounds on h_ii, and on that of the node's best twin.
    diagonal: np.ndarray
    least: np.ndarray
    # A pair is listed by the end that comes first here, if their sides are equal.
    seniority: np.ndarray
    side: np.ndarray


class Columns(NamedTuple):
    """What a sweep finds, by node."""

    low: np.ndarray  # Bounds on h_ii.
    high: np.ndarray
    border: np.ndarray  # The most heat outside the region, over `least`.
    unlisted: np.ndarray  # The highest similarity that an unlisted pair may have.


def in_batches(nodes: np.ndarray) -> np.ndarray:
    """Rows of `BATCH` nodes, padded with -1."""
    batches = np.full((-(-len(nodes) // BATCH), BATCH), -1)
    batches.ravel()[: len(nodes)] = nodes
    return batches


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
    work = new_workspace(len(graph.mass))
    thresholds = np.full(BATCH, threshold)
    result = np.zeros((len(batches), BATCH, len(times)))
    for index, batch in enumerate(batches):
        if stop[0]:
            break
        sources = batch[batch >= 0]
        region = find_region(graph, sources, thresholds, times[len(times) // 2], work)
        series = [coefficients(region.bound * t / 2, error) for t in times]
        degree = max([len(terms) for terms in series]) - 1
        moments = diagonal_moments(region, graph.mass, len(sources), degree, stop)
        for when, terms in enumerate(series):
            for k, term in enumerate(terms):
                for lane in range(len(sources)):
                    result[index, lane, when] += term * moments[k, lane]
    return result


@kernel
def sweep_columns(
    batches: np.ndarray,
    graph: Graph,
    t: float,
    request: Request,
    found: Columns,
    max_pairs: int,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Fill in `found`, and list pairs with bounds on h_ij.

    Heat lost at the border could have come back. By the maximum principle, the
    error at a node is at most the heat on the border, times the chance that a walk
    from that node gets there.
    """
    work = new_workspace(len(graph.mass))
    pairs = [(0, 0, 0.0, 0.0) for _ in range(0)]
    for batch in batches:
        if stop[0] or len(pairs) > max_pairs:
            break
        sources = batch[batch >= 0]
        wanted = request.threshold[sources] * request.least[sources]
        relative = np.minimum(wanted / request.diagonal[sources], 0.5)
        wanted = relative * request.diagonal[sources]
        region = find_region(graph, sources, relative, t, work)
        masses = graph.mass[region.nodes]

        start = zero_lanes(len(masses))
        start[:, BATCH] = 1
        for lane in range(len(sources)):
            start[lane, lane] = 1 / masses[lane]
        x = region.bound * t / 2
        error = max(1e-3 * (wanted * masses[: len(sources)]).min(), 1e-17)
        terms = coefficients(x, error)
        error += rounding_error(x, len(terms))
        state, integral = propagate(region, start, terms, t, stop)
        border = wanted * _border_heat(region, integral, 1 / wanted)

        noise = error / np.sqrt(masses[: len(sources)])
        reach = math.sqrt(masses.sum())
        scale = request.least[sources] ** -0.5
        unlisted = 2 * border * scale**2
        found.border[sources] = border * scale**2
        for row, node in enumerate(region.nodes):
            lightness = 1 / math.sqrt(masses[row])
            escape = min(1.0, 1 - state[row, BATCH] + error * reach * lightness)
            node_scale = 1 / math.sqrt(request.least[node])
            for lane, source in enumerate(sources):
                low = state[row, lane] - noise[lane] * lightness
                high = (
                    state[row, lane] + noise[lane] * lightness + border[lane] * escape
                )
                similarity = high * scale[lane] * node_scale
                if row == lane:
                    found.low[source], found.high[source] = low, high
                elif (
                    similarity > unlisted[lane]
                    and request.side[node] == request.side[source]
                    and request.seniority[node] > request.seniority[source]
                ):
                    if similarity > request.floor[source]:
                        pairs.append((source, node, max(low, 0.0), high))
                    else:
                        unlisted[lane] = similarity
        found.unlisted[sources] = unlisted
    return (
        np.array([pair[0] for pair in pairs]),
        np.array([pair[1] for pair in pairs]),
        np.array([pair[2] for pair in pairs]),
        np.array([pair[3] for pair in pairs]),
    )


@kernel
def _border_heat(region: Region, integral: np.ndarray, per_unit: np.ndarray) -> float:
    """The most heat that a node on the border takes up, in any source's units."""
    heat = np.zeros(region.n_slots)
    for row in range(len(region.nodes)):
        exposure = 0.0
        for lane in range(len(per_unit)):
            exposure = max(exposure, integral[row, lane] * per_unit[lane])
        for link in range(region.exit_indptr[row], region.exit_indptr[row + 1]):
            heat[region.exit_slots[link]] += exposure * region.exit_gains[link]
    return heat.max()
