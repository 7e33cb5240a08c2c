"""Where the names and the numbers of a labelled matrix stand among its cells."""

from typing import NamedTuple

from ..._core.network import Properties
from .grid import Row
from .numerals import MISSING, is_number

# What stands in a cell that has no number, such as one on the diagonal.
BLANKS = (*MISSING, "x")


class Crosstab(NamedTuple):
    corner: str | None  # None if the header has no cell above the names of the rows.
    columns: list[str]
    body: list[Row]  # Each row's name, then its numbers.
    notes: list[Properties]  # Each row's cells in any further columns of text.
    is_rearranged: bool = False

    @property
    def names(self) -> list[str]:
        return [row.cells[0] for row in self.body]


def as_crosstab(rows: list[Row]) -> Crosstab:
    """The matrix may start in any row and column."""
    start = 0
    while start < len(rows) and _is_title(*rows[start : start + 2]):
        start += 1
    rows = rows[start:]
    margin = min((_filled(row)[0] for row in rows), default=0)
    if margin:
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    if not rows:
        return Crosstab("", [], [], [])
    header, *body = rows
    names = header.cells[: _filled(header)[-1] + 1]
    if names[0] and body and all(any(row.cells[len(names) :]) for row in body):
        if _holds_text(body, len(names)) and not _holds_text(body, 0):
            return _with_text_aside([*names, ""], body)
        return _with_text_aside(["", *names], body)._replace(corner=None)
    return _with_text_aside(names, body)


def _is_title(row: Row, below: Row | None = None) -> bool:
    """One cell, or a few above the row of names, such as headings for its groups."""
    if not any(row.cells[1:]):
        return True
    if below is None:
        return False
    own, others = _filled(row), _filled(below)
    if len(own) == 1 and own[0] <= others[0]:
        return True
    are_names = not any(is_number(c) or c.lower() in BLANKS for c in below.cells)
    has_empty_corner = others[0] > own[0]
    return len(own) < len(others) and (are_names or has_empty_corner)


def _filled(row: Row) -> list[int]:
    return [position for position, cell in enumerate(row.cells) if cell]


def _holds_text(body: list[Row], position: int) -> bool:
    """Whether a column has no number, and too many words for them to be slips."""
    n_words = 0
    for row in body:
        cell = "".join(row.cells[position : position + 1])
        if is_number(cell):
            return False
        n_words += cell.lower() not in ("", *BLANKS)
    return n_words >= max(2, len(body) / 2)


def _with_text_aside(header: list[str], body: list[Row]) -> Crosstab:
    """The rows' names are in the first column, or else in the first one of text."""
    texts = [k for k in range(len(header)) if _holds_text(body, k)]
    named = texts[0] if texts and header[0] else 0
    aside = [k for k in texts if k != named]
    notes: list[Properties] = [
        {header[k]: row.cells[k] for k in aside if any(row.cells[k : k + 1])}
        for row in body
    ]
    if not named and not aside:
        return Crosstab(header[0], header[1:], body, notes)

    def rearranged(cells: list[str]) -> list[str]:
        name = "".join(cells[named : named + 1])
        return [name, *(cell for k, cell in enumerate(cells) if k not in skipped)]

    skipped = {named, *aside}
    corner, *columns = rearranged(header)
    body = [Row(row.line, rearranged(row.cells)) for row in body]
    return Crosstab(corner, columns, body, notes, is_rearranged=True)
