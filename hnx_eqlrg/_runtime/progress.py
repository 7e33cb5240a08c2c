"""Progress bars and notices that stay out of logs and out of short runs."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar, copy_context
from typing import Any

from tqdm.std import TqdmDefaultWriteLock, tqdm

from .._errors import check_switch

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.5


class Bar(tqdm):
    """A bar that several threads may update."""

    monitor_interval = 0  # Or tqdm leaves a thread running for good.

    def update(self, n: float | None = 1) -> bool | None:
        with self.get_lock():
            return super().update(n)


# tqdm's default adds a lock between processes, which fixes their start method.
Bar.set_lock(TqdmDefaultWriteLock.th_lock)
if hasattr(os, "register_at_fork"):
    # The thread that holds the lock at a fork does not exist in the child.
    os.register_at_fork(after_in_child=lambda: Bar.set_lock(threading.RLock()))


class _NotebookLine:
    """A file for tqdm that redraws one output of a cell, with no need of widgets.

    On standard error, a notebook shows each redrawing in red and stores them all.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        self._output: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        if not text.startswith("\r"):
            return
        line = {"text/plain": text.strip()}
        if self._output is None:
            self._output = display(line, raw=True, display_id=True)
        else:
            self._output.update(line, raw=True)


# Whether bars and notices are shown, once a caller has decided that.
_shown: ContextVar[bool | None] = ContextVar("shown", default=None)


def _kernel_shell() -> Any:
    """The IPython shell of the Jupyter kernel that runs this code, or None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def _in_notebook() -> bool:
    shell = _kernel_shell()
    # Spyder's console has a kernel too, but is a terminal in what it can redraw.
    return shell is not None and "spyder" not in type(shell).__module__


def _in_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # It is None, a bare writer, or closed.
        return False


def _can_write() -> bool:
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)


def is_shown(show: bool | None) -> bool:
    """What the option `progress` comes to.

    None leaves it to a caller further out, and else means wherever someone watches.
    """
    check_switch("progress", show)
    if show is None:
        show = _shown.get()
    if show is None:
        show = _kernel_shell() is not None or _in_terminal()
    return show


@contextmanager
def progress_bar(show: bool | None, total: int, unit: str) -> Iterator[Bar]:
    """A bar on standard error or in a notebook's cell.

    Its clock runs unless some call holds the GIL. A notebook keeps the finished bar
    only if it was asked for.
    """
    place: dict[str, Any] = {}
    if _in_notebook():
        place = {"file": _NotebookLine(), "position": 0, "leave": bool(show)}
    bar = Bar(
        total=total,
        unit=f" {unit}",
        disable=not (is_shown(show) and _can_write()),
        delay=0 if show else _QUIET_SECONDS,
        miniters=0,
        smoothing=0,  # A recent rate would be measured since the last tick.
        **place,
    )
    ticking = nullcontext() if bar.disable else _ticking(bar)
    with bar, reporting(not bar.disable), ticking:
        yield bar


@contextmanager
def reporting(show: bool | None) -> Iterator[None]:
    """Let `show` decide about bars and notices, unless a caller further out has."""
    # No token: a generator that holds a bar may be closed in another context.
    before = _shown.get()
    _shown.set(is_shown(show) if before is None else before)
    try:
        yield
    finally:
        _shown.set(before)


def notify(message: str) -> bool:
    """Write a line above the bar, or where a bar would be shown. Returns if it did."""
    shown = is_shown(None)
    if shown and _in_notebook():
        _NotebookLine().write(f"\r{message}")
    elif shown and _can_write():
        with suppress(OSError):
            Bar.write(message, file=sys.stderr)
    return shown


@contextmanager
def _ticking(bar: Bar) -> Iterator[None]:
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(_TICK_SECONDS):
            bar.update(0)

    # The context tells a Jupyter kernel which cell the bar belongs to.
    thread = threading.Thread(
        target=copy_context().run, args=[tick], name="hnx-eqlrg progress", daemon=True
    )
    thread.start()
    try:
        yield
    finally:
        finished.set()
        # Ctrl-C in the middle of drawing can leave tqdm's lock with this thread.
        thread.join(_TICK_SECONDS)
