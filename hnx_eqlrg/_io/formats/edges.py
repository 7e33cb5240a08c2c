"""A pair of nodes per line, as SNAP, KONECT and NetworkX write them."""

import ast
import itertools
import json
import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._convert.build import graph_from_links, hypergraph_from_links
from ..._convert.values import check_nesting
from ..._core.network import Network, Properties, links_of
from ..._errors import warn
from ..parsing.attributes import take_weights
from ..parsing.delimited import (
    Row,
    ambiguous_mark,
    format_rows,
    leading_comments,
    read_rows,
    until_unreadable,
)
from ..parsing.headers import holds_data, no_header
from ..parsing.numerals import is_number, parse_weights
from ..parsing.source import Source, split_lines
from . import tables

_KONECT = re.compile(r"(?m)^ *#?% *(sym|asym|bip)\b[ \t]*+[a-z]*+[ \t]*$")
_KONECT_SIZES = re.compile(r"(?m)^ *% *(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})[ \t]*$")
_SNAP = re.compile(r"(?im)^ *# *(un|)directed graph\b")
_SNAP_SIZES = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,30})")
# NetworkX ends a line with the edge's attributes, as Python prints a dict.
_ATTRIBUTES = re.compile(r"[\s,;|](?=\{(?:\}|['\"\d]))")
_NUMPY_SCALAR = re.compile(r"(?<=: )np\.\w+\(([^()]*)\)")
_SAMPLE = 200
# A weight as large as this is more likely seconds since 1970.
_TIMESTAMP = 10**8


def has_signature(start: str) -> bool:
    """Whether a file itself says that it lists pairs."""
    comments = leading_comments(start)
    lines = [line for line in split_lines(start[len(comments) :])[:-1] if line.strip()]
    if _KONECT.search(comments):
        return True
    if _SNAP.search(comments) or _SNAP_SIZES.search(comments):
        return len({len(line.split()) for line in lines if line[0] != "#"}) <= 1
    is_json = start.lstrip().startswith(("{", "["))
    return (
        bool(lines) and not is_json and all(_ends_in_attributes(line) for line in lines)
    )


def read(source: Source) -> Network:
    """Ids are text. KONECT's two-mode networks are hypergraphs."""
    comments = leading_comments(source.text).replace("\r", "\n")
    konect, snap = _KONECT.search(comments), _SNAP.search(comments)
    has_arcs = bool(konect and konect[1] == "asym")
    if has_arcs and source.directed is None:
        source = replace(source, directed=True)
    # SNAP also calls a graph directed if it lists each edge both ways.
    one_way = bool(snap and not snap[1])
    two_mode = bool(konect and konect[1] == "bip")
    if source.names_columns or (not two_mode and _has_header(source)):
        if not (table := tables.find_table(source.text, source)):
            raise no_header(source.text.strip()[:200].splitlines()[:1])
        return tables.from_table(table, source, called_directed=one_way)
    rows, properties, delimiter = _rows(source, spaces=bool(konect))
    first, second = ([row.cells[k] for row in rows] for k in (0, 1))
    weights = _weights(rows, properties, source, delimiter, stated=bool(konect))
    _keep_times(rows, properties)
    _warn_of_heading(first, second)
    sizes = _KONECT_SIZES.search(comments) if konect else None
    declared = sizes or _SNAP_SIZES.search(comments)
    # KONECT may count the repeats of an edge that it lists once.
    if declared and len(rows) < int(declared[1]) != np.sum(weights):
        warn(
            f"The header declares {int(declared[1]):,} edges, but the file lists "
            f"{len(rows):,}. It may be cut short."
        )
    counts = (int(sizes[2]), int(sizes[3])) if sizes else (0, 0)
    source.check_declared(sum(counts))
    if two_mode:
        source.refuse_direction()
        return hypergraph_from_links(
            first,
            second,
            weights,
            vertex_properties=_declared(counts[0], first),
            hyperedge_properties=_declared(counts[1], second),
            link_properties=properties,
        )
    return graph_from_links(
        first,
        second,
        weights,
        directed=one_way if source.directed is None else source.directed,
        mirrored_once=not (source.directed or has_arcs),
        node_properties=_declared(counts[0], first + second),
        link_properties=properties,
    )


def write(network: Network) -> bytes:
    """With KONECT's header, behind a mark that NetworkX skips as well."""
    kind = "bip" if network.is_hypergraph else "asym" if network.directed else "sym"
    first, second, weights = links_of(network)
    rows = zip(network.ids[first], network.ids[second], weights.tolist(), strict=True)
    return f"#% {kind} posweighted\n".encode() + format_rows(
        rows, " ", quote_spaces=True
    )


def _has_header(source: Source) -> bool:
    """Names such as "u" and "source" may as well be the ends of the first edge."""
    if isinstance(source.weight, int) or not (
        table := tables.find_table(source.text, source)
    ):
        return False
    header, rows, _ = table
    names = header.names or []
    if header.above or holds_data(names):
        return False
    ends = header.first, header.second
    below = [row.cells for row in itertools.islice(rows, _SAMPLE)]
    return not any(names[k] in cells[:2] for k in ends for cells in below)


