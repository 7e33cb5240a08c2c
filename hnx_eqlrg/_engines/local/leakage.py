"""How much the loss of heat at a region's border can matter inside it.

A path that is missed leaves the region and comes back. Both halves are rare, and
the Laplace transform of their convolution is a product. Border nodes take up heat
according to their capacity; that is an estimate, and the rest is a bound.
"""

import math

import numpy as np

from ..jit import kernel
from .chebyshev import zero_lanes
from .lanes import LANES, load, maximum, minimum, splat, store
from .regions import DISCOUNT, Graph, Region

# From a Laplace transform back to time t. Chernoff's bound is exp(DISCOUNT), and is
# at least five times too high for any power of t; a factor of 3 is kept as a margin.
TO_TIME = math.exp(DISCOUNT) / 1.6

_SWEEPS = 2


@kernel
def border_heat(
    graph: Graph, region: Region, mean: np.ndarray, t: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The heat at each border node; by lane, its maximum and what the source misses.

    `mean` is the discounted mean of the state inside.
    """
    heat = zero_lanes(len(region.border))
    for row in range(len(region.nodes)):
        exposure = splat(t) * load(mean, row)
        for link in range(region.exit_indptr[row], region.exit_indptr[row + 1]):
            far = region.exit_indices[link]
            flow = splat(region.exit_weights[link]) * exposure
            store(heat, far, load(heat, far) + flow)
    highest = returned = splat(0.0)
    for far, node in enumerate(region.border):
        inflow = load(heat, far)
        level = splat(TO_TIME / graph.capacity[node]) * inflow
        store(heat, far, level)
        highest, returned = maximum(highest, level), returned + level * inflow
    # Heat may also come round the outside, from a hotter part of the border.
    for far, node in enumerate(region.border):
        round_about = splat(graph.uptake[node]) * highest
        store(heat, far, minimum(load(heat, far) + round_about, highest))
    result = np.empty((2, LANES))
    store(result, 0, highest)
    store(result, 1, returned)
    return heat, result[0], result[1]


@kernel
def missed_heat(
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
    top = load(highest.reshape(1, LANES), 0)
    for row in range(size):
        store(missed, row, splat(escape[row]) * top)
        total = splat(0.0)
        for link in range(region.exit_indptr[row], region.exit_indptr[row + 1]):
            level = load(heat, region.exit_indices[link])
            total = total + splat(region.exit_weights[link]) * level
        scale = 4 / bound / graph.mass[region.nodes[row]]
        store(returning, row, splat(scale) * total)
    shift = 2 + 4 * DISCOUNT / (t * bound)
    for _ in range(_SWEEPS):
        for row in range(size - 1, -1, -1):
            total = load(returning, row)
            for link in range(indptr[row], indptr[row + 1]):
                level = load(missed, indices[link])
                total = total + splat(values[link]) * level
            store(missed, row, splat(1 / (shift - diagonal[row])) * total)
    return missed
