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
from ...._runtime.jit import inner_kernel, kernel
from .graph import Graph
from .regions import Region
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
    size, n_border = len(region.nodes), len(region.border)
    discounted, plain = zero_lanes(n_border), zero_lanes(n_border)
    missed, returning, single = zero_lanes(size), zero_lanes(size), zero_lanes(3)
    result = Leakage(missed, plain, single[0:1], single[1:2], single[2:3])
    _add_inflows(region, states, t, discounted, plain)
    _to_heat(graph, region, discounted, result)
    _fill_missed(graph, region, discounted, escape, t, returning, result)
    return result


@inner_kernel
def _add_inflows(
    region: Region,
    states: tuple[np.ndarray, np.ndarray, np.ndarray],
    t: float,
    discounted: np.ndarray,
    plain: np.ndarray,
) -> None:
    """What has crossed to each node of the border: discounted, and plain."""
    state, discounted_mean, plain_mean = states
    zero = splat(0.0)
    for link in range(len(region.exit_rows)):
        row, far = region.exit_rows[link], region.exit_indices[link]
        # The latest heat has not yet spread over the whole capacity, so it counts more.
        latest = splat(1 / DISCOUNT) * load(state, row)
        a = maximum(load(discounted_mean, row), zero)
        b = maximum(load(plain_mean, row) + latest, zero)
        weight = splat(t * region.exit_weights[link])
        store(discounted, far, load(discounted, far) + weight * a)
        store(plain, far, load(plain, far) + weight * b)


@inner_kernel
def _to_heat(
    graph: Graph, region: Region, discounted: np.ndarray, result: Leakage
) -> None:
    """Overwrite both inflows with heat, and fill in the result's single rows."""
    plain = result.border
    returned = reached = highest = splat(0.0)
    for far, node in enumerate(region.border):
        per_capacity = splat(1 / graph.capacity[node])
        a, b = load(discounted, far), load(plain, far)
        heat_a = splat(LAPLACE_TO_TIME) * per_capacity * a
        heat_b = splat(_SHARED) * per_capacity * b
        returned = returned + minimum(heat_a * a, heat_b * b)
        reached, highest = maximum(reached, heat_a), maximum(highest, heat_b)
        store(discounted, far, heat_a)
        store(plain, far, heat_b)
    # Heat may also come round the outside, from a hotter part of the border.
    for far, node in enumerate(region.border):
        detour = splat(graph.max_transmission[node])
        a = minimum(load(discounted, far) + detour * reached, reached)
        b = minimum(load(plain, far) + detour * highest, highest)
        store(discounted, far, a)
        store(plain, far, minimum(b, a))
    store(result.returned, 0, returned)
    store(result.reached, 0, reached)
    store(result.highest, 0, minimum(highest, reached))


@inner_kernel
def _fill_missed(
    graph: Graph,
    region: Region,
    heat: np.ndarray,
    escape: np.ndarray,
    t: float,
    returning: np.ndarray,
    result: Leakage,
) -> None:
    """Bound the heat that each row misses, given the discounted `heat` on the border.

    By the maximum principle it is at most the highest heat there, times the
    discounted chance to `escape` from the row. Gauss-Seidel sweeps towards the
    sources tighten that, and every iterate is still a bound.
    """
    indptr, indices, values, diagonal, bound = region.operator
    size, missed = len(region.nodes), result.missed
    for link, row in enumerate(region.exit_rows):
        level = splat(region.exit_weights[link]) * load(heat, region.exit_indices[link])
        store(returning, row, load(returning, row) + level)
    for row, node in enumerate(region.nodes):
        store(missed, row, splat(escape[row]) * load(result.reached, 0))
        store(
            returning, row, splat(4 / bound / graph.mass[node]) * load(returning, row)
        )
    shift = 2 + 4 * DISCOUNT / (t * bound)
    for _ in range(BOUND_SWEEPS):
        for row in range(size - 1, -1, -1):
            total = load(returning, row)
            for link in range(indptr[row], indptr[row + 1]):
                level = load(missed, indices[link])
                total = total + splat(values[link]) * level
            store(missed, row, splat(1 / (shift - diagonal[row])) * total)
    for row in range(size):
        store(missed, row, minimum(load(missed, row), load(result.highest, 0)))
