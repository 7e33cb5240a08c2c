"""The slowest modes of a large undirected network, by preconditioned iteration."""

import numpy as np

from .._core.network import Network
from .._errors import AccuracyError
from .equilibrium import Equilibrium
from .solver import Solver

_MAX_ITERATIONS = 3000
_SPARE = 6
# BLAS is several times faster on tall, thin matrices in pieces of this many rows.
_CHUNK = 128


def slowest(network: Network, count: int, tol: float) -> tuple[np.ndarray, np.ndarray]:
    """LOBPCG for `(diag(q) - A) u = λ M u`, away from the null space.

    SciPy's version wants the null space as dense columns, one per component, and
    has an absolute tolerance, where λ_2 may be 1e-12 of the largest eigenvalue.
    `tol` bounds the squared relative residual.
    """
    solver, equilibrium, size = Solver(network), Equilibrium(network), network.n_nodes
    # Spare vectors speed up the last of those wanted.
    width = min(count + min(count - 1, _SPARE), size - equilibrium.count)
    rows = _CHUNK * (size // _CHUNK + 1)
    mass = np.pad(network.mass, (0, rows - size))[:, None]
    # The best vectors so far, the last moves, and the preconditioned residuals.
    best, moves, fresh = basis = np.zeros((3, rows, width))
    images, weighted = np.zeros((2, rows, width))
    # The products of those blocks with each other, in energy and in mass.
    products = np.zeros((2, 3, width, 3, width))

    def precondition(residuals: np.ndarray) -> None:
        fresh[:] = residuals
        equilibrium.remove(solver.precondition(fresh)[:size])

    def measure(block: int) -> None:
        solver.apply(basis[block], images)
        np.multiply(basis[block], mass, out=weighted)
        for table, other in zip(products, (images, weighted), strict=True):
            column = (_chunks(basis).swapaxes(2, 3) @ _chunks(other)).sum(axis=1)
            table[:, :, block], table[block] = column, column.transpose(2, 0, 1)

    np.random.default_rng(0).random(out=moves[:size])
    moves[:size] -= 0.5
    moves[:size] /= np.sqrt(mass[:size])
    equilibrium.remove(moves[:size])
    precondition(moves * mass)
    stale = [1, 2]
    for turn in range(1, _MAX_ITERATIONS):
        for block in stale:
            measure(block)
        square = products.reshape(2, 3 * width, 3 * width)
        mixing = _ritz_vectors(square[0], square[1], width)
        if mixing.shape[1] < width:
            break
        own, old, new = np.split(mixing, 3)
        np.add(_times(moves, old, images), _times(fresh, new, weighted), out=moves)
        np.add(_times(best, own, images), moves, out=best)
        equilibrium.remove(best[:size])
        change = np.hstack([mixing, mixing, 0 * mixing])
        change[:width, width:] = 0
        square[:] = change.T @ square @ change

        solver.apply(best, images)
        np.multiply(best, mass, out=weighted)
        energies, norms = _dots(best, images), _dots(best, weighted)
        weighted *= energies / norms
        images -= weighted
        precondition(images)
        error = abs(_dots(images, fresh) / energies)[:count].max()
        if error <= tol:
            vectors = best[:size, :count] * np.sqrt(mass[:size] / norms[:count])
            return (energies / norms)[:count], vectors
        # Products that are only carried along gather rounding errors.
        stale = [0, 1, 2] if error < 1e-6 or turn % 8 == 0 else [2]
    raise AccuracyError(
        "The slowest eigenvalues did not converge. Ask for fewer modes, cap extreme "
        "weights, or leave them out with summary(spectrum=False)."
    )


def _chunks(blocks: np.ndarray) -> np.ndarray:
    return blocks.reshape(*blocks.shape[:-2], -1, _CHUNK, blocks.shape[-1])


def _times(block: np.ndarray, mixing: np.ndarray, out: np.ndarray) -> np.ndarray:
    np.matmul(_chunks(block), np.ascontiguousarray(mixing), out=_chunks(out))
    return out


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
