"""Eigenvalues and slow eigenvectors of the Laplacian."""

import math

import numpy as np
from scipy import linalg

from .._core.network import Network
from .resources import check_dense_fits


def eigenvalues(network: Network) -> np.ndarray:
    """All eigenvalues by increasing real part, with an exact zero per component."""
    check_dense_fits(network.n_nodes, 3, "Use a coarser level.")
    solve = linalg.eigvals if network.directed else linalg.eigvalsh
    rates = solve(network.laplacian.toarray())
    rates = rates[np.argsort(rates.real, kind="stable")]
    rates[: network._components()[0]] = 0
    return rates


def slow_modes(network: Network, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to `count` smallest non-zero eigenvalues, and their vectors as columns.

    For undirected networks. The vectors are orthonormal.
    """
    check_dense_fits(network.n_nodes, 4, "Use a coarser level.")
    zeros = network._components()[0]
    rates, vectors = linalg.eigh(network.laplacian.toarray())
    return rates[zeros : zeros + count], vectors[:, zeros : zeros + count]


def lambda_2(network: Network) -> float:
    """The smallest non-zero real part of an eigenvalue, or NaN if there is none."""
    rates = eigenvalues(network)[network._components()[0] :]
    return float(rates[0].real) if rates.size else math.nan
