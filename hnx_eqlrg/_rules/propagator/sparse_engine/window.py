"""The entropy near a guessed time, from the trace at a few times."""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev

from .tuning import WINDOW_SPAN

_HALF_WIDTH = math.log(WINDOW_SPAN)
_GRID = np.linspace(-1, 1, 129)


class Window:
    """Functions of ln t round a centre, interpolated from a few times.

    The coordinate runs from -1 to 1, and derivatives are by ln t.
    """

    def __init__(self, centre: float, n_points: int) -> None:
        points, self._series = _interpolation(n_points)
        self.centre = centre
        self.times = centre * WINDOW_SPAN**points

    def resolves(self, trace: np.ndarray, accuracy: float) -> bool:
        """Whether there are enough times to interpolate this trace and its slope."""
        return abs(self._series[1][-1] @ trace) <= accuracy * trace.min()

    def error(self) -> float:
        """The most that interpolation is off for `exp(-λ t)`, whatever the rate."""
        return _interpolation_error(len(self.times))

    def time(self, at: float) -> float:
        """The time at a coordinate. Beyond the window, the centre of the next one."""
        return self.centre * WINDOW_SPAN ** min(max(at, -1.8), 1.8)

    def weights(self, at: float | np.ndarray) -> list[np.ndarray]:
        """What to multiply values by, for the function and its two derivatives."""
        powers = np.cos(np.multiply.outer(np.arccos(at), np.arange(len(self.times))))
        return [powers[..., : len(series)] @ series for series in self._series]

    def solve(self, trace: np.ndarray, modes: float) -> float:
        """Where the entropy is `ln(modes)`: -inf or inf if outside the window."""
        z, slope, _ = (weights @ trace for weights in self.weights(_GRID))
        excess = np.log(np.maximum(z, 1e-300) / modes) - slope / z
        if excess[0] < 0 or excess[-1] > 0:
            return -math.inf if excess[0] < 0 else math.inf
        at = np.interp(0, -excess, _GRID)
        z, slope, _ = (weights @ trace for weights in self.weights(at))
        step = (math.log(z / modes) - slope / z) / self.heat_capacity(trace, at)
        return float(np.clip(at + step / _HALF_WIDTH, -1, 1))

    def heat_capacity(self, trace: np.ndarray, at: float) -> float:
        z, slope, bend = (weights @ trace for weights in self.weights(at))
        return max((bend - slope) / z - (slope / z) ** 2, 1e-300)

    def sensitivity(self, trace: np.ndarray, at: float) -> np.ndarray:
        """The change in ln t_c per change in each value of the trace."""
        value, derivative, _ = self.weights(at)
        z, slope = value @ trace, derivative @ trace
        return (
            (value * (1 + slope / z) - derivative) / z / self.heat_capacity(trace, at)
        )


def points_for(accuracy: float) -> int:
    """How many times give the slope of one mode well within `accuracy`."""
    for count in range(7, 15, 2):
        # Markov's inequality, from the values to the slope.
        if _interpolation_error(count) * count**2 / _HALF_WIDTH < accuracy / 30:
            return count
    return 15


@functools.cache
def _interpolation_error(count: int) -> float:
    window, rates = Window(1.0, count), np.geomspace(0.01, 100, 100)
    fitted = window.weights(_GRID)[0] @ np.exp(-np.outer(window.times, rates))
    return float(abs(fitted - np.exp(-np.outer(WINDOW_SPAN**_GRID, rates))).max())


@functools.cache
def _interpolation(count: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """Chebyshev points, and the maps from values there to three series."""
    points = chebyshev.chebpts1(count)
    fit = np.linalg.inv(chebyshev.chebvander(points, count - 1))
    return points, [chebyshev.chebder(fit, k, 1 / _HALF_WIDTH) for k in range(3)]
