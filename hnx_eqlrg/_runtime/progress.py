"""Progress bars and notices that stay out of logs and out of short runs."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar

# The text bar works in notebooks too; tqdm.auto warns without ipywidgets.
from tqdm import tqdm

from .._errors import check_switch

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.5


class Bar(tqdm):
    """A bar that several threads may update."""

    monitor_interval = 0  # Or tqdm leaves a thread running for good.

    def update(self, n: float | None = 1) -> bool | None:
        with self.get_lock():
            return super().update(n)


# Whether notices are shown, once a caller has decided that.
_shown: ContextVar[bool | None] = ContextVar("shown", default=None)


def is_shown(show: bool | None) -> bool:
    """What the option `progress` comes to. None means wherever someone watches."""
    check_switch("progress", show)
    watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    return bool(watched) if show is None else show


@contextmanager
def progress_bar(show: bool | None, total: int, unit: str) -> Iterator[Bar]:
    """A bar on standard error, whose clock runs unless some call holds the GIL."""
    bar = Bar(
        total=total,
        unit=f" {unit}",
        disable=not is_shown(show),
        delay=0 if show else _QUIET_SECONDS,
        miniters=0,
        smoothing=0,  # A recent rate would be measured since the last tick.
    )
    ticking = nullcontext() if bar.disable else _ticking(bar)
    with bar, reporting(not bar.disable), ticking:
        yield bar


@contextmanager
def reporting(show: bool | None) -> Iterator[None]:
    """Let `show` decide about notices, unless a caller further out has decided."""
    # No token: a generator that holds a bar may be closed in another context.
    before = _shown.get()
    _shown.set(is_shown(show) if before is None else before)
    try:
        yield
    finally:
        _shown.set(before)


def notify(message: str) -> bool:
    """Write a line above the bar, or where a bar would be shown. Returns if it did."""
    shown = is_shown(_shown.get())
    if shown and sys.stderr:
        with suppress(OSError):
            Bar.write(message, file=sys.stderr)
    return shown


@contextmanager
def _ticking(bar: Bar) -> Iterator[None]:
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(_TICK_SECONDS):
            bar.update(0)

    thread = threading.Thread(target=tick, name="hnx-eqlrg progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        # Ctrl-C in the middle of drawing can leave tqdm's lock with this thread.
        thread.join(_TICK_SECONDS)
