"""Running an ensemble's realizations on joblib's workers, and what goes wrong there."""

import inspect
import pickle
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self, TypeVar

import joblib
import numpy as np

from .._convert import NetworkLike

_Result = TypeVar("_Result")

# For a backend that returns only whole lists: the tasks of one worker in a list.
_ROUND = 4


@dataclass(frozen=True)
class Failure:
    """Why a realization failed. It survives the way back from another process."""

    summary: str
    traceback: str
    exception: BaseException | None

    @classmethod
    def of(cls, error: Exception) -> Self:
        # Many failures must not keep as many flows and networks alive.
        vars(error).pop("flow", None)
        traceback.clear_frames(error.__traceback__)
        summary = "".join(traceback.format_exception_only(error)).strip()
        return cls(summary, "".join(traceback.format_exception(error)), error)

    def __reduce__(self) -> tuple[object, ...]:
        pickled = b""
        with suppress(Exception):  # Not every exception can be pickled.
            pickled = pickle.dumps(self.exception)
        return _received, (self.summary, self.traceback, pickled)


def _received(summary: str, text: str, pickled: bytes) -> Failure:
    try:
        exception = pickle.loads(pickled)
    except Exception:
        exception = RuntimeError(summary)
    exception.add_note(f"\nIn the worker:\n{text}")
    return Failure(summary, text, exception)


def realization_seed(seed: int, index: int) -> int:
    # 32 bits suit every library's seed argument; the offset keeps them distinct.
    start = int(np.random.SeedSequence(seed).generate_state(1)[0])
    return (start + index) % 2**32


def made(make: Callable[..., NetworkLike], seed: int) -> NetworkLike:
    parameter = inspect.signature(make).parameters.get("seed")
    by_name = parameter is not None and parameter.kind != parameter.POSITIONAL_ONLY
    return make(seed=seed) if by_name else make(seed)


@contextmanager
def on_workers(
    run: Callable[[int], _Result], indices: list[int], n_jobs: int | None
) -> Iterator[Iterable[_Result]]:
    """Start the workers, and give the results of `run` as they come."""
    streaming = None
    with suppress(ValueError):
        streaming = joblib.Parallel(n_jobs, return_as="generator_unordered")
    if streaming is None:
        # The multiprocessing backend neither streams results nor pickles a lambda.
        task = joblib.delayed(
            joblib.wrap_non_picklable_objects(run, keep_wrapper=False)
        )
        size = _ROUND * joblib.effective_n_jobs(n_jobs)
        rounds = (indices[k : k + size] for k in range(0, len(indices), size))
        with joblib.Parallel(n_jobs) as parallel:
            yield (result for part in rounds for result in parallel(map(task, part)))
    else:
        yield streaming(map(joblib.delayed(run), indices))
