"""Tables with a row per incidence or per pairwise edge."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from ..._convert.build import graph_from_links, hypergraph_from_links
from ..._convert.columns import default_weight, normalized, stated_direction, types_of
from ..._core.network import Network, Properties, annotations_of, links_of
from ..._errors import warn
from ..parsing.delimited import (
    DELIMITERS,
    Row,
    ambiguous_mark,
    format_rows,
    leading_comments,
    read_rows,
    until_unreadable,
)
from ..parsing.headers import Header, find_header, no_header
from ..parsing.numerals import is_number, parse_weights
from ..parsing.source import Source
from ..parsing.streams import check_size
from . import matrix

# The header, the rows below it and the delimiter.
Table = tuple[Header, Iterator[Row], str]

# Text that is searched for a header.
_START = 2**18


def find_table(text: str, source: Source) -> Table | None:
    if source.comments is not False:
        comments = leading_comments(text)
        text = (
            re.sub(r"(?<![^\r\n])[ \t]*%(?=[\s%]|$)", "#", comments)
            + text[len(comments) :]
        )
    delimiters = source.delimiter or DELIMITERS + " "
    if hint := re.match(r'"?sep=(.)"?[^\r\n]*', text):  # As Excel reads it.
        delimiters, text = source.delimiter or hint[1], text[hint.end() :]
    by_position = any(
        isinstance(column, int) for column in (*source.columns.values(), source.weight)
    )
    fallback = None
    # The second attempt takes in a header that is written as a comment.
    for attempt in (text, _last_comment_as_row(text)):
        for delimiter in delimiters:
            if by_position and not _has_columns(attempt[:_START], delimiter, source):
                continue
            rows = read_rows(attempt, delimiter, source.comments)
            if header := find_header(until_unreadable(rows), source):
                # A title can look like a header, but the next row does not fit it.
                peeked = list(itertools.islice(rows, 1))
                found = header, itertools.chain(peeked, rows), delimiter
                if all(
                    len(row.cells) > max(header.first, header.second) for row in peeked
                ):
                    return found
                fallback = fallback or found
    return fallback


def read(source: Source) -> Network:
    if found := find_table(source.text, source):
        return from_table(found, source)
    if source.may_be_matrix and matrix.delimiter_of(source, source.text):
        return matrix.read(source)
    raise no_header(source.text.strip()[:200].splitlines()[:1])


def from_table(
    table: Table, source: Source, *, called_directed: bool = False
) -> Network:
    """Columns other than the ids and the weight become link properties, as text."""
    header, rows, delimiter = table
    ends = [header.first, header.second]
    lines, cells = _checked_rows(header, rows, source.max_bytes)
    column = header.weight
    if header.names and source.weight == "weight":
        column = _usual_weight(header.names, cells, ends)
    used = ends if column is None else [*ends, column]
    _warn_of_unused(header, cells, used)
    weights = None
    if column is not None:
        weights = parse_weights(
            [row[column] for row in cells],
            source.decimal,
            "," if delimiter == ";" else ".",
            lambda k: f"The weight in line {lines[k]}",
            signed=True,  # The network refuses it, and names the link.
        )
    names = _property_names(header, used)
    properties: list[Properties] = [
        {name: row[k] for k, name in names.items() if row[k]}
        for row in (cells if names else ())
    ]
    first, second = ([row[k] for row in cells] for k in ends)
    if not header.pairwise:
        source.refuse_direction()
        return hypergraph_from_links(second, first, weights, link_properties=properties)
    has_arcs = source.directed or "directed" in types_of(properties)[1]
    directed = source.directed
    if directed is None:
        directed = stated_direction(properties) or called_directed
    return graph_from_links(
        first,
        second,
        weights,
        directed=directed,
        mirrored_once=not has_arcs,
        link_properties=properties,
    )


def write_csv(network: Network) -> bytes:
    return format_rows(to_rows(network), ",")


def write_tsv(network: Network) -> bytes:
    return format_rows(to_rows(network), "\t")


def to_rows(network: Network) -> Iterator[list[Any]]:
    """The header and a row per link, with the links' properties."""
    own = annotations_of(network).links
    header = ["edges", "nodes"] if network.is_hypergraph else ["source", "target"]
    header += ["weight", "type"] if network.directed else ["weight"]
    names = list(dict.fromkeys(name for values in own.values() for name in values))
    yield header + [
        f"link {name}" if normalized(str(name)) in (*header, "type") else name
        for name in names
    ]
    ids = network.ids.tolist()
    for i, j, weight in zip(
        *(part.tolist() for part in links_of(network)), strict=True
    ):
        ends = [ids[j], ids[i]] if network.is_hypergraph else [ids[i], ids[j]]
        values = own.get((i, j), {})
        yield [
            *ends,
            weight,
            *["Directed"] * network.directed,
            *(values.get(name) for name in names),
        ]


