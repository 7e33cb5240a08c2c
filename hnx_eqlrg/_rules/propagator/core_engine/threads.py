"""Independent tasks, in a pool or in turn. Their results are the same either way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from ...._runtime.interruption import Pool, is_abandoned

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Threads:
    pool: Pool | None = None
    count: int = 1

    def run(self, tasks: Iterable[Callable[[], _Result]]) -> list[_Result]:
        tasks = list(tasks)
        if self.pool and len(tasks) > 1:
            return self.pool.run(*tasks)
        results = []
        for task in tasks:
            if is_abandoned():
                raise KeyboardInterrupt
            results.append(task())
        return results
