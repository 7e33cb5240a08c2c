"""`exp(-Q t)` on a region, as a Chebyshev series in `1 - 2 Q / bound`."""

import math

import numpy as np

from .lanes import LANES, kernel, load, splat, store
from .regions import Region

_EPS = np.finfo(float).eps


@kernel
def coefficients(x: float, error: float) -> np.ndarray:
    """The series of `exp(x (y - 1))` on [-1, 1], to within `error`.

    The terms are scaled Bessel functions, by Miller's backward recurrence.
    """
    digits = 8 - math.log(error)
    size = int(math.sqrt(2 * x * digits) + digits / 3) + 3
    terms = np.empty(size)
    ratio = 0.0
    for k in range(size - 1, 0, -1):
        terms[k] = ratio = x / (2 * k + x * ratio)
    terms[0] = 1.0
    term = 2.0
    for k in range(1, size):
        terms[k] = term = term * terms[k]
    terms /= terms.sum()
    tail = 0.0
    while size > 2 and tail + terms[size - 1] < error / 2:
        size -= 1
        tail += terms[size]
    return terms[:size]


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
def diagonal_moments(
    region: Region, mass: np.ndarray, n_sources: int, degree: int, stop: np.ndarray
) -> np.ndarray:
    """Row k has the diagonal of the k-th polynomial, at each source.

    Each product gives two rows, by T(2k) = 2 T(k)² - 1 and its odd counterpart.
    """
    indptr, indices, values = region.indptr, region.indices, region.values
    size = len(region.nodes)
    masses = mass[region.nodes]
    current, other = zero_lanes(size), zero_lanes(size)
    for lane in range(n_sources):
        current[lane, lane] = masses[lane] ** -0.5
    steps = (degree + 1) // 2
    moments = np.ones((2 * steps + 1, LANES))
    for k in range(steps):
        if stop[0]:
            break
        scale = splat(0.5 if k == 0 else 1.0)
        odd = even = splat(0.0)
        for row in range(size):
            here = load(current, row)
            new = splat(region.diagonal[row]) * here - load(other, row)
            for link in range(indptr[row], indptr[row + 1]):
                new = new + splat(values[link]) * load(current, indices[link])
            new = scale * new
            store(other, row, new)
            weighted = splat(masses[row]) * new
            odd, even = odd + weighted * here, even + weighted * new
        store(moments, 2 * k + 1, odd if k == 0 else odd + odd - load(moments, 1))
        store(moments, 2 * k + 2, even + even - splat(1.0))
        current, other = other, current
    return moments


@kernel
def propagate(
    region: Region, start: np.ndarray, terms: np.ndarray, t: float, stop: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The state at time `t`, and its integral up to `t`. Overwrites `start`."""
    indptr, indices, values = region.indptr, region.indices, region.values
    size = len(region.nodes)
    integral_terms = _integrated(terms, region.bound * t / 2) * t
    current, other = start, zero_lanes(size)
    state, integral = zero_lanes(size), zero_lanes(size)
    for k in range(len(terms)):
        if stop[0]:
            break
        scale = splat(0.5 if k == 0 else 1.0)
        term, integral_term = splat(terms[k]), splat(integral_terms[k])
        for row in range(size):
            here = load(current, row)
            store(state, row, load(state, row) + term * here)
            store(integral, row, load(integral, row) + integral_term * here)
            new = splat(region.diagonal[row]) * here - load(other, row)
            for link in range(indptr[row], indptr[row + 1]):
                new = new + splat(values[link]) * load(current, indices[link])
            store(other, row, scale * new)
        current, other = other, current
    return state, integral


@kernel
def _integrated(terms: np.ndarray, x: float) -> np.ndarray:
    """The series of `(1 - exp(x (y - 1))) / (x (1 - y))`, from that of the exponential.

    Dividing by `1 - y` sums the tail of a Chebyshev series twice.
    """
    result = np.empty_like(terms)
    tail = double_tail = 0.0
    for k in range(len(terms) - 1, -1, -1):
        double_tail += tail
        result[k] = 2 * double_tail / x
        tail += terms[k]
    result[0] /= 2
    return result
