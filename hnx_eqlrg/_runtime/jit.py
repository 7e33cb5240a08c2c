"""How kernels are compiled. Importing this imports Numba."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from .cache import KernelCache
from .interruption import Pool, is_abandoned
from .progress import notify

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}
# Compilations that follow each other within this time share one notice.
_PAUSE_SECONDS = 15.0


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and cache wherever we may write.

    Whatever a kernel calls in another module must be a kernel or an intrinsic too, or
    the cache would not notice a change to it.
    """
    return _Kernel(function, locals={}, targetoptions=dict(_OPTIONS))


def inner_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that neither makes nor returns an array, and so counts no references.

    Counting is atomic, and makes threads that share an array wait for each other.
    """
    return _Kernel(function, locals={}, targetoptions=_OPTIONS | {"_nrt": False})


class _Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        super().__init__(function, *args, **kwargs)
        # Neither the package nor the user's cache may be writable.
        with suppress(RuntimeError, OSError):
            self._cache = KernelCache(function, dict(self.targetoptions))

    def compile(self, sig: Any) -> Any:
        if global_compiler_lock.is_locked():  # For a kernel that calls this one.
            return super().compile(sig)
        # LLVM calls back into Python, where a KeyboardInterrupt would be lost.
        if threading.current_thread() is threading.main_thread():
            with Pool(1) as pool:
                return pool.run(partial(self.compile, sig))[0]
        with global_compiler_lock, event.install_listener("numba:run_pass", _WATCHER):
            return super().compile(sig)


class _Watcher(event.Listener):
    """Between the compiler's passes: tell who waits, and stop if nobody does."""

    _told = -math.inf

    def on_start(self, event: event.Event) -> None:
        if is_abandoned():
            raise KeyboardInterrupt
        if time.monotonic() < self._told + _PAUSE_SECONDS or notify(
            "hnx-eqlrg: compiling for this machine, once; this may take a minute"
        ):
            self._told = time.monotonic()

    def on_end(self, event: event.Event) -> None:
        pass


_WATCHER = _Watcher()
