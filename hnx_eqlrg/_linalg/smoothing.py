"""One backward Euler step of diffusion, for many states at once."""

import numpy as np

from .._core.network import Network
from .._errors import AccuracyError
from .._runtime.interruption import is_abandoned
from .._runtime.jit import kernel
from .solver import Solver

_MAX_ITERATIONS = 1000


class Smoother:
    """`(1 + L / shift)⁻¹` on densities `u = M^(-1/2) x`, which are columns."""

    def __init__(self, network: Network, shift: float) -> None:
        self._solver = Solver(network, shift)
        self._leak = shift * network.mass[:, None]

    def __call__(
        self, densities: np.ndarray, rtol: float, guess: np.ndarray | None = None
    ) -> np.ndarray:
        """By conjugate gradients, to `rtol` of the columns' joint energy norm."""
        size, width = densities.shape
        # The solver needs a spare last row.
        solution, residual, improved, direction, image = np.zeros((5, size + 1, width))
        sources = self._leak * densities
        residual[:size] = sources
        total = 0.0
        if guess is not None:
            solution[:size] = guess
            residual -= self._solver.apply(solution, image)
            total = abs(np.vdot(sources, guess))
        previous = np.zeros(width)
        for _ in range(_MAX_ITERATIONS):
            improved[:] = residual
            energy = _dots(residual, self._solver.precondition(improved))
            total = max(total, energy.sum())
            if energy.sum() <= rtol**2 * total or is_abandoned():
                return solution[:size]
            _add(improved, _ratio(energy, previous), direction)
            direction, improved, previous = improved, direction, energy
            self._solver.apply(direction, image)
            step = _ratio(energy, _dots(direction, image))
            _add(solution, step, direction)
            _add(residual, -step, image)
        raise AccuracyError(
            "A linear solve did not converge, because the weights span too many "
            "orders of magnitude. Cap the extreme ones."
        )


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return above / np.where(below > 0, below, np.inf)


@kernel
def _dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    sums = np.zeros(a.shape[1])
    for row in range(len(a)):
        for k in range(a.shape[1]):
            sums[k] += a[row, k] * b[row, k]
    return sums


@kernel
def _add(total: np.ndarray, factors: np.ndarray, columns: np.ndarray) -> None:
    for row in range(len(total)):
        for k in range(total.shape[1]):
            total[row, k] += factors[k] * columns[row, k]
