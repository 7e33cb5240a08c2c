"""Long calls into compiled code, made so that Ctrl-C need not wait for them."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from contextvars import ContextVar, copy_context
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from .threads import blas_environment

_Result = TypeVar("_Result")

# Windows delivers Ctrl-C only between waits.
_WAIT_SECONDS = 0.1

_CHILD = """
import os, pickle, signal, sys, threading
signal.signal(signal.SIGINT, signal.SIG_IGN)
try:
    call = pickle.load(sys.stdin.buffer)
    # The end of the input means that the parent has gone.
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
    outcome = call(), None
except (MemoryError, ValueError) as error:
    outcome = None, error
pickle.dump(outcome, sys.stdout.buffer, 5)
sys.stdout.flush()
"""

_stop_flag: ContextVar[np.ndarray | None] = ContextVar("stop_flag", default=None)


class Pool:
    """Threads that work in the caller's context, and are told when it leaves."""

    def __init__(self, n_threads: int) -> None:
        self._executor = futures.ThreadPoolExecutor(n_threads)
        # Python cannot interrupt compiled code, so kernels watch this flag.
        self.stop = np.zeros(1, dtype=bool)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop[0] = True
        self._executor.shutdown(kind is not KeyboardInterrupt, cancel_futures=True)

    def run(self, *tasks: Callable[[], _Result]) -> list[_Result]:
        """The results of the tasks, in order."""
        started = []
        for task in tasks:
            context = copy_context()
            context.run(_stop_flag.set, self.stop)
            started.append(self._executor.submit(context.run, task))
        return [_result(future) for future in started]


def _result(future: futures.Future[_Result]) -> _Result:
    while not future.done():
        with suppress(TimeoutError):
            future.exception(_WAIT_SECONDS)
    return future.result()


def is_abandoned() -> bool:
    """Whether this thread works for a `Pool` whose owner no longer waits."""
    flag = _stop_flag.get()
    return flag is not None and bool(flag[0])


def in_child_process(call: Callable[[], _Result]) -> _Result:
    """`call()` in a process that Ctrl-C kills, or here if none can be started.

    That is the only way to end a call into LAPACK. `call` must be picklable, and
    starts sooner if it needs nothing but NumPy.
    """
    child = _started_child()
    if child is None:
        return call()
    with Pool(1) as pool:
        try:
            (outcome,) = pool.run(lambda: _exchange(child, call))
        finally:
            child.kill()
    if outcome is None:
        return call()
    result, error = outcome
    if error is not None:
        raise error
    return result


def _started_child() -> subprocess.Popen[bytes] | None:
    # In a frozen or embedding program, the executable is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    paths = {"PYTHONPATH": os.pathsep.join(str(path) for path in sys.path if path)}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | blas_environment() | paths,
        )
    except OSError:
        return None


def _exchange(
    child: subprocess.Popen[bytes], call: Callable[[], _Result]
) -> tuple[_Result, Exception | None] | None:
    """The child's result or error, or None if it ended without either."""
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(OSError, EOFError, pickle.UnpicklingError), child:
        with suppress(BrokenPipeError):  # It may still have said why.
            pickle.dump(call, child.stdin, 5)
            child.stdin.flush()
        return pickle.load(child.stdout)
    if sys.platform != "win32" and child.wait() == -signal.SIGKILL:
        raise MemoryError("the system killed the calculation")
    return None
