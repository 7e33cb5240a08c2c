"""DataFrames of incidences."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._core.build import hypergraph_from_links
from .._core.errors import warn_of_unused_weights
from .._core.network import Network, Properties


def from_frame(
    frame: pd.DataFrame, weight: Hashable | None, edge_col: Hashable, node_col: Hashable
) -> Network:
    """Columns other than the ids and the weight become incidence properties."""
    columns = list(frame.columns)
    if weight == "weight" and weight not in columns:
        warn_of_unused_weights(c for c in columns if c not in (edge_col, node_col))
        weight = None
    if edge_col == node_col:
        raise ValueError(
            f"edge_col and node_col are both {edge_col!r}; name two columns."
        )
    used = {"edge_col": edge_col, "node_col": node_col}
    if weight is not None:
        used["weight"] = weight
    for option, column in used.items():
        if columns.count(column) != 1:
            raise ValueError(
                f"The DataFrame needs exactly one column {column!r}; it has {columns}. "
                f"Name the right column with {option}=, in as_network if need be."
            )
    others = frame.drop(columns=[*used.values(), "weight"], errors="ignore")
    return hypergraph_from_links(
        frame[node_col],
        frame[edge_col],
        None if weight is None else frame[weight],
        link_properties=records(others) if len(others.columns) else (),
    )


def records(table: pd.DataFrame) -> list[Properties]:
    """Each row as a dict, without its missing values."""
    rows: list[Properties] = [{} for _ in range(len(table))]
    for name, column in table.items():
        values = column.tolist()
        for position in np.flatnonzero(column.notna()).tolist():
            rows[position][name] = values[position]
    return rows
