"""The slowest modes of a large undirected network, by preconditioned iteration."""

import numpy as np

from .._core.errors import AccuracyError
from .._core.network import Network
from .equilibrium import Equilibrium
from .solver import Solver

_MAX_ITERATIONS = 3000


def slowest(network: Network, count: int, tol: float) -> tuple[np.ndarray, np.ndarray]:
    """LOBPCG for `(diag(q) - A) u = λ M u`, away from the null space.

    SciPy's version wants the null space as dense columns, one per component, and
    has an absolute tolerance, where λ_2 may be 1e-12 of the largest eigenvalue.
    `tol` bounds the squared relative residual.
    """
    solver, equilibrium = Solver(network), Equilibrium(network)
    mass = network.mass
    # Spare vectors speed up the last of those wanted.
    size = min(count + min(count - 1, 8), network.n_nodes - equilibrium.count)
    # Rows: the best vectors so far, the preconditioned residuals, the last moves.
    basis = np.zeros((3 * size, network.n_nodes))
    images = np.zeros_like(basis)
    best, fresh, moves = (slice(k * size, (k + 1) * size) for k in range(3))
    start = np.random.default_rng(0).standard_normal((size, network.n_nodes))
    basis[fresh] = equilibrium.removed(start)
    for _ in range(_MAX_ITERATIONS):
        images[fresh] = solver.apply(basis[fresh])
        mixing = _ritz_vectors(basis @ images.T, (basis * mass) @ basis.T, size)
        basis[moves] = mixing[:, size:] @ basis[size:]
        images[moves] = mixing[:, size:] @ images[size:]
        basis[best] = equilibrium.removed(mixing[:, best] @ basis[best] + basis[moves])
        images[best] = solver.apply(basis[best])
        weighted = basis[best] * mass
        energies = np.einsum("kn,kn->k", basis[best], images[best])
        norms = np.einsum("kn,kn->k", basis[best], weighted)
        residuals = images[best] - (energies / norms)[:, None] * weighted
        basis[fresh] = equilibrium.removed(solver.precondition(residuals))
        errors = np.einsum("kn,kn->k", residuals, basis[fresh]) / energies
        if (abs(errors[:count]) <= tol).all():
            vectors = basis[:count] * np.sqrt(mass / norms[:count, None])
            return (energies / norms)[:count], vectors.T
    raise AccuracyError(
        "The slowest eigenvalues did not converge. Ask for fewer modes, cap extreme "
        "weights, or leave them out with summary(spectrum=False)."
    )


def _ritz_vectors(energy: np.ndarray, overlap: np.ndarray, count: int) -> np.ndarray:
    """Rows of coefficients with the least energy per overlap.

    Solved for the largest 1/λ, which keeps the relative accuracy of a small λ.
    """
    diagonal = energy.diagonal()
    scale = np.divide(
        1, np.sqrt(abs(diagonal)), out=np.zeros(len(energy)), where=diagonal > 0
    )
    values, vectors = np.linalg.eigh((energy + energy.T) / 2 * np.outer(scale, scale))
    independent = values > 1e-11
    whitening = scale[:, None] * vectors[:, independent] / np.sqrt(values[independent])
    _, vectors = np.linalg.eigh(whitening.T @ overlap @ whitening)
    return (whitening @ vectors[:, ::-1][:, :count]).T
