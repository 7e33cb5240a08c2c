"""Which format a file has."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._core.errors import check_choice
from . import benson
from .streams import plain_name

_SUFFIXES = {
    ".json": "hif",
    ".hif": "hif",
    ".csv": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".xlsx": "xlsx",
    ".txt": "list",
    ".graphml": "graphml",
}
FORMATS = (*dict.fromkeys(_SUFFIXES.values()), "benson")


def format_of(path: Path, stated: str | None) -> str:
    if stated is not None:
        check_choice("format", stated, FORMATS)
        return stated
    if path.is_dir() or benson.NAME.fullmatch(path.name):
        return "benson"
    if (suffix := Path(plain_name(path)).suffix) in _SUFFIXES:
        return _SUFFIXES[suffix]
    raise ValueError(
        f"The name {path.name} does not tell the format. End it in one of "
        f"{', '.join(_SUFFIXES)}, or pass format to read or write."
    )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Whatever is wrong with a file's content is a ValueError that names the file."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from error
