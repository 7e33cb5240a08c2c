"""Functions of a rate `x` as sums of a few fractions: ``Re Σ c / (z + x)``."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

# Each row minimizes the squared error of exp(-x t) for t = 0.97, 1 and 1.03, weighted
# by 1 + x / 4. The errors are 4e-7, 7e-9, 1e-10 and 2e-12.
# fmt: off
_POLES = {
    4: (2.49959+1.05585j, 1.576+3.18134j, -0.43813+5.35802j, -4.11291+7.68182j),
    5: (3.192164+1.064182j, 2.453811+3.201676j, 0.896665+5.370474j,
        -1.697396+7.610223j, -5.949366+10.031928j),
    6: (3.9135643+1.0777046j, 3.2944271+3.2398786j, 2.0104623+5.4242734j,
        -0.050079+7.6538641j, -3.133246+9.9735165j, -7.9009259+12.5103418j),
    7: (4.69762293+1.08597555j, 4.1694775+3.26243643j, 3.08460948+5.45347154j,
        1.37708029+7.67292847j, -1.08154425+9.94392971j, -4.55468807+12.31405384j,
        -9.73287844+14.9193991j),
}
# fmt: on
COUNTS = tuple(_POLES)
# In the logarithm of time: how far poles are at their best, and worth a try.
CENTRED, NEAR = 0.03, 0.3

# Chebyshev points, stretched over all rates.
_GRID = 9 * np.tan(np.pi * (np.arange(200) + 0.5) / 400) ** 2


class Fit(NamedTuple):
    residues: np.ndarray
    # At any rate, the error is at most this times the envelope ``Re 1 / (z[0] + x)``.
    error: float


class Poles(NamedTuple):
    """Poles that suit times near `time`."""

    n_poles: int
    time: float

    @property
    def shifts(self) -> np.ndarray:
        return np.array(_POLES[self.n_poles]) / self.time

    def fit(self, function: Callable[[np.ndarray], np.ndarray]) -> Fit:
        envelope, basis, orthogonal, triangular = _least_squares(self.n_poles)
        wanted = function(_GRID / self.time) / envelope
        parts = solve_triangular(triangular, wanted @ orthogonal, check_finite=False)
        residues = parts[: self.n_poles] - 1j * parts[self.n_poles :]
        # The grid may just miss a peak.
        error = 1.1 * abs(basis @ parts - wanted).max()
        return Fit(residues / self.time, error / self.time)

    def decay(self, t: float) -> Fit:
        return self.fit(lambda rates: np.exp(-t * rates))


@functools.cache
def _least_squares(count: int) -> tuple[np.ndarray, ...]:
    fractions = 1 / (np.array(_POLES[count]) + _GRID[:, None])
    envelope = fractions[:, 0].real
    basis = np.hstack([fractions.real, fractions.imag]) / envelope[:, None]
    return envelope, basis, *np.linalg.qr(basis)
