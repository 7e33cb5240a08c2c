"""From pairs of twin classes to pairs of the network's own rows."""

import math
from typing import NamedTuple

import numpy as np

from ...._core.arrays import leaders
from ...._runtime.jit import inner_kernel, kernel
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


def member_pairs(
    listed: Pairs, low: np.ndarray, high: np.ndarray, members: Members, floor: float
) -> Pairs:
    """Enough pairs of rows to give the single linkage of them all, above `floor`.

    `listed` bounds h_ij between classes, and `low` and `high` bound h_ii. Classes
    meet through their representatives. Any other row needs only its nearest partner,
    which all its twins share: the nearest by the lower bounds, or by the upper ones.
    """
    n_listed, size, n_rows = len(listed.first), len(low), len(members.classes)
    # After the listed pairs come each class's pair with itself.
    heat = np.empty((2, n_listed + size))
    heat[0, :n_listed], heat[1, :n_listed] = listed.low, listed.high
    heat[0, n_listed:] = np.maximum(low - members.survival, 0)
    heat[1, n_listed:] = high - members.survival
    bounds = _Bounds(heat, np.empty((2, n_rows)))
    _fill_scales(members, low, high, bounds.scale)
    nearest = _nearest_partners(listed.first, listed.second, members, bounds)
    room = n_listed + 2 * (n_rows - size)
    pairs = Pairs(*np.empty((2, room), np.intp), *np.empty((2, room)))
    count = _list(listed.first, listed.second, members, bounds, *nearest, floor, pairs)
    return Pairs(*(column[:count] for column in pairs))


class _Bounds(NamedTuple):
    """A row for the lower bounds, and one for the upper."""

    heat: np.ndarray  # By pair of classes: h_ij.
    scale: np.ndarray  # By row of the network: 1 / sqrt(h_ii).


@inner_kernel
def _fill_scales(
    members: Members, low: np.ndarray, high: np.ndarray, scale: np.ndarray
) -> None:
    for row in range(len(members.classes)):
        own, excess = members.classes[row], members.excess[row]
        margin = 1 + members.bin_error[own]
        scale[0, row] = 1 / math.sqrt(high[own] + excess) / margin
        scale[1, row] = 1 / math.sqrt(low[own] + excess) * margin


@kernel
def _nearest_partners(
    first: np.ndarray, second: np.ndarray, members: Members, bounds: _Bounds
) -> tuple[np.ndarray, np.ndarray]:
    """By bound and class with twins: the nearest row, and the pair that leads there."""
    best, (heat, scale) = members.representative, bounds
    size, n_listed = len(best), len(first)
    score, has_twins = np.empty((2, size)), np.zeros(size, np.bool_)
    partner, via = np.empty((2, size), np.intp), np.empty((2, size), np.intp)
    for row in range(len(members.classes)):
        own = members.classes[row]
        if row != best[own]:
            has_twins[own] = True
    for own in range(size):
        for end in range(2):
            via[end, own], partner[end, own] = n_listed + own, best[own]
            score[end, own] = heat[end, n_listed + own] * scale[end, best[own]]
    for pair in range(n_listed):
        a, b = first[pair], second[pair]
        for own, other in ((a, b), (b, a)):
            if not has_twins[own]:
                continue
            for end in range(2):
                value = heat[end, pair] * scale[end, best[other]]
                if value > score[end, own]:
                    score[end, own], via[end, own] = value, pair
                    partner[end, own] = best[other]
    return partner, via


@inner_kernel
def _list(
    first: np.ndarray,
    second: np.ndarray,
    members: Members,
    bounds: _Bounds,
    partner: np.ndarray,
    via: np.ndarray,
    floor: float,
    pairs: Pairs,
) -> int:
    """Fill in `pairs`, and return how many there are."""
    best, count = members.representative, 0
    for pair in range(len(first)):
        a, b = best[first[pair]], best[second[pair]]
        count += _put(pairs, count, a, b, pair, bounds) >= floor
    for row in range(len(members.classes)):
        own = members.classes[row]
        if row == best[own]:
            continue
        for end in range(1 if via[0, own] == via[1, own] else 2):
            other, pair = partner[end, own], via[end, own]
            count += _put(pairs, count, row, other, pair, bounds) >= floor
    return count


@inner_kernel
def _put(pairs: Pairs, place: int, a: int, b: int, pair: int, bounds: _Bounds) -> float:
    """Write down two rows whose classes make `pair`. Returns the upper bound."""
    heat, scale = bounds
    pairs.first[place], pairs.second[place] = a, b
    pairs.low[place] = min(heat[0, pair] * scale[0, a] * scale[0, b], 1.0)
    pairs.high[place] = min(heat[1, pair] * scale[1, a] * scale[1, b], 1.0)
    return pairs.high[place]
