"""Blocks of columns with a row per node: their memory, and their product with links.

Kernels take one column or whole lanes, and threads take slabs of rows.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy import sparse

from .._runtime.interruption import Pool
from .._runtime.jit import inner_kernel
from .._runtime.threads import thread_count
from .lanes import LANES, load, splat, store

_Result = TypeVar("_Result")

# BLAS is several times faster on tall, thin matrices in pieces of this many rows.
CHUNK = 128
# In links: the work of a row's dense arithmetic, and of a slab that stays in the cache.
_ROW_WORK, _SLAB_WORK = 50, 200_000
_CACHE_LINE = 64


class Slabs(Pool):
    """Ranges of whole chunks, which do not depend on the number of threads."""

    def __init__(self, links: sparse.csr_array, n_threads: int | None) -> None:
        self.n_rows = CHUNK * (links.shape[0] // CHUNK + 1)
        starts = np.arange(0, self.n_rows, CHUNK)
        work = links.indptr[starts] + _ROW_WORK * starts
        _, first = np.unique(work // _SLAB_WORK, return_index=True)
        bounds = [*starts[first].tolist(), self.n_rows]
        self._slabs = [slice(*ends) for ends in pairwise(bounds)]
        count = thread_count(n_threads)
        super().__init__(count if count > 1 else 0)

    def map(self, function: Callable[..., _Result], *args: object) -> list[_Result]:
        """`function(rows, *args)` for each slab."""
        return self.share(partial(function, rows, *args) for rows in self._slabs)


def aligned_zeros(*shape: int, dtype: np.dtype | type = float) -> np.ndarray:
    """Zeros that start on a cache line, since a vector that straddles two is slow."""
    memory = np.zeros(math.prod(shape) + _CACHE_LINE, dtype)
    skip = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skip : skip + math.prod(shape)].reshape(shape)


def full_width(width: int) -> int:
    """The least width from `width` on that the kernels take."""
    return 1 if width == 1 else LANES * math.ceil(width / LANES)


def widened(columns: np.ndarray) -> np.ndarray:
    """The columns themselves if the kernels take them, or else a copy with more."""
    size, width = columns.shape
    if width == full_width(width) and columns.flags.c_contiguous:
        return columns
    wide = aligned_zeros(size, full_width(width))
    wide[:, :width] = columns
    return wide


def outflow(
    links: sparse.csr_array,
    leak: np.ndarray,
    columns: np.ndarray,
    out: np.ndarray,
    rows: slice = slice(None),
) -> np.ndarray:
    """Some rows of `(diag(q) - A + diag(leak)) columns`, in `out`.

    Rows beyond the nodes are left alone.
    """
    start, stop, _ = rows.indices(len(leak))
    matrix = links.indptr, links.indices, links.data, leak, start, stop
    wide, result = widened(columns), widened(out)
    if wide.shape[1] == 1:
        _outflow(*matrix, wide.reshape(-1), result.reshape(-1))
    else:
        panels = wide.shape[1] // LANES
        _outflow_lanes(
            *matrix, wide.reshape(-1, LANES), result.reshape(-1, LANES), panels
        )
    if result is not out:
        out[start:stop] = result[start:stop, : out.shape[1]]
    return out


@inner_kernel
def _outflow(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    leak: np.ndarray,
    start: int,
    stop: int,
    x: np.ndarray,
    out: np.ndarray,
) -> None:
    for node in range(start, stop):
        total = leak[node] * x[node]
        for link in range(np.uintp(indptr[node]), np.uintp(indptr[node + 1])):
            # Differences first, or slow modes would drown in rounding.
            total += weight[link] * (x[node] - x[np.uintp(indices[link])])
        out[node] = total


@inner_kernel
def _outflow_lanes(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    leak: np.ndarray,
    start: int,
    stop: int,
    x: np.ndarray,
    out: np.ndarray,
    panels: int,
) -> None:
    """The same where each node has `panels` consecutive rows of `x`."""
    for node in range(start, stop):
        for panel in range(panels):
            own = load(x, node * panels + panel)
            total = splat(leak[node]) * own
            for link in range(np.uintp(indptr[node]), np.uintp(indptr[node + 1])):
                other = load(x, indices[link] * panels + panel)
                total = total + splat(weight[link]) * (own - other)
            store(out, node * panels + panel, total)
