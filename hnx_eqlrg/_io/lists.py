"""Text with one hyperedge per line."""

import re

from .._core.build import hypergraph_from_links
from .._core.network import Network
from .delimited import DELIMITERS, ambiguous_mark, format_rows, read_rows
from .tables import TableOptions, find_table

_MARKER = "# one hyperedge per line"


def is_table(text: str, options: TableOptions) -> bool:
    """Whether text that might be a list has a table's header."""
    if text.startswith(_MARKER) or not (found := find_table(text, options)):
        return False
    if found[0].above:
        raise ValueError(
            f"The line {found[0].names} may be a header below a title, or a hyperedge. "
            "Pass format='csv' or format='list'."
        )
    return True


def read(text: str, delimiter: str | None, comments: bool | None) -> Network:
    """Hyperedges are numbered from 0 in the order of their lines."""
    vertices: list[str] = []
    hyperedges: list[int] = []
    rows = read_rows(text, delimiter or _delimiter(text, comments), comments)
    for number, row in enumerate(rows):
        if row.marked:
            raise ambiguous_mark(row)
        members = [cell for cell in row.cells if cell]
        vertices += members
        hyperedges += [number] * len(members)
    return hypergraph_from_links(vertices, hyperedges)


def write(network: Network) -> bytes:
    columns = network.incidence.tocsc()
    spans = zip(columns.indptr[:-1], columns.indptr[1:], strict=True)
    rows = (network.ids[columns.indices[a:b]] for a, b in spans if b > a)
    return f"{_MARKER}\n".encode() + format_rows(rows, "\t", quote_spaces=True)


def _delimiter(text: str, comments: bool | None) -> str:
    """The one delimiter in use, or else a space."""
    if comments is not False:
        text = re.sub(r"(?<![^\r\n])[ \t]*#[^\r\n]*", "", text)
    bare = re.sub(r'"[^"]*"', "x", text)
    present = [
        mark for mark in DELIMITERS if re.search(rf"{re.escape(mark)} *\S", bare)
    ]
    if len(present) > 1:
        raise ValueError(
            f"The lines have each of {present}, so it is unclear which separates the "
            "vertices. Name it with delimiter."
        )
    if marks := present or [mark for mark in ",;|" if mark in bare]:
        return marks[0]
    if unusual := re.search(r"\S{1,20}[^\S \t\r\n]\S{1,20}", bare):
        raise ValueError(
            f"{unusual[0]!r} has an unusual space, and may be one id or several. "
            "Replace it with a plain space, or pass delimiter=' ' to keep it in the id."
        )
    return " "
