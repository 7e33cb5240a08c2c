"""The rates of diffusion, scaled for a Chebyshev recurrence."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._core.arrays import entry_rows, without_diagonal
from .._core.network import Network


class Operator(NamedTuple):
    """`2 - 4 Q / bound` in CSR form, where `Q = M⁻¹ (diag(q) - A)`."""

    indptr: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    diagonal: np.ndarray
    bound: float  # On the eigenvalues of Q.


def operator_of(network: Network) -> Operator:
    links = sparse.csr_array(without_diagonal(network.adjacency))
    rows = entry_rows(links)
    rate = links.sum(axis=1) / network.mass
    bound = float((rate[rows] + rate[links.indices]).max())
    return Operator(
        links.indptr.astype(np.uint32),
        links.indices.astype(np.uint32),
        links.data / network.mass[rows] * (4 / bound),
        2 - rate * (4 / bound),
        bound,
    )