def _checked_rows(
    header: Header, rows: Iterator[Row], max_bytes: int
) -> tuple[list[int], list[list[str]]]:
    """The line number and the cells of each row of data, padded to one width."""
    lines: list[int] = []
    table: list[list[str]] = []
    width = len(header.names or ())
    needed = max(width, header.first + 1, header.second + 1, (header.weight or 0) + 1)
    padding = 0
    for row in rows:
        cells = row.cells
        if (row.marked or cells[0].startswith("% ")) and not _has_ids(row, header):
            continue
        if row.marked:
            raise ambiguous_mark(row)
        if cells == header.names:
            warn(f"Line {row.line} repeats the header, and was skipped.")
            continue
        if header.names and any(cells[width:]):
            raise ValueError(
                f"Line {row.line} has more cells than the header's {width}: {cells}. "
                "Put quotation marks round any cell that holds the delimiter."
            )
        if len(cells) < needed:
            padding += 8 * (needed - len(cells))
            check_size(padding, max_bytes)
            cells += [""] * (needed - len(cells))
        if not (cells[header.first] and cells[header.second]):
            raise ValueError(
                f"Line {row.line} lacks an id: {cells}. Fill it in, or remove the line."
            )
        lines.append(row.line)
        table.append(cells)
    return lines, table


def _has_ids(row: Row, header: Header) -> bool:
    return all(
        k < len(row.cells) and row.cells[k] for k in (header.first, header.second)
    )


def _usual_weight(
    names: list[str], table: list[list[str]], ends: list[int]
) -> int | None:
    others = [k for k, name in enumerate(names) if name and k not in ends]

    def is_numeric(position: int) -> bool:
        cells = {row[others[position]] for row in table} - {""}
        return 2 * sum(map(is_number, cells)) > len(cells)  # A slip is then reported.

    position = default_weight([names[k] for k in others], is_numeric)
    return None if position is None else others[position]


def _warn_of_unused(header: Header, table: list[list[str]], used: list[int]) -> None:
    titles = [row.line for row in header.above if _has_ids(row, header)]
    if len(titles) > 1:
        warn(
            f"Lines {titles[0]} to {titles[-1]} come before the header, and were "
            "skipped as titles. If they are data, give the columns by position."
        )
    if header.names is None and any(
        sum(map(bool, cells)) > len(used) for cells in table
    ):
        warn(
            "Some columns were not asked for, and are ignored. If one holds the "
            "weights, give its position as weight."
        )


def _property_names(header: Header, used: list[int]) -> dict[int, str]:
    names: dict[int, str] = {}
    for position, name in enumerate(header.names or ()):
        # The name "weight" is the method's own, and an ignored column does not get it.
        if position not in used and name and name != "weight":
            names[position] = f"{name} {position}" if name in names.values() else name
    return names


def _has_columns(text: str, delimiter: str, source: Source) -> bool:
    needed = max(
        k for k in (*source.columns.values(), source.weight) if isinstance(k, int)
    )
    rows = until_unreadable(read_rows(text, delimiter, source.comments))
    return len(next((row.cells for row in rows if not row.marked), [])) > needed


def _last_comment_as_row(text: str) -> str:
    """Uncomment the last of the comment lines that the text starts with."""
    comments = re.match(r"(?:\s*#[^\r\n]*)+", text)
    if not comments:
        return text
    start = max(comments[0].rfind("\n"), comments[0].rfind("\r")) + 1
    return text[:start] + text[start:].lstrip("# \t")
