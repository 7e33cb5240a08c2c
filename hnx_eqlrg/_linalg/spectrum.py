"""Eigenvalues and slow eigenvectors of the Laplacian."""

import math

import numpy as np
from scipy import linalg, sparse

from .._core.network import Network, components_of, replaced
from .dense import check_size, eigvals

# Up to here, all eigenvalues cost less than an iteration for a few.
_SMALL = 600


def eigenvalues(network: Network) -> np.ndarray:
    """All eigenvalues by increasing real part, with an exact zero per component."""
    check_size(network, 3, "Use method='stochastic', or a coarser level.")
    rates = eigvals(network.laplacian.toarray(), symmetric=not network.directed)
    rates[: components_of(network)[0]] = 0
    return rates


def slow_modes(
    network: Network, count: int, tol: float = 1e-11
) -> tuple[np.ndarray, np.ndarray]:
    """Up to `count` smallest non-zero eigenvalues, and their vectors as columns.

    For undirected networks. The vectors are orthonormal, and `tol` bounds their
    squared relative residuals.
    """
    n_components, _ = components_of(network)
    count = min(count, network.n_nodes - n_components)
    if count == 0:
        return np.empty(0), np.empty((network.n_nodes, 0))
    if network.n_nodes <= max(_SMALL, 8 * count):
        chosen = n_components, n_components + count - 1
        rates, vectors = linalg.eigh(
            network.laplacian.toarray(), subset_by_index=chosen
        )
        # Rounding is relative to the fastest rate, which may swamp the slowest.
        if rates[0] > 1e-6 * network.laplacian.diagonal().max():
            return rates, vectors
    from .lobpcg import slowest

    return slowest(network, count, tol)


def symmetric_part(network: Network) -> Network:
    """The undirected network with the mean of each link's two equilibrium flows."""
    if not network.directed:
        return network
    flows = sparse.csr_array(network.adjacency / 2 + network.adjacency.T / 2)
    return replaced(network, adjacency=flows, directed=False, annotations=None)


def lambda_2(network: Network) -> float:
    """The smallest non-zero real part of an eigenvalue, or NaN if there is none."""
    if network.directed:
        rates = eigenvalues(network)[components_of(network)[0] :].real
    else:
        rates, _ = slow_modes(network, 1)
    return float(rates[0]) if rates.size else math.nan
