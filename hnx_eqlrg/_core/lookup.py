"""Rows for the ids, groups and values that users pass."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .network import Network, describe, kinds_of, sides_of


class RowFinder:
    """Finds a node's row by its id, or by ``(kind, id)`` where ids are shared."""

    def __init__(self, network: Network) -> None:
        self._rows: dict[Hashable, dict[str, int]] = {}
        for row, (kind, uid) in enumerate(
            zip(kinds_of(network), network.ids, strict=True)
        ):
            self._rows.setdefault(uid, {})[kind] = row

    def __call__(self, key: Any) -> int:
        rows = self._rows.get(key, {})
        if len(rows) == 1:
            return next(iter(rows.values()))
        if rows:
            raise ValueError(
                f"{key!r} is both a vertex and a hyperedge. "
                f"Write ('vertex', {key!r}) or ('hyperedge', {key!r})."
            )
        if (
            isinstance(key, tuple)
            and len(key) == 2
            and key[0] in self._rows.get(key[1], {})
        ):
            return self._rows[key[1]][key[0]]
        raise ValueError(f"The network has no node {key!r}. Check the id and its type.")


def node_keys(network: Network) -> list[Hashable]:
    """The shortest key by which `RowFinder` finds each row."""
    return told_apart(network.ids, kinds_of(network))


def told_apart(ids: np.ndarray, kinds: np.ndarray) -> list[Hashable]:
    """An id that is both a vertex and a hyperedge becomes ``(kind, id)``."""
    shared = set(ids[kinds == "vertex"]) & set(ids[kinds == "hyperedge"])
    return [
        (kind, uid) if uid in shared else uid
        for kind, uid in zip(kinds, ids, strict=True)
    ]


def labels_of_groups(
    network: Network, groups: Any
) -> tuple[np.ndarray, dict[int, Hashable]]:
    """Each row's group (0, 1, 2, ...), and the user's label of one row in each.

    Nodes that are not listed stay alone.
    """
    find, sides = RowFinder(network), sides_of(network)
    own_labels = {}
    if isinstance(groups, Mapping | pd.Series):
        by_label: dict[tuple[int, Hashable], list[Hashable]] = {}
        for key, label in groups.items():
            if not isinstance(label, Hashable) or pd.isna(label) is True:
                raise ValueError(
                    f"groups gives {key!r} the label {label!r}. Map each id to one "
                    "label, or pass a list of groups such as list(groups.values())."
                )
            # One label may serve a group of vertices and one of hyperedges.
            by_label.setdefault((sides[find(key)], label), []).append(key)
        groups = by_label.values()
        own_labels = {find(keys[0]): label for (_, label), keys in by_label.items()}
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise TypeError(
            f"groups must be a list of groups of ids, or a dict from id to label; "
            f"got {groups!r}."
        )
    labels = np.full(network.n_nodes, -1)
    count = 0
    for group in groups:
        if isinstance(group, str | bytes) or not isinstance(group, Iterable):
            raise TypeError(
                f"Each group must be a collection of ids; got {group!r}. If these are "
                "labels, say whose they are: pass a dict such as dict(zip(ids, labels))"
                ", or a Series indexed by id."
            )
        rows = np.array(sorted({find(key) for key in group}), dtype=np.intp)
        if not rows.size:
            continue
        if (taken := rows[labels[rows] >= 0]).size:
            raise ValueError(
                f"The {describe(network, taken[0])} is in two groups. Keep it in one."
            )
        if sides[rows[0]] != sides[rows[-1]]:
            raise ValueError(
                f"A group has both {describe(network, rows[0])} and "
                f"{describe(network, rows[-1])}. Split it by kind."
            )
        labels[rows] = count
        count += 1
    alone = labels < 0
    labels[alone] = count + np.arange(alone.sum())
    return labels, own_labels


def values_by_row(network: Network, values: Any) -> np.ndarray:
    """An array with a row per node, from such an array or from values by id.

    A dict, or a Series that is not a plain column of `nodes`, is matched by id,
    and nodes that it leaves out get 0.
    """
    size = network.n_nodes
    if isinstance(values, Mapping) or (
        isinstance(values, pd.Series) and not values.index.equals(pd.RangeIndex(size))
    ):
        find = RowFinder(network)
        array = np.zeros(size)
        for key, value in values.items():
            array[find(key)] = float(value)
        return array
    array = np.asarray(values, dtype=float)
    if array.ndim not in (1, 2) or len(array) != size:
        raise ValueError(
            f"Expected a value for each of {size:,} nodes; got shape {array.shape}. "
            "Pass an array in the order of .nodes, or a dict by id."
        )
    return array
