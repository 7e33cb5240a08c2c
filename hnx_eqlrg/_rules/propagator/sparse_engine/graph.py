"""The network as the kernels read it, with what heat does on each link by time `t`.

Heat is judged by its Laplace transform at one rate, `DISCOUNT / t`. That is a
single number per node, and it weighs early arrivals more, as it should: they have
more time left to matter.
"""

from typing import NamedTuple

import numpy as np

from ...._linalg.lanes import interleaved
from ...._runtime.jit import inner_kernel
from .tuning import DISCOUNT


class Graph(NamedTuple):
    """A network without self-loops, in CSR form."""

    indptr: np.ndarray
    weight: np.ndarray
    indices: np.ndarray
    # By link: the fraction of a node's heat that shows at the far end.
    transmission: np.ndarray
    # By node: the mass, the Laplacian's diagonal, the heat capacity, and the largest
    # transmission to it.
    mass: np.ndarray
    rate: np.ndarray
    capacity: np.ndarray
    max_transmission: np.ndarray


def new_graph(
    links: tuple[np.ndarray, ...],
    mass: np.ndarray,
    rate: np.ndarray,
    t: float,
) -> Graph:
    indptr, indices, weight = links
    by_link = interleaved(len(indices), np.float64, np.uint32, np.float32)
    graph = Graph(indptr, *by_link, *interleaved(len(mass), *[np.float64] * 4))
    graph.indices[:], graph.weight[:] = indices, weight
    graph.mass[:], graph.rate[:] = mass, rate
    _fill_capacities(graph, DISCOUNT / t)
    return graph


@inner_kernel
def _fill_capacities(graph: Graph, discount: float) -> None:
    """A node's heat capacity is its mass, plus its part of its neighbours' masses.

    That keeps hubs out of most regions: what reaches a hub is diluted at once.
    """
    indptr, weight, indices, transmission, mass, rate, capacity, largest = graph
    for node in range(len(mass)):
        capacity[node] = mass[node]
        for link in range(indptr[node], indptr[node + 1]):
            capacity[node] += weight[link] / (discount + rate[indices[link]])
    for link, far in enumerate(indices):
        transmission[link] = weight[link] / (weight[link] + discount * capacity[far])
        largest[far] = max(largest[far], transmission[link])
