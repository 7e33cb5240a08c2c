"""Chebyshev polynomials of a variable `y` that maps the rates `Q` to [-1, 1].

Without a resolvent, `y = 1 - 2 Q / bound`. With one, `y` is linear in it instead.
"""

import math
from typing import NamedTuple

import numpy as np

from .._runtime.jit import inner_kernel, kernel
from .lanes import LANES, load, splat, store, zero_lanes
from .operator import Operator
from .resolvent import Resolvent, solve


class Variable(NamedTuple):
    """All that it takes to multiply by `y`."""

    masses: np.ndarray
    operator: Operator
    resolvent: Resolvent


@kernel
def rates_at(variable: Variable, angles: np.ndarray) -> np.ndarray:
    """The rates at which `y` is the cosine of these angles."""
    shift, bound = variable.resolvent.shift, variable.operator.bound
    rates = np.empty(len(angles))
    for k in range(len(angles)):
        fall = math.sin(angles[k] / 2) ** 2
        rates[k] = fall / ((1 - fall) / shift + 1 / bound)
    return rates


@kernel
def moments(
    variable: Variable, start: np.ndarray, degree: int, stop: np.ndarray
) -> np.ndarray:
    """Row k has `start' M T(k) start` for each lane. Overwrites `start`.

    Each product gives two rows, by T(2k) = 2 T(k)² - 1 and its odd counterpart.
    """
    last, before = start, zero_lanes(len(start))
    scratch = zero_lanes(len(variable.resolvent.order))
    steps = (degree + 1) // 2
    result = np.zeros((2 * steps + 1, LANES))
    norm = splat(0.0)
    for row, mass in enumerate(variable.masses):
        norm = norm + splat(mass) * load(start, row) * load(start, row)
    store(result, 0, norm)
    for k in range(steps):
        if stop[0]:
            break
        _advance(variable, last, before, 1.0 if k else 0.5, scratch)
        last, before = before, last
        odd = even = splat(0.0)
        for row, mass in enumerate(variable.masses):
            weighted = splat(mass) * load(last, row)
            odd = odd + weighted * load(before, row)
            even = even + weighted * load(last, row)
        store(result, 2 * k + 1, odd + odd - load(result, 1) if k else odd)
        store(result, 2 * k + 2, even + even - norm)
    return result


@kernel
def propagate(
    variable: Variable, start: np.ndarray, terms: np.ndarray, stop: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The three series in `terms`, applied to `start`, which is overwritten."""
    size = len(start)
    current, other = start, zero_lanes(size)
    scratch = zero_lanes(len(variable.resolvent.order))
    sums = zero_lanes(size), zero_lanes(size), zero_lanes(size)
    length = terms.shape[1]
    # Two degrees at a time, which halves the traffic to the sums.
    for k in range(0, length, 2):
        if stop[0]:
            break
        if k:
            _advance(variable, other, current, 1.0, scratch)
        _advance(variable, current, other, 1.0 if k else 0.5, scratch)
        _accumulate(sums, terms, k, current, other)
    return sums


@inner_kernel
def _accumulate(
    sums: tuple[np.ndarray, np.ndarray, np.ndarray],
    terms: np.ndarray,
    k: int,
    even: np.ndarray,
    odd: np.ndarray,
) -> None:
    """Add the degrees `k` and `k + 1` to each sum."""
    more = k + 1 < terms.shape[1]
    a, b, c = sums
    a0, a1 = splat(terms[0, k]), splat(terms[0, k + 1] if more else 0.0)
    b0, b1 = splat(terms[1, k]), splat(terms[1, k + 1] if more else 0.0)
    c0, c1 = splat(terms[2, k]), splat(terms[2, k + 1] if more else 0.0)
    for row in range(len(even)):
        x, y = load(even, row), load(odd, row)
        store(a, row, load(a, row) + (a0 * x + a1 * y))
        store(b, row, load(b, row) + (b0 * x + b1 * y))
        store(c, row, load(c, row) + (c0 * x + c1 * y))


@inner_kernel
def _advance(
    variable: Variable,
    last: np.ndarray,
    before: np.ndarray,
    scale: float,
    scratch: np.ndarray,
) -> None:
    """The three-term recurrence: overwrite `before` with the degree after `last`."""
    indptr, indices, values, diagonal, bound = variable.operator
    shift = variable.resolvent.shift
    if shift == math.inf:
        for row, own in enumerate(diagonal):
            new = splat(own) * load(last, row) - load(before, row)
            for link in range(indptr[row], indptr[row + 1]):
                new = new + splat(values[link]) * load(last, indices[link])
            store(before, row, splat(scale) * new)
        return
    gain = 4 * (1 + shift / bound)  # 2 y = 2 - gain (1 - R)
    for row, mass in enumerate(variable.masses):
        store(scratch, row, splat(gain * shift * mass) * load(last, row))
    solve(variable.resolvent, scratch)
    for row in range(len(last)):
        new = load(scratch, row) + splat(2 - gain) * load(last, row) - load(before, row)
        store(before, row, splat(scale) * new)
