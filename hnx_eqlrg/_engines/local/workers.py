"""Threads that share out batches of sources, and stop when interrupted."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Self

import numpy as np


class Workers:
    """Runs a kernel on chunks of batches. Results do not depend on the chunks."""

    def __init__(self, n_threads: int) -> None:
        self._n_threads = n_threads
        self._pool = ThreadPoolExecutor(n_threads)
        self._stop = np.zeros(1, dtype=bool)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Python cannot interrupt compiled code, so the kernels watch this flag.
        self._stop[0] = True
        self._pool.shutdown(cancel_futures=True)

    def together(self, *tasks: Callable[[], Any]) -> list[Any]:
        """The results of independent tasks."""
        return [
            future.result() for future in [self._pool.submit(task) for task in tasks]
        ]

    def map(
        self, kernel: Callable[..., Any], batches: np.ndarray, *args: Any
    ) -> list[Any]:
        """`kernel(chunk, *args, stop)` for consecutive chunks of `batches`."""
        # The costliest batches come first, so chunks start small and grow.
        count = self._n_threads * min(2 + len(batches) // 32, 32)
        ends = sorted({-(-len(batches) * k**2 // count**2) for k in range(count + 1)})
        chunks = (batches[start:end] for start, end in itertools.pairwise(ends))
        return self.together(*(partial(kernel, c, *args, self._stop) for c in chunks))
