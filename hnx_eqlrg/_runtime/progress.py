"""Progress bars that stay out of logs and out of short runs."""

import sys
from typing import Any

_QUIET_SECONDS = 1.0


def progress_bar(show: bool | None, total: int, unit: str) -> Any:
    """A tqdm bar on standard error. With `show=None`, only where someone watches."""
    # The text bar works in notebooks too; tqdm.auto warns without ipywidgets.
    from tqdm import tqdm

    if show is not None and not isinstance(show, bool):
        raise TypeError(f"progress must be True, False or None; got {show!r}.")
    watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())

    class Bar(tqdm):
        monitor_interval = 0  # Or tqdm leaves a thread running for good.

    return Bar(
        total=total,
        unit=f" {unit}",
        disable=not (watched if show is None else show),
        delay=0 if show else _QUIET_SECONDS,
    )
