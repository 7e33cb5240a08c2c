"""Tables with a row per incidence or per pairwise edge."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._core.build import graph_from_links, hypergraph_from_links
from .._core.errors import warn, warn_of_unused_weights
from .._core.network import Network, Properties, annotations_of, links_of
from .delimited import DELIMITERS, Row, ambiguous_mark, read_rows
from .headers import Column, Header, find_header, no_header, normalized
from .numerals import parse_numbers

# Text that is searched for a header.
_START = 2**18


@dataclass(frozen=True)
class TableOptions:
    """See `read` for the meanings."""

    columns: dict[str, Column | None]
    directed: bool | None
    delimiter: str | None
    decimal: str | None
    comments: bool | None


def find_table(
    text: str, options: TableOptions
) -> tuple[Header, Iterator[Row], str] | None:
    """The header, the rows below it and the delimiter, if the text is a table."""
    delimiters = options.delimiter or DELIMITERS + " "
    if hint := re.match(r'"?sep=(.)"?[^\r\n]*', text):  # As Excel reads it.
        delimiters, text = options.delimiter or hint[1], text[hint.end() :]
    by_position = any(isinstance(column, int) for column in options.columns.values())
    fallback = None
    # The second attempt takes in a header that is written as a comment.
    for attempt in (text, _last_comment_as_row(text)):
        for delimiter in delimiters:
            if by_position and not _has_columns(attempt[:_START], delimiter, options):
                continue
            rows = read_rows(attempt, delimiter, options.comments)
            if header := find_header(_until_unreadable(rows), options.columns):
                # A title can look like a header, but the next row does not fit it.
                peeked = list(itertools.islice(rows, 1))
                found = header, itertools.chain(peeked, rows), delimiter
                if all(
                    len(row.cells) > max(header.first, header.second) for row in peeked
                ):
                    return found
                fallback = fallback or found
    return fallback


def read(text: str, options: TableOptions) -> Network:
    if not (found := find_table(text, options)):
        raise no_header(text.strip()[:200].splitlines()[:1])
    header, rows, delimiter = found
    return from_rows(header, rows, options, "," if delimiter == ";" else ".")


def from_rows(
    header: Header, rows: Iterator[Row], options: TableOptions, usual_decimal: str
) -> Network:
    """Columns other than the ids and the weight become link properties, as text."""
    used = [k for k in (header.first, header.second, header.weight) if k is not None]
    lines, table = _checked_rows(header, rows, used)
    _warn_of_unused(header, table, used, options)
    weights = None
    if (column := header.weight) is not None:
        weights = parse_numbers(
            [cells[column] for cells in table],
            options.decimal,
            usual_decimal,
            lambda k: f"The weight in line {lines[k]}",
        )
    names = _property_names(header, used)
    properties: list[Properties] = [
        {name: cells[k] for k, name in names.items() if cells[k]}
        for cells in (table if names else ())
    ]
    first, second = ([cells[k] for cells in table] for k in used[:2])
    if header.pairwise:
        directed = options.directed
        if directed is None:
            directed = _stated_direction(properties)
        return graph_from_links(
            first, second, weights, directed=directed, link_properties=properties
        )
    if options.directed:
        raise ValueError(
            "directed applies only to pairwise edges, and these are incidences."
        )
    return hypergraph_from_links(second, first, weights, link_properties=properties)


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
    header: Header, rows: Iterator[Row], used: list[int]
) -> tuple[list[int], list[list[str]]]:
    """The line number and the cells of each row of data, padded to one width."""
    lines: list[int] = []
    table: list[list[str]] = []
    width = len(header.names or ())
    for row in rows:
        cells = row.cells
        if row.marked:
            if not _has_ids(row, header):
                continue
            raise ambiguous_mark(row)
        if cells == header.names:
            warn(f"Line {row.line} repeats the header, and was skipped.")
            continue
        if header.names and any(cells[width:]):
            raise ValueError(
                f"Line {row.line} has more cells than the header's {width}: {cells}. "
                "Put quotation marks round any cell that holds the delimiter."
            )
        cells += [""] * (max(width, max(used) + 1) - len(cells))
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


def _warn_of_unused(
    header: Header, table: list[list[str]], used: list[int], options: TableOptions
) -> None:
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
    if header.weight is None and options.columns["weight"] is not None:
        warn_of_unused_weights(header.names or ())


def _property_names(header: Header, used: list[int]) -> dict[int, str]:
    names: dict[int, str] = {}
    for position, name in enumerate(header.names or ()):
        # The name "weight" is the method's own, and an ignored column does not get it.
        if position not in used and name and name != "weight":
            names[position] = f"{name} {position}" if name in names.values() else name
    return names


def _stated_direction(properties: list[Properties]) -> bool:
    """Whether a column "type" says Directed, as Gephi's does. Takes that column out."""
    names = dict.fromkeys(name for own in properties for name in own)
    name = next((name for name in names if normalized(str(name)) == "type"), None)
    kinds = {str(own.get(name)).casefold() for own in properties}
    if kinds != {"undirected"} and "directed" not in kinds:
        return False
    if len(kinds) > 1:
        raise ValueError(
            f"The column {name!r} says Directed for only some edges. Say it for all, "
            "with a row each way for undirected ones, or pass directed."
        )
    for own in properties:
        del own[name]
    return kinds == {"directed"}


def _until_unreadable(rows: Iterator[Row]) -> Iterator[Row]:
    """With the wrong delimiter, quotation marks look misplaced."""
    with suppress(ValueError):
        # Not `yield from`, which would close `rows` along with this generator.
        for row in rows:  # noqa: UP028
            yield row


def _has_columns(text: str, delimiter: str, options: TableOptions) -> bool:
    needed = max(
        column for column in options.columns.values() if isinstance(column, int)
    )
    rows = _until_unreadable(read_rows(text, delimiter, options.comments))
    return len(next((row.cells for row in rows if not row.marked), [])) > needed


def _last_comment_as_row(text: str) -> str:
    """Uncomment the last of the comment lines that the text starts with."""
    comments = re.match(r"(?:\s*#[^\r\n]*)+", text)
    if not comments:
        return text
    start = max(comments[0].rfind("\n"), comments[0].rfind("\r")) + 1
    return text[:start] + text[start:].lstrip("# \t")
