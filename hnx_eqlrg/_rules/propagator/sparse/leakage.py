"""How much the loss of heat at a region's border can matter, inside it and outside.

A path that is missed leaves the region and comes back. There are two ways to judge
the halves, and each bound uses the better one:

- Discounted. The Laplace transform of their convolution is a product. This suits far
  nodes, which heat reaches too late to come back from.
- Plain. All that crosses counts in full. This suits near nodes, and above all hubs.

Border nodes take up heat according to their capacity; that is an estimate, and the
rest is a bound.
"""

from typing import NamedTuple

import numpy as np

from ...._linalg.lanes import load, maximum, minimum, splat, store, zero_lanes
from ...._runtime.jit import kernel
from .regions import Graph, Region
from .tuning import BOUND_SWEEPS, DISCOUNT, LAPLACE_TO_TIME

# A mass is counted in the capacities of its node and of the neighbours: twice at most.
_SHARED = 2.0


class Leakage(NamedTuple):
    """Upper bounds on heat, with a lane per source."""

    missed: np.ndarray  # By row of the region.
    border: np.ndarray  # By node of the border.
    # One row each: what the source itself misses, the most heat outside the region,
    # and the discounted estimate of that, which is in the terms that regions grow by.
    returned: np.ndarray
    highest: np.ndarray
    reached: np.ndarray


@kernel
def leakage(
    graph: Graph,
    region: Region,
    states: tuple[np.ndarray, np.ndarray, np.ndarray],
    escape: np.ndarray,
    t: float,
) -> Leakage:
    """From the state at `t`, its two means, and each row's discounted `escape`."""
    discounted, plain = _inflows(region, states, t)
    returned = splat(0.0)
    for far, node in enumerate(region.border):
        a, b = load(discounted, far), load(plain, far)
        square = minimum(splat(LAPLACE_TO_TIME) * a * a, splat(_SHARED) * b * b)
        returned = returned + square * splat(1 / graph.capacity[node])
    reached = _to_heat(graph, region, discounted, LAPLACE_TO_TIME)
    highest = _to_heat(graph, region, plain, _SHARED)
    store(highest, 0, minimum(load(highest, 0), load(reached, 0)))
    missed = _missed(graph, region, discounted, reached, escape, t)
    for row in range(len(missed)):
        store(missed, row, minimum(load(missed, row), load(highest, 0)))
    for far in range(len(plain)):
        store(plain, far, minimum(load(plain, far), load(discounted, far)))
    own = zero_lanes(1)
    store(own, 0, returned)
    return Leakage(missed, plain, own, highest, reached)


@kernel
def _inflows(
    region: Region, states: tuple[np.ndarray, np.ndarray, np.ndarray], t: float
) -> tuple[np.ndarray, np.ndarray]:
    """What has crossed to each node of the border: discounted, and plain."""
    state, discounted_mean, plain_mean = states
    discounted, plain = zero_lanes(len(region.border)), zero_lanes(len(region.border))
    zero = splat(0.0)
    for row in range(len(region.nodes)):
        # The latest heat has not yet spread over the whole capacity, so it counts more.
        latest = splat(1 / DISCOUNT) * load(state, row)
        a = maximum(load(discounted_mean, row), zero)
        b = maximum(load(plain_mean, row) + latest, zero)
        for link in range(region.exit_indptr[row], region.exit_indptr[row + 1]):
            far = region.exit_indices[link]
            weight = splat(t * region.exit_weights[link])
            store(discounted, far, load(discounted, far) + weight * a)
            store(plain, far, load(plain, far) + weight * b)
    return discounted, plain


@kernel
def _to_heat(
    graph: Graph, region: Region, border: np.ndarray, factor: float
) -> np.ndarray:
    """Overwrite the inflows on the `border` with heat, and return its maximum."""
    highest = splat(0.0)
    for far, node in enumerate(region.border):
        level = splat(factor / graph.capacity[node]) * load(border, far)
        store(border, far, level)
        highest = maximum(highest, level)
    # Heat may also come round the outside, from a hotter part of the border.
    for far, node in enumerate(region.border):
        detour = splat(graph.max_transmission[node]) * highest
        store(border, far, minimum(load(border, far) + detour, highest))
    result = zero_lanes(1)
    store(result, 0, highest)
    return result


@kernel
def _missed(
    graph: Graph,
    region: Region,
    heat: np.ndarray,
    highest: np.ndarray,
    escape: np.ndarray,
    t: float,
) -> np.ndarray:
    """An upper bound on the heat that each row misses, given that on the border.

    By the maximum principle it is at most the `highest` heat there, times the
    discounted chance to `escape` from the row. Gauss-Seidel sweeps towards the
    sources tighten that, and every iterate is still a bound.
    """
    indptr, indices, values, diagonal, bound = region.operator
    size = len(region.nodes)
    missed, returning = zero_lanes(size), zero_lanes(size)
    for row in range(size):
        store(missed, row, splat(escape[row]) * load(highest, 0))
        total = splat(0.0)
        for link in range(region.exit_indptr[row], region.exit_indptr[row + 1]):
            level = load(heat, region.exit_indices[link])
            total = total + splat(region.exit_weights[link]) * level
        scale = 4 / bound / graph.mass[region.nodes[row]]
        store(returning, row, splat(scale) * total)
    shift = 2 + 4 * DISCOUNT / (t * bound)
    for _ in range(BOUND_SWEEPS):
        for row in range(size - 1, -1, -1):
            total = load(returning, row)
            for link in range(indptr[row], indptr[row + 1]):
                level = load(missed, indices[link])
                total = total + splat(values[link]) * level
            store(missed, row, splat(1 / (shift - diagonal[row])) * total)
    return missed