def _warn_of_heading(first: list[str], second: list[str]) -> None:
    if (
        len(first) > 3
        and not (is_number(first[0]) or is_number(second[0]))
        and all(map(str.isdecimal, first[1:] + second[1:]))
    ):
        warn(
            f"{first[0]!r} and {second[0]!r} were read as an edge, though all other "
            "ids are numbers. If they are a heading, put # before them."
        )


def _ends_in_attributes(line: str) -> bool:
    return line.rstrip().endswith("}") and bool(_ATTRIBUTES.search(line))


def _rows(source: Source, *, spaces: bool) -> tuple[list[Row], list[Properties], str]:
    """The rows, the attributes that NetworkX wrote for each, and the delimiter."""
    text, written = source.text, {}
    if "}" in text:
        lines = source.lines()
        for position, line in enumerate(lines):
            if _ends_in_attributes(line):
                lines[position], written[position + 1] = _ATTRIBUTES.split(line, 1)
        text = "\n".join(lines)
    delimiter = source.delimiter or _delimiter(text, source.comments, spaces=spaces)
    rows = []
    for row in read_rows(text, delimiter, source.comments, free_text=True):
        if row.marked:
            if len(row.cells) != 2 and not is_number("".join(row.cells[2:3])):
                continue
            raise ambiguous_mark(row)
        while not row.cells[-1]:
            row.cells.pop()
        if len(row.cells) < 2 or not all(row.cells[:2]):
            raise ValueError(f"Line {row.line} needs two ids, but has {row.cells}.")
        if row.line in written and len(row.cells) > 2:
            raise ValueError(
                f"Line {row.line} has {row.cells[:8]} where two ids belong. Write the "
                "file with a delimiter that no id holds, such as a tab."
            )
        rows.append(row)
    properties = [_attributes(written.get(row.line), row.line) for row in rows]
    return rows, properties, delimiter


def _delimiter(text: str, comments: bool | None, *, spaces: bool) -> str:
    """The first with which lines are two ids and a number; else any white space."""
    for mark in ",;" if spaces else "\t;|,":
        rows = until_unreadable(read_rows(text, mark, comments, free_text=True))
        sample = [r.cells for r in itertools.islice(rows, _SAMPLE) if not r.marked]
        if sample and all(
            len(cells) > 1
            and all(is_number(cell) for cell in cells[2:3] if cell)
            and not any(_is_several(cell) for cell in cells[:2])
            for cells in sample
        ):
            return mark
    return " "


def _is_several(cell: str) -> bool:
    """Whether a cell is like `1 2`, `a b 3` or `a "b`, and not an id with spaces."""
    words = cell.split()
    if len(words) < 2 or ' "' in cell:
        return len(words) > 1
    return is_number(words[-1]) and (len(words) > 2 or is_number(words[0]))


def _attributes(text: str | None, line: int) -> Properties:
    if text is None or text == "{}":
        return {}
    check_nesting(text)
    if '"' not in text and "\\" not in text:
        with suppress(ValueError):  # Most are JSON but for the quotes: far faster.
            return json.loads(text.replace("'", '"'))
    try:
        value = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text.strip()))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise ValueError(
            f"Line {line} ends in {text[:60]!r}, which is not a dict of plain values. "
            "Write the file with networkx.write_weighted_edgelist."
        )
    return value


def _weights(
    rows: list[Row],
    properties: list[Properties],
    source: Source,
    delimiter: str,
    *,
    stated: bool,
) -> np.ndarray:
    """From the third column, or another by position, or from the attributes."""
    column = source.weight if isinstance(source.weight, int) else 2
    if column < 2:
        raise ValueError("The columns 0 and 1 hold the ids. Give weight a later one.")
    listed = [row for row in rows if len(row.cells) > column]
    if not listed or source.weight not in ("weight", column):
        return take_weights(properties, source.weight, lambda k: f"line {rows[k].line}")
    if len(listed) < len(rows) and not stated:
        short = next(row for row in rows if len(row.cells) <= column)
        warn(
            f"Line {listed[0].line} has a weight, but line {short.line} has none and "
            "counts 1. If each line is a hyperedge, pass format='list'."
        )
    weights = parse_weights(
        ["".join(row.cells[column : column + 1]) or "1" for row in rows],
        source.decimal,
        "," if delimiter == ";" else ".",
        lambda k: f"The weight in line {rows[k].line}",
    )
    if source.weight == "weight" and not stated and weights.min() > _TIMESTAMP:
        warn(
            "The third column was read as the weights, but looks like times. Pass "
            "weight=None to ignore it, or weight=2 to confirm."
        )
    return weights


def _keep_times(rows: list[Row], properties: list[Properties]) -> None:
    """A fourth column is a time, by KONECT's rule and the Network Repository's use."""
    for row, own in zip(rows, properties, strict=True):
        if len(row.cells) > 3:
            own["time"] = row.cells[3]
    if wide := next((row for row in rows if len(row.cells) > 4), None):
        warn(
            f"Line {wide.line} has more than two ids, a weight and a time, and the "
            "rest is ignored. If each line is a hyperedge, pass format='list'."
        )


def _declared(count: int, linked: list[str]) -> dict[Hashable, Properties]:
    """The nodes that KONECT's header counts, if the ids are indeed those numbers."""
    nodes: dict[Hashable, Properties] = {str(k): {} for k in range(1, count + 1)}
    return nodes if nodes and nodes.keys() >= set(linked) else {}
