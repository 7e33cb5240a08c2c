"""Cells that name several members, such as a paper's authors, in files and frames."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.ids import object_array
from .._core.network import Network, Properties, vertex_count
from .._errors import warn
from .build import hypergraph_from_links

# What a warning may suggest, the least ambiguous first.
_SEPARATORS = (";", "|", " and ", ",")


def hypergraph_from_cells(
    cells: Iterable[Any],
    hyperedges: Iterable[Hashable],
    weights: Iterable[Any] | None = None,
    *,
    split: str | None,
    properties: Sequence[Properties] = (),
) -> Network:
    """A hypergraph from rows that each name a hyperedge and, in a cell, its members.

    Without `split`, a cell is one member. With it, an empty cell is no member, and a
    row that is a whole hyperedge gives its properties to the hyperedge.
    """
    if split is None:
        network = hypergraph_from_links(
            cells, hyperedges, weights, link_properties=properties
        )
    else:
        groups = [members_in(cell, split) for cell in cells]
        network = _from_groups(groups, object_array(hyperedges), weights, properties)
    _warn_of_single_members(network, split)
    return network


def members_in(cell: Any, split: str) -> list[Any]:
    if isinstance(cell, str):
        parts = (part.strip() for part in cell.split(split))
        return [part for part in parts if part]
    if not pd.api.types.is_scalar(cell):
        raise TypeError(
            f"split divides text, but a cell of members holds {cell!r}. Omit split."
        )
    return [] if pd.isna(cell) else [cell]


def _from_groups(
    groups: list[list[Any]],
    ids: np.ndarray,
    weights: Iterable[Any] | None,
    properties: Sequence[Properties],
) -> Network:
    rows = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    # Every hyperedge is listed, so that one without members is kept.
    by_hyperedge: dict[Hashable, Properties] = {uid: {} for uid in ids}
    by_link = []
    if len(by_hyperedge) == len(ids):
        by_hyperedge.update(zip(ids, properties, strict=False))
    elif properties:
        by_link = [properties[row] for row in rows.tolist()]
    return hypergraph_from_links(
        [member for group in groups for member in group],
        ids[rows],
        None if weights is None else object_array(weights)[rows],
        hyperedge_properties=by_hyperedge,
        link_properties=by_link,
    )


def _warn_of_single_members(network: Network, split: str | None) -> None:
    """No two vertices are then linked, so the table was hardly read as it was meant."""
    n_vertices = vertex_count(network) or 0
    sizes = np.diff(network.adjacency.indptr)[n_vertices:]
    if sizes.max(initial=0) != 1:
        return
    names = [uid for uid in network.ids[:n_vertices] if isinstance(uid, str)]
    having = {mark: [name for name in names if mark in name] for mark in _SEPARATORS}
    most = max(map(len, having.values()))
    for separator, examples in having.items():
        if len(examples) > most / 4:  # A rarer one is a stray.
            warn(
                f"Every hyperedge has one member, such as {examples[0][:80]!r}. If "
                f"that names several, pass split={separator!r}."
            )
            return
    if n_vertices > 1:
        cause = "" if split is None else f", since {split!r} divides no cell"
        warn(
            f"Every hyperedge has one member{cause}. If a cell names several, pass "
            "their separator, such as split=';'. Otherwise check the choice of columns."
        )
