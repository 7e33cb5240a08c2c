"""A column of numbers, with decimal points or decimal commas."""

import re
from collections.abc import Callable

import numpy as np

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# A thousand and more, or a number with three decimals.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[., '’\xa0\u202f]\d{3})+")


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return bool(_PLAIN.fullmatch(cell.replace(",", ".", 1)))


def parse_weights(
    cells: list[str],
    decimal: str | None,
    usual: str,
    place: Callable[[int], str],
    *,
    signed: bool = False,
    fix: str = "Correct it, or ignore all weights with weight=None.",
) -> np.ndarray:
    """Floats. `usual` is the decimal mark that such a file would normally have."""
    distinct = dict.fromkeys(cells)
    mark = decimal or _decimal_mark(
        list(distinct), usual, lambda c: place(cells.index(c))
    )
    numbers = {}
    for cell in distinct:
        whole, point, fraction = cell.partition(mark)
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"[^\d+-]", "", whole)
        plain = f"{whole}.{fraction}" if point else whole
        if "." in whole or not _PLAIN.fullmatch(plain):
            found = (
                f"{cell!r}, not a number with decimal={mark!r}" if cell else "missing"
            )
            raise ValueError(f"{place(cells.index(cell))} is {found}. {fix}")
        numbers[cell] = float(plain)
        if numbers[cell] < 0 and not signed:
            raise ValueError(
                f"{place(cells.index(cell))} is {cell}, but a weight must be zero or "
                "more. Correct it, or ignore all weights with weight=None."
            )
    return np.array([numbers[cell] for cell in cells], dtype=float)


def _decimal_mark(cells: list[str], usual: str, place: Callable[[str], str]) -> str:
    """The mark of the first cell that can be read only one way."""
    doubtful = None
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0:
            continue
        mark = cell[last]
        if _EITHER.fullmatch(cell):
            doubtful = doubtful or (cell if mark != usual else None)
        else:
            return mark if cell.count(mark) == 1 else ".,"[mark == "."]
    if doubtful:
        raise ValueError(
            f"{place(doubtful)} is {doubtful!r}, which may or may not be over a "
            "thousand. Say which mark is the decimal one with decimal='.' or ','."
        )
    return usual
