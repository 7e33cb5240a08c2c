"""Threads that share out batches of sources, and stop when interrupted."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .interruption import Pool

_Result = TypeVar("_Result")

# Below this many nodes, waking a thread takes longer than a linear task.
_SMALL = 10_000


class Workers(Pool):
    """Runs a kernel on chunks of batches. Results do not depend on the chunks."""

    def __init__(self, n_threads: int, n_nodes: int) -> None:
        super().__init__(n_threads)
        self._small = n_nodes < _SMALL

    def together(self, *tasks: Callable[[], Any]) -> list[Any]:
        """The results of independent tasks that take time linear in the network."""
        return [task() for task in tasks] if self._small else self.run(*tasks)

    def map(
        self, kernel: Callable[..., _Result], batches: np.ndarray, *args: object
    ) -> list[_Result]:
        """`kernel(chunk, *args, stop)` for consecutive chunks of `batches`."""
        # Chunks are small at first, where the costliest batches are, and at the end, so
        # that the threads finish together.
        count = self.n_threads * min(2 + len(batches) // 128, 48)
        steps = (k / count for k in range(count + 1))
        shares = (3 * x**2 - 2 * x**3 for x in steps)
        ends = sorted({math.ceil(len(batches) * share) for share in shares})
        chunks = (batches[start:end] for start, end in itertools.pairwise(ends))
        return self.run(*(partial(kernel, c, *args, self.stop) for c in chunks))
