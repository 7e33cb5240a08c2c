"""The original nodes behind a level's supernodes, and values carried back to them."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .ids import object_array
from .lookup import RowFinder, told_apart
from .network import Network, annotations_of, kinds_of, members_of, sides_of, sizes_of


def originals(base: Network, side: int) -> tuple[np.ndarray, np.ndarray]:
    """The original ids of a side, and the row of `base` that stands for each."""
    rows = np.flatnonzero(sides_of(base) == side)
    if not annotations_of(base).members:
        return base.ids[rows], rows
    ids = object_array(uid for row in rows.tolist() for uid in members_of(base, row))
    return ids, np.repeat(rows, sizes_of(base)[rows])


def id_index(ids: np.ndarray, name: str) -> pd.Index:
    """Ids of one type get its dtype, so that they join with a user's own column."""
    index = pd.Index(ids, dtype=object, name=name, tupleize_cols=False)
    return index.infer_objects() if len(set(map(type, ids))) == 1 else index


def expanded(
    base: Network,
    level: Network,
    assignment: np.ndarray,
    values: Any,
    split: str | None,
    side: int | None,
) -> pd.Series:
    """What `Level.expand` returns."""
    by_row = _by_row(level, values, side)
    if split is not None:
        by_row = _numbers(by_row)
    sides = np.unique(sides_of(level)[by_row.index]).tolist()
    by_side = [originals(base, side) for side in sides]
    ids = np.concatenate([own_ids for own_ids, _ in by_side])
    rows = np.concatenate([own_rows for _, own_rows in by_side])
    result = by_row.reindex(assignment[rows])
    if split is not None:
        result = result * _shares(base, assignment, split)[rows]
    if len(sides) > 1:
        ids = object_array(told_apart(ids, kinds_of(base)[rows]))
    return result.set_axis(id_index(ids, "id"))


def _by_row(level: Network, values: Any, side: int | None) -> pd.Series:
    """The values, indexed by the rows of their supernodes."""
    sides = sides_of(level)
    if isinstance(values, Mapping):
        keys = pd.Index(object_array(values), dtype=object, tupleize_cols=False)
        values = pd.Series(list(values.values()), index=keys)
    elif not isinstance(values, pd.Series):
        rows = np.flatnonzero(sides == (side or 0))
        if isinstance(values, pd.DataFrame) or np.ndim(values) != 1:
            raise TypeError(
                "values must be a dict or Series by supernode, or a flat array in the "
                "order of .nodes. Expand one column at a time."
            )
        if len(values) == level.n_nodes and side is None:
            return pd.Series(values)
        if len(values) != len(rows):
            raise ValueError(
                f"Expected a value for each of {len(rows):,} supernodes; got "
                f"{len(values):,}. Pass them in the order of .nodes, or a dict by id."
            )
        return pd.Series(values, index=rows)
    if values.empty:
        raise ValueError("values is empty. Give a value to at least one supernode.")
    # A column of `nodes` is in the order of the rows.
    if side is None and values.index.identical(pd.RangeIndex(level.n_nodes)):
        return values
    by_row = values.set_axis(_rows(level, values.index.tolist(), side))
    if by_row.index.has_duplicates:
        twice = values.index[by_row.index.duplicated()][0]
        raise ValueError(f"The supernode {twice!r} has two values. Give it one.")
    return by_row


def _rows(level: Network, keys: list[Hashable], side: int | None) -> list[int]:
    """Keys that all belong to one side need not say which."""
    fitting = []
    for own in (0, 1) if side is None else (side,):
        rows = np.flatnonzero(sides_of(level) == own)
        row_of = dict(zip(level.ids[rows].tolist(), rows.tolist(), strict=True))
        if all(key in row_of for key in keys):
            if len(keys) == len(row_of):
                return [row_of[key] for key in keys]
            fitting.append([row_of[key] for key in keys])
    if len(fitting) == 1:
        return fitting[0]
    found = list(map(RowFinder(level), keys))
    if side is not None and (sides_of(level)[found] != side).any():
        raise ValueError("values has supernodes of the other side too. Omit kind.")
    return found


def _numbers(values: pd.Series) -> pd.Series:
    values = values.infer_objects()
    if not pd.api.types.is_numeric_dtype(values):
        raise TypeError(
            f"Only numbers can be shared among members; got {values.iloc[0]!r}. Omit "
            "split to copy the values."
        )
    return values


def _shares(base: Network, assignment: np.ndarray, split: str) -> np.ndarray:
    """For each row of `base`, what one of its originals gets of their supernode."""
    sizes = sizes_of(base)
    claims = sizes.astype(float)
    if split == "degree":
        degrees = base.connectivity
        # Members that have no links at all share equally.
        is_linked = np.bincount(assignment, degrees)[assignment] > 0
        claims = np.where(is_linked, degrees, claims)
    return claims / np.bincount(assignment, claims)[assignment] / sizes
