"""From pairs of twin classes to pairs of the network's own rows."""

import math
from typing import NamedTuple

import numpy as np

from ...._core.arrays import leaders
from ...._runtime.jit import kernel
from ..linkage import Pairs
from .twins import Quotient


class Members(NamedTuple):
    """How the rows of a network differ from their classes, at one time."""

    # By row: its class, and its h_ii minus that of the class.
    classes: np.ndarray
    excess: np.ndarray
    # By class: its row of least h_ii, which is the most similar to any node.
    representative: np.ndarray
    # By class: the part of h_ii that has never left, and so no twin shares.
    survival: np.ndarray
    # By class, as in `Quotient`.
    bin_error: np.ndarray


def members_at(quotient: Quotient, t: float) -> Members:
    survival = np.exp(-t * quotient.rate) / quotient.mass
    own = np.exp(-t * quotient.member_rate) / quotient.member_mass
    classes = quotient.classes
    best = leaders(classes, 1 / (own + 1e-300))
    return Members(classes, own - survival[classes], best, survival, quotient.bin_error)


@kernel
def member_pairs(
    listed: Pairs, low: np.ndarray, high: np.ndarray, members: Members, floor: float
) -> Pairs:
    """Enough pairs of rows to give the single linkage of them all, above `floor`.

    `listed` bounds h_ij between classes, and `low` and `high` bound h_ii. Classes
    meet through their representatives. Any other row needs only its nearest partner,
    which all its twins share: the nearest by the lower bounds, or by the upper ones.
    """
    classes, excess, best, survival, bin_error = members
    size = len(best)
    scale = np.empty((2, len(classes)))
    for row, own in enumerate(classes):
        scale[0, row] = 1 / math.sqrt(high[own] + excess[row]) / (1 + bin_error[own])
        scale[1, row] = 1 / math.sqrt(low[own] + excess[row]) * (1 + bin_error[own])

    # After the listed pairs come each class's pair with itself.
    n_listed = len(listed.first)
    kernel_bounds = np.empty((2, n_listed + size))
    kernel_bounds[0, :n_listed], kernel_bounds[1, :n_listed] = listed.low, listed.high
    score = np.empty((2, size))
    via, partner = np.empty((2, size), np.intp), np.empty((2, size), np.intp)
    for own in range(size):
        kernel_bounds[0, n_listed + own] = max(low[own] - survival[own], 0.0)
        kernel_bounds[1, n_listed + own] = high[own] - survival[own]
        for end in range(2):
            via[end, own], partner[end, own] = n_listed + own, best[own]
            score[end, own] = kernel_bounds[end, n_listed + own] * scale[end, best[own]]
    has_twins = np.bincount(classes) > 1
    for pair in range(n_listed):
        a, b = listed.first[pair], listed.second[pair]
        for own, other in ((a, b), (b, a)):
            for end in range(2 if has_twins[own] else 0):
                value = kernel_bounds[end, pair] * scale[end, best[other]]
                if value > score[end, own]:
                    score[end, own], via[end, own] = value, pair
                    partner[end, own] = best[other]

    room = n_listed + 2 * (len(classes) - size)
    rows, bounds = np.empty((2, room), np.intp), np.empty((2, room))

    def put(count: int, a: int, b: int, pair: int) -> int:
        rows[0, count], rows[1, count] = a, b
        for end in range(2):
            value = kernel_bounds[end, pair] * scale[end, a] * scale[end, b]
            bounds[end, count] = min(value, 1.0)
        return count + (bounds[1, count] >= floor)

    count = 0
    for pair in range(n_listed):
        count = put(count, best[listed.first[pair]], best[listed.second[pair]], pair)
    for row, own in enumerate(classes):
        if row != best[own]:
            count = put(count, row, partner[0, own], via[0, own])
            if via[1, own] != via[0, own]:
                count = put(count, row, partner[1, own], via[1, own])
    return Pairs(rows[0, :count], rows[1, :count], bounds[0, :count], bounds[1, :count])
