"""Text with one hyperedge per line."""

import re
from collections import Counter

from ..._convert.build import hypergraph_from_links
from ..._core.network import Network
from ..._errors import warn
from ..parsing.delimited import DELIMITERS, ambiguous_mark, format_rows, read_grid
from ..parsing.numerals import is_number
from ..parsing.source import Source, split_lines
from . import matrix
from .tables import find_layout

_MARKER = "# one hyperedge per line"


def content_format(source: Source) -> str:
    """What a file holds whose name says only that it is text."""
    if source.names_columns:
        return "csv"
    if source.text.startswith(_MARKER):
        return "list"
    if not (layout := find_layout(source)):
        if matrix.delimiter_of(source):
            return "matrix"
        # Only pairs can have a direction.
        return "edges" if source.directed or source.keep_direction else "list"
    if layout.header.above:
        raise ValueError(
            f"The line {layout.header.names} may be a header below a title, or a "
            "hyperedge. Pass format='csv' or format='list'."
        )
    return "csv"


def read(source: Source) -> Network:
    """Hyperedges are numbered from 0 in the order of their lines."""
    text, ours = source.text, source.text.startswith(_MARKER)
    delimiter = source.delimiter or _delimiter(text, source.comments, ours=ours)
    vertices: list[str] = []
    hyperedges: list[int] = []
    widths: Counter[int] = Counter()
    beyond_pair: set[str] = set()
    rows = read_grid(text, delimiter, source.comments, free_text=not ours)
    for number, row in enumerate(rows):
        if row.marked:
            raise ambiguous_mark(row)
        members = [cell for cell in row.cells if cell]
        vertices += members
        hyperedges += [number] * len(members)
        widths[len(members)] += 1
        beyond_pair.update(members[2:])
    if not (ours or source.format) and _could_be_edges(widths, beyond_pair):
        warn(
            "Each line was read as a hyperedge, but it may be a pair of nodes with any "
            "weight after it. Pass format='edges' for that, or format='list' to "
            "confirm."
        )
    return hypergraph_from_links(vertices, hyperedges)


def write(network: Network) -> bytes:
    columns = network.incidence.tocsc()
    spans = zip(columns.indptr[:-1], columns.indptr[1:], strict=True)
    rows = (network.ids[columns.indices[a:b]] for a, b in spans if b > a)
    return f"{_MARKER}\n".encode() + format_rows(rows, "\t", quote_spaces=True)


def _could_be_edges(widths: Counter[int], beyond_pair: set[str]) -> bool:
    """Whether all lines are alike and fit, or a would-be vertex is a fraction."""
    numbers = [cell for cell in beyond_pair if is_number(cell)]
    if len(numbers) < len(beyond_pair) or not widths:
        return False
    if not all(map(str.isdecimal, numbers)):
        return True
    return len(widths) == 1 and min(widths) in (2, 3, 4) and widths.total() > 1


def _delimiter(text: str, comments: bool | None, *, ours: bool) -> str:
    """The one delimiter in use, or else a space."""
    if comments is not False:
        marks = "#" if ours else "(?:[#%]|//)"
        text = re.sub(
            rf"(?<![^\r\n])[ \t]*{marks}[^\r\n]*|[ \t]#[ \t][^\r\n\"]*+(?!\")", "", text
        )
    bare = re.sub(r'"[^"]*"', "x", text)
    present = [
        mark for mark in DELIMITERS if re.search(rf"{re.escape(mark)} *\S", bare)
    ]
    if len(present) > 1:
        raise ValueError(
            f"The lines have each of {present}, so it is unclear which separates the "
            "vertices. Name it with delimiter."
        )
    if present:
        return _mark_or_space(bare, present[0])
    if trailing := [mark for mark in ",;|" if mark in bare]:
        return _mark_or_space(bare, trailing[0])
    if unusual := re.search(r"\S{1,20}[^\S \t\r\n]\S{1,20}", bare):
        raise ValueError(
            f"{unusual[0]!r} has an unusual space, and may be one id or several. "
            "Replace it with a plain space, or pass delimiter=' ' to keep it in the id."
        )
    return " "


def _mark_or_space(text: str, mark: str) -> str:
    """A line with spaces but no mark is one id, or several. Other lines tell which."""
    lines = dict.fromkeys(line.strip() for line in split_lines(text))
    marked = [line for line in lines if mark in line]
    spaced = {line for line in lines if " " in line and mark not in line}
    if not spaced or any(
        cell.strip() in spaced for line in marked for cell in line.split(mark)
    ):
        return mark
    counts = Counter(word for line in lines for word in line.split())
    words_recur = any(counts[word] > 1 for line in spaced for word in line.split())
    if words_recur and len(spaced) > len(marked):
        return " "
    if words_recur or len(spaced) > len(marked):
        warn(
            f"The lines were split at {mark!r}, so {min(spaced)[:40]!r} is one vertex. "
            f"Pass delimiter=' ' to split at spaces, or delimiter={mark!r} to confirm."
        )
    return mark
