"""Matrices, and tables of numbers with names in the first row and column."""

import itertools
from collections.abc import Hashable, Iterable

import numpy as np
from scipy import sparse

from ..._core.arrays import without_diagonal
from ..._core.matrices import asymmetry, warn_of_totals
from ..._core.network import Network, with_unit_weights
from ..parsing.delimited import delimiters_of, first_rows, read_grid
from ..parsing.grid import Row
from ..parsing.numerals import is_number, parse_weights, usual_decimal
from ..parsing.source import Source

# How many rows are looked at to tell a matrix from other tables.
_SAMPLE = 200


def from_matrix(
    matrix: sparse.csr_array,
    ids: Iterable[Hashable],
    hyperedges: Iterable[Hashable] | None,
    source: Source,
) -> Network:
    """A hypergraph, or else a graph whose edges go from row to column."""
    if hyperedges is not None:
        source.refuse_direction()
        network = Network.from_incidence(matrix, vertices=ids, hyperedges=hyperedges)
    else:
        one_way = asymmetry(matrix) is not None
        directed = one_way if source.directed is None else source.directed
        if one_way and not directed:
            matrix = matrix + without_diagonal(matrix).T
        network = Network.from_adjacency(matrix.T, ids=ids, directed=directed)
    return network if source.weighted else with_unit_weights(network)


def read(source: Source) -> Network:
    delimiter = delimiter_of(source)
    if delimiter is None:
        raise ValueError(
            "A labelled matrix has names in its first row and column, and a number in "
            "every other cell of rows that are equally long."
        )
    rows = list(read_grid(delimiters_of(source)[0], delimiter, source.comments))
    # Unlike a worksheet, text has a delimiter for every empty cell.
    _, columns, body = _parts(rows)
    if short := next((row for row in body if len(row.cells) <= len(columns)), None):
        raise _misfit(short, columns)
    return from_rows(rows, source, usual_decimal(delimiter))


def delimiter_of(source: Source) -> str | None:
    """The delimiter with which the text is a labelled matrix, if there is one."""
    text, delimiters = delimiters_of(source)
    for delimiter in delimiters:
        rows = first_rows(text, delimiter, source.comments, _SAMPLE)
        if is_matrix(rows, stated=source.format == "matrix"):
            return delimiter
    return None


def is_matrix(rows: Iterable[Row], *, stated: bool = False) -> bool:
    """Unless it is `stated`, a table that could be a list of links is no matrix."""
    corner, columns, body = _parts(itertools.islice(rows, _SAMPLE))
    cells = {cell for row in body for cell in row.cells[1:]}
    filled = [cell for cell in cells if cell]
    if not filled or not all(columns) or len(columns) < 2 - stated:
        return False
    if stated:
        return True
    names = [row.cells[0] for row in body]
    if 2 * sum(map(is_number, filled)) <= len(filled):
        return False
    even = {len(row.cells) for row in body} == {len(columns) + 1} and len(body) > 1
    if corner is None:  # As R writes it; but so may a list of hyperedges begin.
        return even and not any(map(is_number, columns + names))
    if not corner:
        # pandas and R number the rows of any table so.
        counted = names[0] in ("0", "1") and all(map(str.isdecimal, names))
        return not counted or len(columns) > 4 or all(map(is_number, columns))
    if not even or is_number(corner) or len(set(names)) < len(names):
        return False
    return (names == columns[: len(names)]) or (
        not any(map(is_number, names)) and bool(cells & {"0", "0.0", "0,0"})
    )


def from_rows(rows: Iterable[Row], source: Source, decimal: str) -> Network:
    """A graph if rows and columns have the same names; else rows are vertices."""
    _, columns, body = _parts(rows)
    places, cells = [], []
    for position, row in enumerate(body):
        if not row.cells[0] or any(row.cells[len(columns) + 1 :]):
            raise _misfit(row, columns)
        for column, cell in enumerate(row.cells[1:]):
            if cell and cell != "0":
                places.append((position, column))
                cells.append(cell)
    values = parse_weights(
        cells,
        source.decimal,
        decimal,
        lambda k: (
            f"The cell {columns[places[k][1]]!r} of line {body[places[k][0]].line}"
        ),
        signed=not source.weighted,
        fix="Correct it, or empty it for no link.",
    )
    names = [row.cells[0] for row in body]
    at = np.array(places, dtype=np.int64).reshape(-1, 2).T
    matrix = sparse.csr_array((abs(values), tuple(at)), (len(names), len(columns)))
    warn_of_totals(matrix, names, columns)
    if sorted(names) != sorted(columns):
        return from_matrix(matrix, names, columns, source)
    order = {name: position for position, name in enumerate(columns)}
    return from_matrix(matrix[:, [order[name] for name in names]], names, None, source)


def _misfit(row: Row, columns: list[str]) -> ValueError:
    return ValueError(
        f"Line {row.line} needs a name and a cell for each of the {len(columns)} "
        f"columns of the matrix, but has {row.cells[:8]}. Correct it, or remove it."
    )


def _parts(rows: Iterable[Row]) -> tuple[str | None, list[str], list[Row]]:
    """The corner cell if there is one, the names of the columns, and the other rows."""
    # A title is one cell, and the matrix may start in any column.
    table = list(itertools.dropwhile(lambda row: not any(row.cells[1:]), rows))
    margin = min(
        (next(k for k, c in enumerate(r.cells) if c) for r in table), default=0
    )
    if margin:
        table = [Row(row.line, row.cells[margin:]) for row in table]
    header, *body = table or [Row(0, [""])]
    names = list(header.cells)
    while len(names) > 1 and not names[-1]:
        names.pop()
    if names[0] and body and all(any(row.cells[len(names) :]) for row in body):
        return None, names, body
    return names[0], names[1:], body
