"""The time at which the entropy of a spectrum falls to a target."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from ..._errors import AccuracyError


def entropy(rates: np.ndarray, t: float) -> float:
    """``ln Z + t <λ>``. Complex rates come in conjugate pairs, so it is real."""
    weights = np.exp(-t * rates)
    z = weights.sum().real
    return math.log(z) + t * (rates * weights).sum().real / z


def crossing_time(excess: Callable[[float], float], start: float, rtol: float) -> float:
    """The time near `start` at which a decreasing function crosses zero."""
    early = late = start
    while excess(late) > 0:
        early, late = late, 2 * late
        if late > 1e30 * start:
            raise AccuracyError(
                "No time reaches the entropy target, because some weights are too "
                "small beside the others. Remove them, or lower kappa * f."
            )
    while excess(early) <= 0 and early > 1e-30 * start:
        early, late = early / 2, early
    return brentq(excess, early, late, xtol=rtol * early, rtol=max(rtol, 1e-15))
