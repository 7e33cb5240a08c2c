"""How many threads and how much memory a computation may use."""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS")
_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)
# Where the system does not say.
_ASSUMED_MEMORY = 8 * 2**30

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


@functools.cache
def memory_limit() -> int:
    """The bytes of memory that this process can hope for."""
    try:
        limit = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return _ASSUMED_MEMORY
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdecimal():
            limit = min(limit, int(text))
    return limit


def dense_fits(size: int, arrays: int) -> bool:
    """Whether `arrays` square arrays of floats leave room for everything else."""
    return 8 * arrays * size**2 <= 0.8 * memory_limit()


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


def _lowered(count: int) -> Any:
    # Some OpenBLAS builds crash if given more threads than they started with.
    libraries = ThreadpoolController().select(user_api="blas")
    above = [own["filepath"] for own in libraries.info() if own["num_threads"] > count]
    return libraries.select(filepath=above).limit(limits=count)
