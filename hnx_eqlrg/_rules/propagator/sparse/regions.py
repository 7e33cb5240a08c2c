"""The part of a network that heat from a few sources reaches by time `t`.

Heat is judged by its Laplace transform at one rate, `DISCOUNT / t`. That is a
single number per node, and it weighs early arrivals more, as it should: they have
more time left to matter.
"""

from typing import NamedTuple

import numpy as np

from ...._linalg.operator import Operator
from ...._runtime.jit import kernel
from .tuning import DISCOUNT, LARGE_REGION, MAX_OVERLAP


class Graph(NamedTuple):
    """A network without self-loops, as the kernels read it at one time."""

    indptr: np.ndarray
    indices: np.ndarray
    weight: np.ndarray
    # By link: the fraction of a node's heat that shows at the far end.
    transmission: np.ndarray
    # By node: the mass, the Laplacian's diagonal, the heat capacity, and the largest
    # transmission to it.
    mass: np.ndarray
    rate: np.ndarray
    capacity: np.ndarray
    max_transmission: np.ndarray


class Workspace(NamedTuple):
    """Scratch arrays of one thread. A node gets a slot when heat first touches it."""

    slot: np.ndarray  # By node; -1 if untouched.
    node: np.ndarray  # By slot, as are the next four.
    heat: np.ndarray
    passed_on: np.ndarray
    origin: np.ndarray  # The source that the heat is from.
    position: np.ndarray  # In the region; -1 if only on its border.
    members: np.ndarray  # The region's nodes, sources first.


class Region(NamedTuple):
    """Heat that crosses the border is lost, so every value is a lower bound."""

    nodes: np.ndarray
    operator: Operator
    # The nodes on the border, and the links from each row to them.
    border: np.ndarray
    exit_indptr: np.ndarray
    exit_indices: np.ndarray
    exit_weights: np.ndarray


@kernel
def graph_at(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    mass: np.ndarray,
    rate: np.ndarray,
    t: float,
) -> Graph:
    """A node's heat capacity is its mass, plus its part of its neighbours' masses.

    That keeps hubs out of most regions: what reaches a hub is diluted at once.
    """
    discount = DISCOUNT / t
    capacity = mass.copy()
    for node in range(len(mass)):
        for link in range(indptr[node], indptr[node + 1]):
            capacity[node] += weight[link] / (discount + rate[indices[link]])
    transmission = np.empty(len(weight), np.float32)
    max_transmission = np.zeros(len(mass))
    for link, far in enumerate(indices):
        transmission[link] = weight[link] / (weight[link] + discount * capacity[far])
        max_transmission[far] = max(max_transmission[far], transmission[link])
    return Graph(
        indptr, indices, weight, transmission, mass, rate, capacity, max_transmission
    )


@kernel
def new_workspace(size: int) -> Workspace:
    return Workspace(
        np.full(size, -1, np.int32),
        np.empty(size, np.int32),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int8),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
    )


@kernel
def find_region(
    graph: Graph, sources: np.ndarray, threshold: np.ndarray, work: Workspace
) -> Region:
    """The nodes that get more discounted heat than `threshold` from some source."""
    size, n_slots, n_links = _grow(graph, sources, threshold, work)
    region = _extract(graph, size, n_slots, n_links, work)
    _clear(work, n_slots)
    return region


@kernel
def is_better_halved(
    graph: Graph, region: Region, threshold: np.ndarray, work: Workspace
) -> bool:
    """Whether a region is large, and the two halves of its sources share little."""
    size, count = len(region.nodes), len(threshold)
    if size < LARGE_REGION or count == 1:
        return False
    sources, total = region.nodes[:count].astype(np.int64), 0
    for start, end in ((0, count // 2), (count // 2, count)):
        part, n_slots, _ = _grow(graph, sources[start:end], threshold[start:end], work)
        _clear(work, n_slots)
        total += part
    return total < MAX_OVERLAP * size


@kernel
def _clear(work: Workspace, n_slots: int) -> None:
    for slot in range(n_slots):
        work.slot[work.node[slot]] = -1


@kernel
def _grow(
    graph: Graph, sources: np.ndarray, threshold: np.ndarray, work: Workspace
) -> tuple[int, int, int]:
    """Pass a rough estimate of heat outwards, in units of the threshold.

    Paths from one source add up. Of different sources, the strongest counts.
    """
    slots, nodes, heat, passed_on, origin, position, members = work
    indptr, indices, transmission = graph.indptr, graph.indices, graph.transmission
    size = n_slots = len(sources)
    n_links = 0
    for slot, source in enumerate(sources):
        slots[source] = position[slot] = origin[slot] = slot
        nodes[slot] = members[slot] = source
        heat[slot] = 1 / (graph.capacity[source] * threshold[slot])
        passed_on[slot] = 0.0
        n_links += indptr[source + 1] - indptr[source]
    queue = list(range(size))
    for near in queue:
        level, lane = heat[near], origin[near]
        fresh, passed_on[near] = level - passed_on[near], level
        for link in range(indptr[nodes[near]], indptr[nodes[near] + 1]):
            node = indices[link]
            far = slots[node]
            if far < 0:
                far = slots[node] = n_slots
                n_slots += 1
                nodes[far], position[far], origin[far] = node, -1, lane
                heat[far] = passed_on[far] = 0.0
            before = heat[far]
            if origin[far] == lane:
                after = min(before + fresh * transmission[link], level)
            else:
                after = level * transmission[link]
            if after <= before:
                continue
            heat[far], origin[far] = after, lane
            # A node passes heat on when it joins, and again if it gets much more.
            if before <= max(1.0, 4 * passed_on[far]) < after:
                queue.append(far)
                if position[far] < 0:
                    position[far], members[size] = size, node
                    size += 1
                    n_links += indptr[node + 1] - indptr[node]
    return size, n_slots, n_links


@kernel
def _extract(
    graph: Graph, size: int, n_slots: int, n_links: int, work: Workspace
) -> Region:
    nodes, position = work.members[:size].copy(), work.position
    border = np.empty(n_slots - size, np.int32)
    count = 0
    for slot in range(n_slots):
        if position[slot] < 0:
            border[count], position[slot] = work.node[slot], ~count
            count += 1
    indptr, exit_indptr = np.zeros(size + 1, np.uint32), np.zeros(size + 1, np.uint32)
    indices, exit_indices = np.empty(n_links, np.uint32), np.empty(n_links, np.uint32)
    values, exit_weights = np.empty(n_links), np.empty(n_links)
    diagonal = graph.rate[nodes]
    inner = outer = 0
    bound = 0.0
    for row, node in enumerate(nodes):
        fastest, per_mass = 0.0, 1 / graph.mass[node]
        for link in range(graph.indptr[node], graph.indptr[node + 1]):
            column = position[work.slot[graph.indices[link]]]
            if column >= 0:
                indices[inner], values[inner] = column, graph.weight[link] * per_mass
                inner += 1
                fastest = max(fastest, diagonal[column])
            else:
                exit_indices[outer], exit_weights[outer] = ~column, graph.weight[link]
                outer += 1
        indptr[row + 1], exit_indptr[row + 1] = inner, outer
        bound = max(bound, diagonal[row] + fastest)  # Anderson and Morley's bound.
    for link in range(inner):
        values[link] *= 4 / bound
    for row in range(size):
        diagonal[row] = 2 - diagonal[row] * (4 / bound)
    operator = Operator(indptr, indices, values, diagonal, bound)
    return Region(nodes, operator, border, exit_indptr, exit_indices, exit_weights)
