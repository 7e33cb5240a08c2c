"""A trial of the compiler, for versions of Numba that it was not tested with."""

import sys

import numba
import numpy as np

from .dispatcher import Kernel

_TESTED = {(0, 62), (0, 68)}


def _callee(pair: tuple[np.ndarray, int]) -> tuple[np.ndarray, np.ndarray]:
    values, size = pair
    return values, np.full(size, values[0])


_called = Kernel(_callee, counts_references=True)


def _caller(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _called((values, 2))


def check_numba() -> None:
    """Raise if this Numba does not work with our use of its internals."""
    if numba.version_info.short in _TESTED:
        return
    # The second is loaded from the cache.
    for _ in range(2):
        values = np.array([3.0])
        references = sys.getrefcount(values)
        found = [own.tolist() for own in Kernel(_caller, True)(values)]
        if found != [[3.0], [3.0, 3.0]] or sys.getrefcount(values) != references:
            raise RuntimeError("a trial kernel gave a wrong result")
