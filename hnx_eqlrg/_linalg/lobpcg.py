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
    mass = network.mass[:, None]
    # Spare vectors speed up the last of those wanted.
    size = min(count + min(count - 1, 6), network.n_nodes - equilibrium.count)
    # Columns: the best vectors so far, the last moves, the preconditioned residuals.
    basis, spare = np.zeros((2, network.n_nodes, 3 * size))
    best, moves, fresh = (slice(k * size, (k + 1) * size) for k in range(3))
    start = np.random.default_rng(0).standard_normal((size, network.n_nodes))
    basis[:, moves] = start = equilibrium.removed(start / np.sqrt(network.mass)).T
    basis[:, fresh] = equilibrium.removed(solver.precondition(start * mass).T).T
    for _ in range(_MAX_ITERATIONS):
        energy = basis.T @ solver.apply(basis, out=spare)
        overlap = basis.T @ np.multiply(basis, mass, out=spare)
        mixing = np.tile(_ritz_vectors(energy, overlap, size), 2)
        mixing[best, moves] = 0
        np.matmul(basis, mixing, out=spare[:, : 2 * size])
        basis, spare = spare, basis
        vectors = basis[:, best] = equilibrium.removed(basis[:, best].T).T
        residuals, weighted = solver.apply(vectors), vectors * mass
        energies, norms = _dots(vectors, residuals), _dots(vectors, weighted)
        weighted *= energies / norms
        residuals -= weighted
        guesses = basis[:, fresh] = equilibrium.removed(
            solver.precondition(residuals).T
        ).T
        errors = _dots(residuals, guesses) / energies
        if (abs(errors[:count]) <= tol).all():
            return (energies / norms)[:count], (vectors * np.sqrt(mass / norms))[
                :, :count
            ]
    raise AccuracyError(
        "The slowest eigenvalues did not converge. Ask for fewer modes, cap extreme "
        "weights, or leave them out with summary(spectrum=False)."
    )


def _dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("nk,nk->k", a, b)


def _ritz_vectors(energy: np.ndarray, overlap: np.ndarray, count: int) -> np.ndarray:
    """Columns of coefficients with the least energy per overlap.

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
    return whitening @ vectors[:, ::-1][:, :count]
