"""The array type that every other kind of network is converted to."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import assemble, checked_numbers, entry_rows, without_diagonal
from .ids import factorize, object_array

Properties = dict[Hashable, Any]


@dataclass(frozen=True)
class Annotations:
    """What travels with a network without entering the mathematics.

    Nodes are keyed by row, and links by their rows in `Network._links`.
    """

    members: dict[int, tuple[Hashable, ...]] = field(default_factory=dict)
    nodes: dict[int, Properties] = field(default_factory=dict)
    links: dict[tuple[int, int], Properties] = field(default_factory=dict)
    network: Properties = field(default_factory=dict)


class Network:
    """A weighted hypergraph or graph as arrays, with a mass per node.

    Use it where building a ``Hypergraph`` would be the main cost. Make one with
    :meth:`from_incidence`, :meth:`from_adjacency` or :func:`as_network`, and
    treat it as read-only. Rows are sorted by id, vertices before hyperedges.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array, shape (N, N)
        The weights ``A``. A hypergraph is its bipartite graph. In a directed
        graph, ``A[v, u]`` belongs to the edge ``u -> v``.
    ids : ndarray of objects, shape (N,)
        The id of each row.
    mass : ndarray, shape (N,)
        The mass of each row. The mean is 1.
    directed : bool
        Whether this is a directed graph.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.Network.from_incidence([[1, 1, 1], [0, 1, 0], [0, 0, 2]])
    <Network: hypergraph, 3 vertices, 3 hyperedges, 5 incidences>
    """

    adjacency: sparse.csr_array
    ids: np.ndarray
    mass: np.ndarray
    directed: bool
    _n_vertices: int | None
    _has_mass: bool
    _annotations: Annotations

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError(
            "Make a Network with Network.from_incidence(B), "
            "Network.from_adjacency(A) or as_network(net)."
        )

    @classmethod
    def _new(
        cls,
        adjacency: sparse.csr_array,
        ids: np.ndarray,
        *,
        n_vertices: int | None = None,
        mass: np.ndarray | None = None,
        directed: bool = False,
        annotations: Annotations | None = None,
    ) -> Self:
        """Wrap arrays that are already checked and in canonical order."""
        if mass is not None and mass.size and abs(mass.mean() - 1) > 1e-12:
            mass = mass / mass.mean()
        network = cls.__new__(cls)
        network.adjacency = adjacency
        network.ids = ids
        network.mass = np.ones(len(ids)) if mass is None else mass
        network.directed = directed
        network._n_vertices = n_vertices
        network._has_mass = mass is not None
        network._annotations = annotations or Annotations()
        return network

    def _replace(self, **changes: Any) -> Self:
        parts = {
            "adjacency": self.adjacency,
            "ids": self.ids,
            "n_vertices": self._n_vertices,
            "mass": self.mass if self._has_mass else None,
            "directed": self.directed,
            "annotations": self._annotations,
        }
        return self._new(**(parts | changes))

    @classmethod
    def from_incidence(
        cls,
        incidence: Any,
        *,
        vertices: Iterable[Hashable] | None = None,
        hyperedges: Iterable[Hashable] | None = None,
        mass: Iterable[float] | None = None,
    ) -> Self:
        """A hypergraph from its weighted incidence matrix.

        Parameters
        ----------
        incidence : sparse or dense matrix, shape (V, E)
            A row per vertex and a column per hyperedge.
        vertices, hyperedges : iterable, optional
            Distinct ids for the rows and the columns; by default 0, 1, 2, ...
        mass : array, shape (V + E,), optional
            Masses of the vertices, then of the hyperedges. Scaled to mean 1.
        """
        matrix = _checked_matrix(incidence)
        n_vertices, n_hyperedges = matrix.shape
        rows, vertex_ids = _checked_ids(vertices, n_vertices, "vertices")
        cols, hyperedge_ids = _checked_ids(hyperedges, n_hyperedges, "hyperedges")
        cols += n_vertices
        size = n_vertices + n_hyperedges
        return cls._new(
            assemble(
                rows[matrix.row], cols[matrix.col], matrix.data, size, mirror=True
            ),
            np.concatenate([vertex_ids, hyperedge_ids]),
            n_vertices=n_vertices,
            mass=_checked_mass(mass, np.concatenate([rows, cols])),
        )

    @classmethod
    def from_adjacency(
        cls,
        adjacency: Any,
        *,
        ids: Iterable[Hashable] | None = None,
        mass: Iterable[float] | None = None,
        directed: bool = False,
    ) -> Self:
        """A pairwise graph from its weight matrix.

        Parameters
        ----------
        adjacency : sparse or dense matrix, shape (N, N)
            Symmetric unless `directed`. Then ``adjacency[v, u]`` is the edge
            ``u -> v``, as in the paper: transpose a matrix from NetworkX.
        ids : iterable, optional
            Distinct ids for the rows; by default 0, 1, 2, ...
        mass : array, shape (N,), optional
            Scaled to mean 1.
        directed : bool
            Whether the edges have a direction.
        """
        matrix = _checked_matrix(adjacency)
        size = matrix.shape[0]
        if matrix.shape[1] != size:
            raise ValueError(
                f"An adjacency matrix must be square; got shape {matrix.shape}. "
                "For a hypergraph, use Network.from_incidence."
            )
        rows, sorted_ids = _checked_ids(ids, size, "ids")
        weights = assemble(
            rows[matrix.row], rows[matrix.col], matrix.data, size, mirror=False
        )
        return cls._new(
            weights if directed else _symmetrized(weights, sorted_ids),
            sorted_ids,
            mass=_checked_mass(mass, rows),
            directed=directed,
        )

    @property
    def n_nodes(self) -> int:
        """``N``: vertices and hyperedges together."""
        return len(self.ids)

    @property
    def is_hypergraph(self) -> bool:
        """Whether the rows are vertices and hyperedges."""
        return self._n_vertices is not None

    @property
    def connectivity(self) -> np.ndarray:
        """``q``: the weighted degree or cardinality of each row."""
        return self.adjacency.sum(axis=0)

    @property
    def incidence(self) -> sparse.csr_array:
        """A hypergraph's weighted incidence matrix, shape (V, E)."""
        if self._n_vertices is None:
            raise AttributeError("A pairwise graph has no incidence; use .adjacency.")
        return self.adjacency[: self._n_vertices, self._n_vertices :]

    @property
    def laplacian(self) -> sparse.csr_array:
        """``M^(-1/2) (diag(q) - A) M^(-1/2)``, Eq. 8 of the paper."""
        # Self-loops cancel. Leaving them out first avoids the rounding.
        links = without_diagonal(self.adjacency)
        laplacian = (sparse.diags_array(links.sum(axis=0)) - links).tocsr()
        scale = self.mass**-0.5
        laplacian.data *= scale[entry_rows(laplacian)] * scale[laplacian.indices]
        return laplacian

    @property
    def nodes(self) -> pd.DataFrame:
        """A row per node: ``id``, ``kind``, ``mass``, ``size``, ``connectivity``.

        ``size`` counts the original nodes that a supernode stands for.
        """
        return pd.DataFrame(
            {
                "id": pd.Series(self.ids, dtype=object),
                "kind": self._kinds,
                "mass": self.mass,
                "size": self._sizes,
                "connectivity": self.connectivity,
            }
        )

    @property
    def _sides(self) -> np.ndarray:
        """1 for a hyperedge and 0 for any other node. Only equal sides merge."""
        sides = np.zeros(self.n_nodes, dtype=np.int8)
        if self._n_vertices is not None:
            sides[self._n_vertices :] = 1
        return sides

    @property
    def _kinds(self) -> np.ndarray:
        names = ["vertex", "hyperedge"] if self.is_hypergraph else ["node"]
        return object_array(names)[self._sides]

    @property
    def _sizes(self) -> np.ndarray:
        sizes = np.ones(self.n_nodes, dtype=np.int64)
        for row, members in self._annotations.members.items():
            sizes[row] = len(members)
        return sizes

    def _members(self, row: int) -> tuple[Hashable, ...]:
        return self._annotations.members.get(row, (self.ids[row],))

    def _describe(self, row: int) -> str:
        return f"{self._kinds[row]} {self.ids[row]!r}"

    def _links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each link once: (vertex, hyperedge), (lower, higher) or (source, target).

        An undirected self-loop weighs half its diagonal entry.
        """
        matrix = self.adjacency
        rows, cols = entry_rows(matrix), matrix.indices
        if self.directed:
            return cols, rows, matrix.data
        upper = rows <= cols
        rows, cols, weights = rows[upper], cols[upper], matrix.data[upper]
        weights[rows == cols] /= 2
        return rows, cols, weights

    def _components(self) -> tuple[int, np.ndarray]:
        """The number of (strongly) connected components, and each row's."""
        return connected_components(self.adjacency, connection="strong")

    def _subnetwork(self, keep: np.ndarray) -> Self:
        """The rows in a boolean mask, without annotations."""
        rows = np.flatnonzero(keep)
        n_vertices = self._n_vertices
        return self._replace(
            adjacency=self.adjacency[rows][:, rows],
            ids=self.ids[rows],
            n_vertices=None if n_vertices is None else int(keep[:n_vertices].sum()),
            mass=self.mass[rows] if self._has_mass else None,
            annotations=None,
        )

    def _summary(self) -> str:
        n_links = len(self._links()[0])
        if self._n_vertices is None:
            kind = "directed graph" if self.directed else "graph"
            return f"{kind}, {self.n_nodes:,} nodes, {n_links:,} edges"
        return (
            f"hypergraph, {self._n_vertices:,} vertices, "
            f"{self.n_nodes - self._n_vertices:,} hyperedges, {n_links:,} incidences"
        )

    def __repr__(self) -> str:
        return f"<Network: {self._summary()}>"


