"""The part of a network that heat from a few sources reaches by time `t`."""

from typing import NamedTuple

import numpy as np

from .lanes import kernel


class Graph(NamedTuple):
    """A network without self-loops, as the kernels read it at one time."""

    indptr: np.ndarray
    indices: np.ndarray
    weight: np.ndarray
    # Per link: its weight over the heat capacity of its far end.
    gain: np.ndarray
    mass: np.ndarray
    # Per node: the Laplacian's diagonal.
    rate: np.ndarray


class Workspace(NamedTuple):
    """Scratch arrays of one thread. A node gets a slot when heat first touches it."""

    slot: np.ndarray  # By node; -1 if untouched.
    node: np.ndarray  # The rest are by slot.
    heat: np.ndarray
    passed_on: np.ndarray
    depth: np.ndarray
    position: np.ndarray  # In the region; -1 if only on its border.
    members: np.ndarray  # The region's nodes, sources first.


class Region(NamedTuple):
    """`2 - 4 Q / bound` on a region, where `Q = M⁻¹ (diag(q) - A)`, and its exits.

    Heat that crosses the border is lost, so every value is a lower bound.
    """

    nodes: np.ndarray
    indptr: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    diagonal: np.ndarray
    bound: float  # On the eigenvalues of Q.
    exit_indptr: np.ndarray
    exit_slots: np.ndarray
    exit_gains: np.ndarray
    n_slots: int


@kernel
def link_gains(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    mass: np.ndarray,
    rate: np.ndarray,
    t: float,
) -> np.ndarray:
    """A node's heat capacity is its mass, plus what it soon shares heat with.

    That keeps hubs out of most regions: what reaches a hub is diluted at once.
    """
    capacity = mass.copy()
    for node in range(len(mass)):
        for link in range(indptr[node], indptr[node + 1]):
            capacity[node] += weight[link] / (6 / t + rate[indices[link]])
    gain = np.empty_like(weight)
    for link in range(len(weight)):
        gain[link] = weight[link] / capacity[indices[link]]
    return gain


@kernel
def new_workspace(size: int) -> Workspace:
    return Workspace(
        np.full(size, -1, np.int32),
        np.empty(size, np.int32),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
    )


@kernel
def find_region(
    graph: Graph, sources: np.ndarray, threshold: np.ndarray, t: float, work: Workspace
) -> Region:
    """The nodes that get more than `threshold` times the heat of some source."""
    size, n_slots, n_links = _grow(graph, sources, threshold, t, work)
    region = _extract(graph, size, n_slots, n_links, work)
    for slot in range(n_slots):
        work.slot[work.node[slot]] = -1
    return region


@kernel
def _grow(
    graph: Graph, sources: np.ndarray, threshold: np.ndarray, t: float, work: Workspace
) -> tuple[int, int, int]:
    """Pass a rough estimate of heat outwards, in units of the threshold.

    The d-th hop has a time t/d, which gives the t^d/d! of short times. Hops along
    fast links take no time.
    """
    slots, nodes, heat, passed_on, depth, position, members = work
    indptr, indices, gain = graph.indptr, graph.indices, graph.gain
    size = n_slots = len(sources)
    n_links = 0
    for slot, source in enumerate(sources):
        slots[source] = position[slot] = slot
        nodes[slot] = members[slot] = source
        heat[slot], passed_on[slot], depth[slot] = 1 / threshold[slot], 0.0, 1.0
        n_links += indptr[source + 1] - indptr[source]
    queue = list(range(size))
    for near in queue:
        level, hops = heat[near], depth[near]
        fresh, passed_on[near] = level - passed_on[near], level
        time = t / hops
        for link in range(indptr[nodes[near]], indptr[nodes[near] + 1]):
            node = indices[link]
            far = slots[node]
            if far < 0:
                far = slots[node] = n_slots
                n_slots += 1
                nodes[far], heat[far], passed_on[far], position[far] = (
                    node,
                    0.0,
                    0.0,
                    -1,
                )
            before = heat[far]
            if before >= level:
                continue
            share = gain[link] * time / (1 + gain[link] * time)
            heat[far] = min(before + fresh * share, level)
            # A node passes heat on when it joins, and again if it gets much more.
            if before <= max(1.0, 4 * passed_on[far]) < heat[far]:
                queue.append(far)
                depth[far] = hops + 1 - share
                if position[far] < 0:
                    position[far], members[size] = size, node
                    size += 1
                    n_links += indptr[node + 1] - indptr[node]
    return size, n_slots, n_links


@kernel
def _extract(
    graph: Graph, size: int, n_slots: int, n_links: int, work: Workspace
) -> Region:
    nodes = work.members[:size]
    indptr, exit_indptr = np.zeros(size + 1, np.uint32), np.zeros(size + 1, np.uint32)
    indices, exit_slots = np.empty(n_links, np.uint32), np.empty(n_links, np.uint32)
    values, exit_gains = np.empty(n_links), np.empty(n_links)
    diagonal = np.empty(size)
    inner = outer = 0
    bound = 0.0
    for row, node in enumerate(nodes):
        fastest, per_mass = 0.0, 1 / graph.mass[node]
        for link in range(graph.indptr[node], graph.indptr[node + 1]):
            slot = work.slot[graph.indices[link]]
            if work.position[slot] >= 0:
                indices[inner] = work.position[slot]
                values[inner] = graph.weight[link] * per_mass
                inner += 1
                fastest = max(fastest, graph.rate[graph.indices[link]])
            else:
                exit_slots[outer], exit_gains[outer] = slot, graph.gain[link]
                outer += 1
        indptr[row + 1], exit_indptr[row + 1] = inner, outer
        diagonal[row] = graph.rate[node]
        bound = max(bound, graph.rate[node] + fastest)  # Anderson and Morley's bound.
    for link in range(inner):
        values[link] *= 4 / bound
    for row in range(size):
        diagonal[row] = 2 - diagonal[row] * (4 / bound)
    return Region(
        nodes,
        indptr,
        indices,
        values,
        diagonal,
        bound,
        exit_indptr,
        exit_slots,
        exit_gains,
        n_slots,
    )
