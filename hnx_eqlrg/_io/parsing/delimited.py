"""Rows of cells in delimited text, read as people save it and written safely."""

import csv
import io
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

DELIMITERS = ",;\t|"

# A spreadsheet runs these as formulas. An apostrophe in front keeps them text.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]|^[\s#%{\ufeff]|^//|\s$')
COMMENT = re.compile(r"[ \t]*#(?:[\s#]|$)")
_OTHER_COMMENT = re.compile(r"[ \t]*(?:%|//)(?:[\s%/]|$)")
_LEADING_COMMENTS = re.compile(r"(?:\s*+[#%][^\r\n]*+)*+")
_TRAILING_COMMENT = re.compile(r"[ \t]#[ \t][^\r\n]*")


class Row(NamedTuple):
    line: int
    cells: list[str]
    # Starts with a bare # or %, as both a comment and a hashtag do.
    marked: bool = False


def read_rows(
    text: str, delimiter: str, comments: bool | None, *, free_text: bool = False
) -> Iterator[Row]:
    """The rows that are not empty. Space round a cell is dropped unless quoted.

    By default a line that starts with "# " is a comment, and one that starts with
    another "#" is marked. `comments=True` skips both, and `False` neither.

    In `free_text`, which no spreadsheet wrote, "%" and "// " start comments too. If
    spaces part its cells, so do tabs, and a line may end in a comment.
    """
    marks = ("#", "%", "// ") if free_text else ("#",)
    spaced = free_text and delimiter == " "
    record: list[str] = []
    number = 0
    # csv's strict mode would also refuse a space after a closing quotation mark.
    mark = re.escape(delimiter)
    cell = rf'(?: *"[^"]*+(?:""[^"]*+)*+" *?|(?! *")[^{mark}\r\n]*+)'
    well_quoted = re.compile(rf"(?>{cell}{mark})*{cell}[\r\n]*")

    def lines() -> Iterator[str]:
        nonlocal number
        for line in io.StringIO(text, newline=""):
            number += 1
            if spaced and not record and '"' not in line:
                line = line.replace("\t", " ")
                if "#" in line and comments is not False:
                    line = _TRAILING_COMMENT.sub("", line)
            at_mark = (
                not record and comments is not False and line.lstrip().startswith(marks)
            )
            if not (
                at_mark
                and (comments or COMMENT.match(line) or _OTHER_COMMENT.match(line))
            ):
                record.append(line)
                yield line

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            raw = "".join(record)
            if '"' in raw:
                if not well_quoted.fullmatch(raw):
                    raise csv.Error("a quotation mark is stray or unclosed")
                cells = [c if _quoted(c) in raw else c.strip() for c in cells]
            else:
                cells = [cell.strip() for cell in cells]
            if "'" in raw:
                cells = [
                    c[1:] if c[:1] == "'" and _FORMULA.match(c) else c for c in cells
                ]
            if any(cells):
                marked = comments is None and raw.lstrip().startswith(marks)
                yield Row(number - len(record) + 1, cells, marked)
            record.clear()
    except csv.Error as error:
        raise ValueError(
            f"Line {number - len(record) + 1} cannot be read: {error}. Close every "
            'quoted cell, and write "" for a quotation mark inside one.'
        ) from None


def until_unreadable(rows: Iterator[Row]) -> Iterator[Row]:
    """With the wrong delimiter, quotation marks look misplaced."""
    with suppress(ValueError):
        # Not `yield from`, which would close `rows` along with this generator.
        for row in rows:  # noqa: UP028
            yield row


def leading_comments(text: str) -> str:
    """The lines with # or % that the text starts with."""
    found = _LEADING_COMMENTS.match(text)
    return found[0] if found else ""


def ambiguous_mark(row: Row) -> ValueError:
    return ValueError(
        f"Line {row.line} starts with {row.cells[0]!r}, which may be a comment or an "
        "id. Pass comments=True to skip such lines, or comments=False to keep them."
    )


def format_rows(
    rows: Iterable[Sequence[Any]], delimiter: str, *, quote_spaces: bool = False
) -> bytes:
    """UTF-8 that `read_rows` gives back unchanged, with no cell a formula."""

    def cell(value: Any) -> str:
        if value is None or isinstance(value, numbers.Real):
            return "" if value is None else str(value)
        text = str(value)
        if _FORMULA.match(text):
            text = "'" + text
        needed = _NEEDS_QUOTES.search(text) or (quote_spaces and re.search(r"\s", text))
        return _quoted(text) if needed else text

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows).encode()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
