"""`exp(-L t) x` at many times, from the shortest to far beyond `1 / λ_2`."""

import math

import numpy as np
from scipy import linalg, sparse, special

from .._core.network import Network, components_of
from .._errors import AccuracyError
from .dense import check_size, eigvals, positive_propagator
from .equilibrium import Equilibrium

_SMALL = 1000
_TOLERANCE = 1e-11
# Half the spectrum's width times t. A polynomial needs about 7 √x products.
_POLYNOMIAL_REACH = 5e4
# One Krylov space serves the times within this factor.
_WINDOW = 10.0
_MAX_KRYLOV = 100


def evolve(network: Network, states: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Evolve the columns of `states` (N, k). The result has shape (times, N, k)."""
    if network.directed:
        check_size(network, 5, "Use a coarser level.")
        laplacian = network.laplacian.toarray()
        # Squaring compounds rounding, so stop where all has decayed anyway.
        rates = eigvals(laplacian, symmetric=False).real[components_of(network)[0] :]
        settled = np.minimum(times, 100 / rates[0] if rates.size else 0)
        return np.array([positive_propagator(laplacian, t) @ states for t in settled])
    root = np.sqrt(network.mass)
    decaying = (Equilibrium(network).removed(states.T / root) * root).T
    result = np.empty((len(times), *states.shape))
    laplacian = network.laplacian
    if network.n_nodes <= _SMALL:
        rates, vectors = linalg.eigh(laplacian.toarray())
        result[:] = vectors @ (
            _decay(times, rates)[:, :, None] * (vectors.T @ decaying)
        )
        return result + (states - decaying)
    half_width = max(laplacian.diagonal().max(), 1e-300)
    early = times * half_width <= _POLYNOMIAL_REACH
    if early.any():
        result[early] = _chebyshev(laplacian, half_width, decaying, times[early])
    pending = ~early
    while pending.any():
        window = pending & (times <= _WINDOW * times[pending].min())
        result[window] = _shift_invert(network, decaying, times[window])
        pending &= ~window
    return result + (states - decaying)


def _decay(times: np.ndarray, rates: np.ndarray) -> np.ndarray:
    return np.exp(-np.outer(times, np.maximum(rates, 0)))


def _chebyshev(
    laplacian: sparse.csr_array,
    half_width: float,
    states: np.ndarray,
    times: np.ndarray,
) -> np.ndarray:
    digits = 5 - math.log(_TOLERANCE)
    degree = int(math.sqrt(2 * half_width * times.max() * digits) + digits / 3)
    terms = 2 * special.ive(np.arange(degree + 1), half_width * times[:, None])
    terms[:, 0] /= 2
    operator = sparse.eye_array(len(states), format="csr") - laplacian / half_width
    result = np.zeros((len(times), states.size))
    current, previous = states, operator @ states
    # Summing several degrees at once makes it one matrix product.
    for block in np.array_split(terms, 1 + degree // 16, axis=1):
        vectors = np.empty((block.shape[1], *states.shape))
        for vector in vectors:
            vector[:] = current
            current, previous = 2 * (operator @ current) - previous, current
        unfinished = block[:, 0] > 1e-20
        result[unfinished] += block[unfinished] @ vectors.reshape(len(vectors), -1)
    return result.reshape(len(times), *states.shape)


def _shift_invert(
    network: Network, states: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """Lanczos on `(1 + L / shift)⁻¹`, whose cost does not grow with the time."""
    from .solver import Solver

    shift = 5 / times.min()
    solver, root = Solver(network, shift), np.sqrt(network.mass)
    result = np.zeros((len(times), *states.shape))
    basis = np.empty((_MAX_KRYLOV + 1, len(states)))
    for column, state in enumerate(states.T):
        if not (norm := np.linalg.norm(state)):
            continue
        basis[0] = state / norm
        projected = np.zeros((_MAX_KRYLOV, _MAX_KRYLOV))
        previous = np.zeros((len(times), _MAX_KRYLOV))
        for size in range(1, _MAX_KRYLOV + 1):
            vector = shift * root * solver.solve(root * basis[size - 1], _TOLERANCE)
            for _ in range(2):
                overlaps = basis[:size] @ vector
                vector -= overlaps @ basis[:size]
                projected[size - 1, :size] += overlaps
            values, vectors = np.linalg.eigh(projected[:size, :size])
            rates = shift * (1 / np.maximum(values, 1e-100) - 1)
            weights = (_decay(times, rates) * vectors[0]) @ vectors.T
            change = abs(weights - previous[:, :size]).max()
            previous[:, :size] = weights
            length = np.linalg.norm(vector)
            if length < _TOLERANCE or (size > 8 and change < _TOLERANCE):
                break
            basis[size] = vector / length
        else:
            raise AccuracyError(
                f"Diffusion did not converge at t={times.min():g}, because the weights "
                "span too many orders of magnitude. Cap the extreme ones."
            )
        result[:, :, column] = norm * weights @ basis[:size]
    return result
