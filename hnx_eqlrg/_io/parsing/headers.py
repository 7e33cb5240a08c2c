"""Which columns of a table hold the links."""

from collections import Counter
from dataclasses import dataclass

from ..._convert.columns import USUAL_NAMES, normalized
from .grid import Row
from .numerals import is_number
from .source import Column, Source

# How far down a header may be.
TITLE_ROWS = 100
# These also occur in titles and as ids, so they count only at the very start.
_COMMON_WORDS = {"u", "v", "from", "to"}
_INCIDENCE, _PAIRWISE = ("edge_col", "node_col"), ("source_col", "target_col")


@dataclass(frozen=True)
class Header:
    """Positions of the columns, and the title rows. Without a header, no `names`."""

    names: list[str] | None
    pairwise: bool
    first: int | None  # The hyperedge or the source. None if each row is a hyperedge.
    second: int  # The vertex or the target.
    weight: int | None
    line: int = 0
    above: tuple[Row, ...] = ()

    @property
    def ends(self) -> list[int]:
        """The columns of ids."""
        return [self.second] if self.first is None else [self.first, self.second]


def find_header(rows: list[Row], source: Source) -> Header | None:
    """The header among the first rows of a table."""
    asked = source.columns | {"weight": source.weight}
    kinds = [
        k for k in (_INCIDENCE, _PAIRWISE) if any(asked[role] is not None for role in k)
    ]
    if len(kinds) > 1:
        raise ValueError(
            "Pass edge_col and node_col, or source_col and target_col, not both."
        )
    if any(isinstance(column, int) for column in asked.values()):
        return _by_position(asked, kinds[0] if kinds else _INCIDENCE, source.split)
    for index, row in enumerate(rows[:TITLE_ROWS]):
        matches = [
            kind
            for kind in kinds or (_INCIDENCE, _PAIRWISE)
            if all(_positions(row, role, asked[role]) for role in kind)
        ]
        if len(matches) > 1:
            raise ValueError(
                f"The columns {row.cells} could be incidences or pairwise edges. Name "
                "them with edge_col and node_col, or source_col and target_col."
            )
        if not matches:
            continue
        first, second = (_position(row, role, asked[role]) for role in matches[0])
        if first == second:
            raise ValueError(f"Both ids are in {row.cells[first]!r}. Name two columns.")
        above = _titles(rows[:index])
        common = {normalized(row.cells[k]) for k in (first, second)} <= _COMMON_WORDS
        leads = not above and {first, second} == {0, 1} and not holds_data(row.cells)
        if kinds or not common or leads:
            weight = _weight_position(row, asked["weight"])
            pairwise = matches[0] == _PAIRWISE
            return Header(row.cells, pairwise, first, second, weight, row.line, above)
    return None


def find_members_header(rows: list[Row], source: Source) -> Header | None:
    """With `split`, one column will do: the one that is named, or has the separator."""
    asked, separator = source.columns, source.split
    if not separator or any(asked[role] is not None for role in _PAIRWISE):
        return None
    named = [role for role in _INCIDENCE if asked[role] is not None]
    heads = (
        index
        for index, row in enumerate(rows[:TITLE_ROWS])
        if all(_positions(row, role, asked[role]) for role in named or ["node_col"])
    )
    index = next(heads, None if named else first_full_row(rows))
    if index is None:
        return None
    row, below = rows[index], rows[index + 1 :]
    first = None
    if _positions(row, "edge_col", asked["edge_col"]):
        first = _position(row, "edge_col", asked["edge_col"])
    if _positions(row, "node_col", asked["node_col"]):
        second = _position(row, "node_col", asked["node_col"])
    else:
        listing = [
            k
            for k, name in enumerate(row.cells)
            if k != first
            and separator not in name
            and any(separator in cell for own in below for cell in own.cells[k : k + 1])
        ]
        if len(listing) > 1:
            raise ValueError(
                f"The columns {[row.cells[k] for k in listing]} all hold "
                f"{separator!r}. Name the members with node_col."
            )
        if not listing:
            return None
        (second,) = listing
    weight = _weight_position(row, source.weight)
    above = _titles(rows[:index])
    return Header(row.cells, False, first, second, weight, row.line, above)


def first_full_row(rows: list[Row]) -> int | None:
    """Where a table of several columns starts: titles are shorter than most rows."""
    lengths = [
        0 if row.marked else max(k for k, cell in enumerate(row.cells, 1) if cell)
        for row in rows
    ]
    counts = Counter(length for length in lengths if length > 1)
    if not counts:
        return None
    usual = max(counts, key=lambda length: (counts[length], length))
    return next(index for index, length in enumerate(lengths) if length >= usual)


def holds_data(cells: list[str]) -> bool:
    """Whether a row has a weight, or attributes as NetworkX writes them."""
    return any(is_number(cell) or cell.startswith("{") for cell in cells[2:3])


def no_header(first_row: list[str]) -> ValueError:
    return ValueError(
        f"No header row names the columns of the links; the table starts with "
        f"{first_row[:8]}. Name them with edge_col and node_col, or source_col and "
        "target_col, and pass split if one cell lists several members. Give positions "
        "(0, 1) if there is no header, or use "
        "format='edges' for a pair per line, format='list' for a hyperedge per line or "
        "format='matrix' for a matrix with names."
    )


def _titles(rows: list[Row]) -> tuple[Row, ...]:
    return tuple(row for row in rows if not row.marked)


def _by_position(
    asked: dict[str, Column | None], kind: tuple[str, str], split: str | None
) -> Header:
    first, second = (asked[role] for role in kind)
    weight = None if asked["weight"] == "weight" else asked["weight"]
    given = [column for column in (first, second, weight) if column is not None]
    if (
        isinstance(first, str)
        or isinstance(weight, str)
        or not isinstance(second, int)
        or (first is None and split is None)
        or len(set(given)) < len(given)
        or min(first or 0, second, weight or 0) < 0
    ):
        raise ValueError(
            "For a table without a header, give both id columns, and any weight "
            "column, as distinct positions from 0."
        )
    return Header(None, kind == _PAIRWISE, first, second, weight)


def _positions(row: Row, role: str, asked: Column | None) -> list[int]:
    if asked is not None and asked in row.cells:
        return [k for k, cell in enumerate(row.cells) if cell == asked]
    names = USUAL_NAMES[role].split() if asked is None else [normalized(str(asked))]
    return [k for k, cell in enumerate(row.cells) if normalized(cell) in names]


def _position(row: Row, role: str, asked: Column | None) -> int:
    found = _positions(row, role, asked)
    # The first of the usual names is the one that we write, beside any properties.
    exact = [k for k in found if row.cells[k] == USUAL_NAMES[role].split()[0]]
    if len(exact or found) != 1:
        problem = (
            f"Several columns could be {role}" if found else f"No column is {asked!r}"
        )
        raise ValueError(
            f"{problem} in line {row.line}, {row.cells}. Name one with {role}."
        )
    return (exact or found)[0]


def _weight_position(row: Row, asked: Column | None) -> int | None:
    """The column that the caller named. The usual one is chosen by the data too."""
    return None if asked in (None, "weight") else _position(row, "weight", asked)
