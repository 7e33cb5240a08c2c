"""How much memory a computation may use."""

import functools
import os
from pathlib import Path

_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)
# Where the system does not say.
_ASSUMED_MEMORY = 8 * 2**30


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
