"""The least change of the weights that gives the slowest modes their original rates."""

from typing import NamedTuple

import numpy as np

from . import tuning
from .links import Links

# The largest move of a weight's logarithm for which the linear model is trusted.
_TRUSTED = 0.7


class Weights(NamedTuple):
    """A change of the weights with the original's slowest rate, and its other rates."""

    change: np.ndarray
    # The slowest rates, the spare ones included, and their modes' densities.
    rates: np.ndarray
    modes: np.ndarray
    # The logarithm of each rate over the nearest value that it should have.
    gaps: np.ndarray

    @property
    def rate_error(self) -> float:
        return float(np.expm1(abs(self.gaps).max()))


def on_original_clock(links: Links, change: np.ndarray, goal: np.ndarray) -> Weights:
    """All weights scaled alike, so that the slowest rate is `goal[0]`."""
    rates, modes = links.modes(change, len(goal) + tuning.SPARE_MODES)
    factor = goal[0] / rates[0]
    rates = factor * rates
    wanted = np.maximum(rates, goal[-1])
    wanted[: len(goal)] = goal[: len(rates)]
    return Weights(change + np.log(factor), rates, modes, np.log(rates / wanted))


def with_original_rates(
    links: Links, start: Weights, goal: np.ndarray, freedom: np.ndarray
) -> Weights:
    """Gauss-Newton on `∂λ / ∂w = drop²`, moving each link as far as its `freedom`."""
    best, trusted = start, _TRUSTED
    for _ in range(tuning.RATE_MOVES):
        if best.rate_error <= tuning.RATE_TOLERANCE:
            break
        # A spare mode matters only once it is near the others.
        count = max(np.count_nonzero(best.rates < 1.05 * goal[-1]), len(goal))
        slopes = links.drops(best.modes[:, :count]) ** 2 / best.rates[:count]
        slopes *= (links.weights(best.change) * freedom)[:, None]
        # Scaling all weights alike costs nothing, so only differences must be mended.
        slopes -= slopes.mean(axis=1, keepdims=True)
        gaps = best.gaps[:count] - best.gaps[:count].mean()
        move = -freedom * np.linalg.lstsq(slopes.T, gaps, rcond=1e-3)[0]
        length = abs(move).max()
        if not length:
            break
        move *= min(1, trusted / length)
        tried = on_original_clock(links, best.change + move, goal)
        if _scatter(tried, count) < _scatter(best, count):
            best, trusted = tried, min(2 * trusted, _TRUSTED)
        else:
            # Rates that nearly coincide mix their modes, which the slopes do not know.
            trusted = min(trusted, length) / 3
    return best


def _scatter(weights: Weights, count: int) -> float:
    gaps = weights.gaps
    return float(gaps[:count].var() * count + gaps[count:] @ gaps[count:])