def _checked_matrix(matrix: Any) -> sparse.coo_array:
    if not sparse.issparse(matrix):
        matrix = np.asarray(matrix)
    if matrix.ndim != 2:
        raise ValueError(f"Expected a matrix with two axes; got shape {matrix.shape}.")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(
            f"Weights must be real numbers; the matrix holds {matrix.dtype}. "
            "Convert it with .astype(float)."
        )
    entries = sparse.coo_array(matrix, dtype=np.float64, copy=True)
    checked_numbers(
        entries.data, lambda k: f"The weight at [{entries.row[k]}, {entries.col[k]}]"
    )
    return entries


def _checked_ids(
    ids: Iterable[Hashable] | None, size: int, name: str
) -> tuple[np.ndarray, np.ndarray]:
    """The canonical row of each id, and the ids in that order."""
    if ids is None:
        return np.arange(size), object_array(np.arange(size))
    rows, distinct = factorize(ids, lambda k: f"{name}[{k}]")
    if len(rows) != size:
        raise ValueError(f"{name} has {len(rows)} ids, but the matrix needs {size}.")
    if len(distinct) != size:
        repeated = distinct[np.argmax(np.bincount(rows))]
        raise ValueError(f"{name} repeats the id {repeated!r}. Make the ids distinct.")
    return rows, distinct


def _checked_mass(mass: Iterable[float] | None, rows: np.ndarray) -> np.ndarray | None:
    if mass is None:
        return None
    values = checked_numbers(mass, lambda k: f"mass[{k}]", positive=True)
    if values.shape != rows.shape:
        raise ValueError(f"mass has {values.size} values, but needs {len(rows)}.")
    return values[np.argsort(rows)]


def _symmetrized(matrix: sparse.csr_array, ids: np.ndarray) -> sparse.csr_array:
    """Remove asymmetry that is only rounding, and refuse any other."""
    mean = (matrix + matrix.T) / 2
    excess = (abs(matrix - mean) - 1e-12 * mean).tocoo()
    if excess.nnz and excess.data.max() > 0:
        at = np.argmax(excess.data)
        raise ValueError(
            "The matrix is not symmetric between nodes "
            f"{ids[excess.row[at]]!r} and {ids[excess.col[at]]!r}. Use "
            "Network.from_adjacency(A, directed=True) for a directed graph, or "
            "Network.from_incidence(B) for a hypergraph."
        )
    return mean
