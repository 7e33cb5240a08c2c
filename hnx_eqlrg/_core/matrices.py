"""Checks of the matrices, ids and masses that users build a `Network` from."""

from collections.abc import Hashable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import checked_numbers
from .ids import factorize, object_array

MatrixLike: TypeAlias = sparse.sparray | sparse.spmatrix | ArrayLike


def checked_matrix(values: MatrixLike) -> sparse.coo_array:
    matrix: sparse.sparray = values if sparse.issparse(values) else np.asarray(values)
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


def checked_ids(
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


def checked_mass(mass: Iterable[float] | None, rows: np.ndarray) -> np.ndarray | None:
    if mass is None:
        return None
    values = checked_numbers(mass, lambda k: f"mass[{k}]", positive=True)
    if values.shape != rows.shape:
        raise ValueError(f"mass has {values.size} values, but needs {len(rows)}.")
    return values[np.argsort(rows)]


def symmetrized(matrix: sparse.csr_array, ids: np.ndarray) -> sparse.csr_array:
    """Remove asymmetry that is only rounding, and refuse any other."""
    mean = matrix / 2 + matrix.T / 2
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
