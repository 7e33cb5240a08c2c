"""`exp(-Q t)` on a region, as a Chebyshev series in `1 - 2 Q / bound`."""

import math

import numpy as np

from ..jit import kernel
from .lanes import LANES, load, splat, store
from .regions import DISCOUNT, Operator

_EPS = np.finfo(float).eps


@kernel
def coefficients(x: float, size: int) -> np.ndarray:
    """The series of `exp(x (y - 1))` on [-1, 1]; the last terms are only rough.

    They are scaled Bessel functions, by Miller's backward recurrence.
    """
    terms = np.empty(size)
    ratio = 0.0
    for k in range(size - 1, 0, -1):
        terms[k] = ratio = x / (2 * k + x * ratio)
    terms[0] = 1.0
    term = 2.0
    for k in range(1, size):
        terms[k] = term = term * terms[k]
    return terms / terms.sum()


@kernel
def series(x: float, error: float) -> tuple[np.ndarray, int]:
    """More than enough terms, and how many of them come within `error`."""
    digits = 8 - math.log(error)
    size = int(math.sqrt(2 * x * digits) + digits / 3) + 3
    terms = coefficients(x, size)
    tail = 0.0
    while size > 2 and tail + terms[size - 1] < error / 2:
        size -= 1
        tail += terms[size]
    return terms, size


@kernel
def rounding_error(x: float, degree: int) -> float:
    return _EPS * (degree + 4 * x)


@kernel
def zero_lanes(rows: int) -> np.ndarray:
    """Rows that start on cache lines; a straddling vector costs double."""
    flat = np.zeros(rows * LANES + 8)
    skip = -(flat.ctypes.data // 8) % 8
    return flat[np.intp(skip) : np.intp(skip) + rows * LANES].reshape(rows, LANES)


@kernel
def moments(
    operator: Operator,
    masses: np.ndarray,
    start: np.ndarray,
    degree: int,
    stop: np.ndarray,
) -> np.ndarray:
    """Row k has `start' M T(k) start` for each lane. Overwrites `start`.

    Each product gives two rows, by T(2k) = 2 T(k)² - 1 and its odd counterpart.
    """
    last, before = start, zero_lanes(len(masses))
    steps = (degree + 1) // 2
    result = np.zeros((2 * steps + 1, LANES))
    norm = splat(0.0)
    for row, mass in enumerate(masses):
        norm = norm + splat(mass) * load(start, row) * load(start, row)
    store(result, 0, norm)
    for k in range(steps):
        if stop[0]:
            break
        _advance(operator, last, before, 1.0 if k else 0.5)
        last, before = before, last
        odd = even = splat(0.0)
        for row, mass in enumerate(masses):
            weighted = splat(mass) * load(last, row)
            odd = odd + weighted * load(before, row)
            even = even + weighted * load(last, row)
        store(result, 2 * k + 1, odd + odd - load(result, 1) if k else odd)
        store(result, 2 * k + 2, even + even - norm)
    return result


@kernel
def propagate(
    operator: Operator,
    start: np.ndarray,
    terms: np.ndarray,
    other_terms: np.ndarray,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Two series of equal length applied to `start`, which is overwritten."""
    size = len(start)
    current, other = start, zero_lanes(size)
    first, second = zero_lanes(size), zero_lanes(size)
    # Two degrees at a time, which halves the traffic to the two sums.
    for k in range(0, len(terms), 2):
        if stop[0]:
            break
        if k:
            _advance(operator, other, current, 1.0)
        _advance(operator, current, other, 1.0 if k else 0.5)
        paired = k + 1 < len(terms)
        a, b = splat(terms[k]), splat(terms[k + 1] if paired else 0.0)
        c, d = splat(other_terms[k]), splat(other_terms[k + 1] if paired else 0.0)
        for row in range(size):
            even, odd = load(current, row), load(other, row)
            store(first, row, load(first, row) + a * even + b * odd)
            store(second, row, load(second, row) + c * even + d * odd)
    return first, second


@kernel
def _advance(
    operator: Operator, last: np.ndarray, before: np.ndarray, scale: float
) -> None:
    """The three-term recurrence: overwrite `before` with the degree after `last`."""
    indptr, indices, values = operator.indptr, operator.indices, operator.values
    for row, diagonal in enumerate(operator.diagonal):
        new = splat(diagonal) * load(last, row) - load(before, row)
        for link in range(indptr[row], indptr[row + 1]):
            new = new + splat(values[link]) * load(last, indices[link])
        store(before, row, splat(scale) * new)


@kernel
def discounted(terms: np.ndarray, x: float) -> tuple[np.ndarray, float]:
    """The series of the mean of `exp(-Q s - DISCOUNT s / t)` over `s` up to `t`.

    It is `(1 - d exp(-Q t)) / (DISCOUNT + Q t)`, which Clenshaw's recurrence divides
    out of the exponential's `terms`. Also returns `d`, about `exp(-DISCOUNT)`.
    """
    pole = 1 + DISCOUNT / x
    quotient = np.zeros(len(terms) + 1)
    for k in range(len(terms) - 2, -1, -1):
        quotient[k] = terms[k + 1] + 2 * pole * quotient[k + 1] - quotient[k + 2]
    decay = 1 / (terms[0] + pole * quotient[0] - quotient[1])
    quotient[1:] *= 2
    return quotient[:-1] * (decay / x), decay
