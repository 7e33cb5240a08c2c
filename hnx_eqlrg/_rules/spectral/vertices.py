"""A hypergraph's slow modes on its vertices, found without carrying the hyperedges."""

import numpy as np

from ..._core.arrays import entry_rows, without_diagonal
from ..._core.network import Network, new_network, sides_of, vertex_count
from ..._linalg.lobpcg import ritz_vectors
from . import tuning


def is_worth_eliminating(network: Network) -> bool:
    n_vertices = vertex_count(network)
    if (
        n_vertices is None
        or tuning.MANY_HYPEREDGES * n_vertices > network.n_nodes - n_vertices
    ):
        return False
    sizes = np.diff(network.adjacency.indptr[n_vertices:]).astype(float)
    products, incidences = sizes @ sizes, sizes.sum()
    return (
        products <= tuning.ELIMINATION_WORK * incidences
        and min(products, n_vertices**2) <= tuning.ELIMINATION_LINKS * incidences
    )


class VertexGraph:
    """The graph that is left when each hyperedge takes its members' mean.

    Its conductances are exact, and each hyperedge's mass is shared among its members.
    Slow hyperedges may have modes of their own, so they stay, after the vertices.
    """

    def __init__(self, network: Network) -> None:
        adjacency, mass = network.adjacency, network.mass
        self.stays = stays = _staying(network)
        self._mass, self._carried_mass = mass[stays], mass[~stays]
        members = adjacency[~stays]
        members.resize(members.shape[0], len(self._mass))
        self._cardinality = members.sum(axis=1)
        mass = self._mass + (self._carried_mass / self._cardinality) @ members
        members.data /= np.sqrt(self._cardinality)[entry_rows(members)]
        self._members = members
        # The product is symmetric, and transposing is the quickest way to sort it.
        links = without_diagonal((members.T.tocsr() @ members).T.tocsr())
        if stays[vertex_count(network) :].any():
            links += adjacency[stays][:, stays]
        self.network = new_network(links, network.ids[stays], mass=mass, derived=True)

    def true_modes(
        self, shapes: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The hypergraph's rates and `u / √λ`, from the graph's `u / √λ` as columns.

        They are the best combinations of the shapes, with the hyperedges free to swing
        further than their members' mean. That is exact if the masses are degrees.
        """
        swings, width = self._members @ shapes, shapes.shape[1]
        carried = swings.T @ (
            swings * (self._carried_mass / self._cardinality)[:, None]
        )
        overlap, energy = np.tile(carried, (2, 2)), np.eye(2 * width)
        overlap[:width, :width] += shapes.T @ (shapes * self._mass[:, None])
        energy[width:, width:] = swings.T @ swings
        mixing = ritz_vectors(energy, overlap, min(count, width))
        rates = 1 / np.einsum("jk,jk->k", mixing, overlap @ mixing)
        return rates, shapes @ mixing[:width]


def _staying(network: Network) -> np.ndarray:
    """A mask of the vertices, and of at most as many hyperedges that are slow."""
    rates, is_vertex = network.connectivity / network.mass, sides_of(network) == 0
    place = np.count_nonzero(is_vertex) - 1
    typical = np.partition(rates[~is_vertex], place)[place]
    return is_vertex | (rates < tuning.SLOW_HYPEREDGE * typical)
