"""The inverse of a complex symmetric matrix, in half the work of a general one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...._runtime.interruption import Pool
from ...._runtime.jit import kernel
from . import tuning


def invert(matrix: np.ndarray, single: bool, pool: Pool) -> np.ndarray:
    """In place. Entry `(u, v)` is off by about ``√(e[u] e[v])``; returns `e`.

    The matrix is scaled to ``1 + A``, and only `A` is worked on. Where that is small,
    `single` precision loses little.
    """
    scales = matrix.diagonal() ** -0.5
    excess = np.empty(matrix.shape, np.complex64 if single else complex)
    _shrink(matrix, scales, excess)
    _invert_excess(excess, pool)
    largest = _restore(excess, scales, matrix)
    return largest * abs(matrix.diagonal()) * float(np.finfo(excess.dtype).eps)


@kernel
def _shrink(matrix: np.ndarray, scales: np.ndarray, excess: np.ndarray) -> None:
    for u in range(len(matrix)):
        for v in range(len(matrix)):
            value = matrix[u, v] * scales[u] * scales[v]
            # Products of smaller numbers would be subnormal, and very slow.
            excess[u, v] = value if abs(value.real) + abs(value.imag) > 1e-18 else 0
        excess[u, u] = 0


@kernel
def _restore(excess: np.ndarray, scales: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Returns the largest excess in each row."""
    largest = np.empty(len(matrix))
    for u in range(len(matrix)):
        square = 0.0
        for v in range(len(matrix)):
            value = excess[u, v]
            square = max(square, value.real**2 + value.imag**2)
            matrix[u, v] = value * scales[u] * scales[v]
        matrix[u, u] += scales[u] * scales[u]
        largest[u] = np.sqrt(square)
    return largest


def _invert_excess(matrix: np.ndarray, pool: Pool) -> None:
    """From `A` to ``(1 + A)⁻¹ - 1``, by halves.

    The resolvent's imaginary part is definite, which makes pivoting unnecessary.
    """
    if len(matrix) <= tuning.DIRECT_INVERSE:
        excess = np.linalg.solve(np.eye(len(matrix)) + matrix, matrix)
        matrix[:] = (excess + excess.T) / -2
        return
    half = len(matrix) // 2
    first, second = matrix[:half, :half], matrix[half:, half:]
    upper, lower = matrix[:half, half:], matrix[half:, :half]

    def by_panels(task: Callable[..., None], *arrays: np.ndarray) -> None:
        starts = range(0, len(arrays[0]), tuning.PANEL)[::-1]
        panels = [slice(start, start + tuning.PANEL) for start in starts]
        pool.share(partial(task, *arrays, rows) for rows in panels)

    _invert_excess(first, pool)
    by_panels(partial(_solve, -1), upper, first, lower)
    by_panels(_add_symmetric, second, lower, upper)
    _invert_excess(second, pool)
    by_panels(partial(_solve, 1), lower, second, upper)
    by_panels(_add_symmetric, first, upper, lower)
    by_panels(_mirror, lower, upper)


def _solve(
    sign: int, out: np.ndarray, excess: np.ndarray, other: np.ndarray, rows: slice
) -> None:
    """Some rows of ``sign (1 + excess) otherᵀ``."""
    panel = excess[rows] @ other.T
    panel += other[:, rows].T
    np.multiply(panel, sign, out=out[rows])


def _add_symmetric(
    out: np.ndarray, left: np.ndarray, right: np.ndarray, rows: slice
) -> None:
    """Add a product that is symmetric: these rows to the diagonal, and their mirror."""
    out[rows, : rows.stop] += left[rows] @ right[:, : rows.stop]
    out[: rows.start, rows] = out[rows, : rows.start].T


def _mirror(lower: np.ndarray, upper: np.ndarray, rows: slice) -> None:
    upper[:, rows] = lower[rows].T
