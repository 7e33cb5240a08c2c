"""How many threads a computation may use."""

import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS")
_BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")

_blas_lock = threading.Lock()
_blas_limits: list[Any] = []


def thread_count(requested: int | None) -> int:
    """The request, or else the limit that a scheduler set, or else every core."""
    if requested is not None:
        return requested
    for name in _THREAD_VARIABLES:
        if (value := os.environ.get(name, "")).isdecimal() and int(value) > 0:
            return int(value)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def blas_threads(count: int | None) -> Iterator[None]:
    """Limit BLAS for a while. The limit is per process, so the last user lifts it."""
    if count is None:
        yield
        return
    with _blas_lock:
        _blas_limits.append(None if _blas_limits else _lowered(count))
    try:
        yield
    finally:
        with _blas_lock:
            if limit := _blas_limits.pop():
                limit.restore_original_limits()


def blas_environment() -> dict[str, str]:
    """The variables that give a new process as many BLAS threads as this one has."""
    libraries = _blas_libraries(len(sys.modules)).info()
    counts = [own["num_threads"] for own in libraries]
    return dict.fromkeys(_BLAS_VARIABLES, str(min(counts))) if counts else {}


@functools.lru_cache(1)
def _blas_libraries(n_modules: int) -> ThreadpoolController:
    """Looking for them takes longer than a small step, and only an import adds one."""
    return ThreadpoolController().select(user_api="blas")


def _lowered(count: int) -> Any:
    # Some OpenBLAS builds crash if given more threads than they started with.
    libraries = _blas_libraries(len(sys.modules))
    above = [own["filepath"] for own in libraries.info() if own["num_threads"] > count]
    return libraries.select(filepath=above).limit(limits=count)
