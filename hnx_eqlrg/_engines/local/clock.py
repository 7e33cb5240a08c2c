"""The time `t_c`, from the diagonal of the propagator.

Small regions give every diagonal entry, each a little too low. Large regions round
a sample of the nodes measure that shortfall, and the sample grows until the
correction is certain.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from ..._core.errors import AccuracyError
from ..entropy import crossing_time, entropy
from .columns import in_batches, sweep_diagonals
from .regions import Graph
from .twins import Quotient
from .workers import Workers

# One sweep covers the times within this factor of a guess.
_SPAN = 1.4
_PILOT_BATCHES = 16
# Thresholds of the small and the large regions, per unit of tolerance.
_COARSE, _FINE = 2.5, 0.1
# The heat capacity that those thresholds allow for.
_USUAL_CAPACITY = 0.2
_STANDARD_ERRORS = 6
# The degree of a series grows as the square root of the fastest rate times t.
_MAX_STIFFNESS = 1e11

_GRID = np.linspace(-1, 1, 129)


class _Window:
    """Functions of ln t round a centre, interpolated from a few times.

    The coordinate runs from -1 to 1, and derivatives are by ln t.
    """

    def __init__(self, centre: float, tol: float) -> None:
        self.centre = centre
        points = chebyshev.chebpts1(2 * math.ceil(-0.75 * math.log10(tol)) + 1)
        self.times = centre * _SPAN**points
        fit = np.linalg.inv(chebyshev.chebvander(points, len(points) - 1))
        self._series = [
            chebyshev.chebder(fit, order, 1 / math.log(_SPAN)) for order in range(3)
        ]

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
        return float(np.clip(at + step / math.log(_SPAN), -1, 1))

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


def find_time(
    quotient: Quotient, modes: float, tol: float, workers: Workers
) -> tuple[float, np.ndarray]:
    """`t_c`, and a lower bound on each class's h_ii at that time."""
    size = len(quotient.mass)
    t = _first_guess(quotient, modes)
    batches = in_batches(np.arange(size), quotient.mass * (1 + t * quotient.rate))
    shuffled = np.random.default_rng(0).permutation(len(batches))
    accuracy = tol
    piloting = len(batches) > 4 * _PILOT_BATCHES

    def sweep(chosen: np.ndarray, threshold: float) -> np.ndarray:
        error = 1e-3 * accuracy * modes / len(quotient.classes)
        arguments = graph, window.times, min(threshold * accuracy, 0.01), error
        return np.concatenate(workers.map(sweep_diagonals, chosen, *arguments))

    while True:
        _check(quotient, t, accuracy)
        window = _Window(t, min(accuracy, 1e-3))
        graph: Graph = quotient.at(t)
        hidden = quotient.hidden_trace(window.times)
        chosen = batches
        if piloting:
            chosen = batches[shuffled[: _PILOT_BATCHES + len(batches) // 256]]
        diagonals = sweep(chosen, _COARSE)
        coarse = diagonals.sum(axis=1)
        trace = hidden + coarse.sum(axis=0) * size / (chosen >= 0).sum()
        at = window.solve(trace, modes)
        if piloting or math.isinf(at):
            # A sample may never reach the target, so it gets only so far.
            piloting = piloting and math.isinf(at) and t * quotient.rate.mean() < 100
            t *= _SPAN ** float(np.clip(at, -1.8, 1.8))
            continue

        sensitivity = window.sensitivity(trace, at)
        shortfall = np.empty((0, len(window.times)))
        count = _PILOT_BATCHES + len(batches) // 128
        while True:
            sample = shuffled[len(shortfall) : count]
            fine = sweep(batches[sample], _FINE).sum(axis=1)
            shortfall = np.concatenate([shortfall, fine - coarse[sample]])
            share = len(shortfall) / len(batches)
            deviation = (shortfall @ sensitivity).std()
            deviation *= math.sqrt(len(batches) * (1 - share) / share)
            if _STANDARD_ERRORS * deviation <= tol:
                break
            count *= 2
        trace += shortfall.sum(axis=0) / share
        at = window.solve(trace, modes)
        t *= _SPAN ** float(np.clip(at, -1, 1))
        if math.isinf(at):
            accuracy /= 2
            continue
        # Where the entropy is flat, the same error moves t_c further.
        needed = tol * window.heat_capacity(trace, at) / _USUAL_CAPACITY
        if accuracy <= 2 * needed:
            diagonal = np.empty(size)
            diagonal[batches[batches >= 0]] = (diagonals @ window.weights(at)[0])[
                batches >= 0
            ]
            # No node ever has less heat than at equilibrium.
            lowest = 1 / quotient.mass.sum()
            return t, np.maximum((diagonal - 2e-3 * accuracy) / quotient.mass, lowest)
        accuracy = max(needed, accuracy / 100)


def _first_guess(quotient: Quotient, modes: float) -> float:
    """The time for a spectrum that is just the Laplacian's diagonal."""
    rates = quotient.member_rate[:: 1 + len(quotient.classes) // 1000]
    rates = np.append(rates, 0.0)
    target = math.log(max(modes / len(quotient.classes) * len(rates), 1.5))
    return (
        crossing_time(lambda t: entropy(rates, t) - target, 1 / rates.mean(), 0.05) / 2
    )


def _check(quotient: Quotient, t: float, accuracy: float) -> None:
    if accuracy < 1e-10:
        raise AccuracyError(
            "The sparse engine cannot place t_c, because the entropy is flat at its "
            "target. Change kappa slightly, or use engine='dense'."
        )
    if t * quotient.rate.max() > _MAX_STIFFNESS:
        raise AccuracyError(
            "The weights span too many orders of magnitude for the sparse engine. "
            "Cap the largest ones, or use engine='dense'."
        )
