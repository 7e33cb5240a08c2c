"""Threads that share out batches of sources, and stop when interrupted."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Self

import numpy as np

# Below this many nodes, waking a thread takes longer than a linear task.
_SMALL = 10_000


class Workers:
    """Runs a kernel on chunks of batches. Results do not depend on the chunks."""

    def __init__(self, n_threads: int, n_nodes: int) -> None:
        self._n_threads = n_threads
        self._small = n_nodes < _SMALL
        self._pool = ThreadPoolExecutor(n_threads)
        self._stop = np.zeros(1, dtype=bool)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Python cannot interrupt compiled code, so the kernels watch this flag.
        self._stop[0] = True
        self._pool.shutdown(cancel_futures=True)

    def together(self, *tasks: Callable[[], Any]) -> list[Any]:
        """The results of independent tasks that take time linear in the network."""
        return [task() for task in tasks] if self._small else self._pooled(tasks)

    def map(
        self, kernel: Callable[..., Any], batches: np.ndarray, *args: Any
    ) -> list[Any]:
        """`kernel(chunk, *args, stop)` for consecutive chunks of `batches`."""
        # The costliest batches come first, so chunks start small and grow.
        count = self._n_threads * min(2 + len(batches) // 32, 32)
        ends = sorted({-(-len(batches) * k**2 // count**2) for k in range(count + 1)})
        chunks = (batches[start:end] for start, end in itertools.pairwise(ends))
        return self._pooled(partial(kernel, c, *args, self._stop) for c in chunks)

    def _pooled(self, tasks: Iterable[Callable[[], Any]]) -> list[Any]:
        futures = [self._pool.submit(task) for task in tasks]
        return [future.result() for future in futures]
