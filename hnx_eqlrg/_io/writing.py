"""`write`: from a network to a file."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._convert import NetworkLike, as_network
from .._core.errors import warn
from .._core.network import (
    Network,
    annotations_of,
    carries_mass,
    describe,
    sides_of,
    vertex_count,
)
from . import benson, excel, hif, lists, tables
from .delimited import format_rows
from .formats import format_of
from .streams import write_files

TABLE_FORMATS = ("csv", "tsv", "xlsx")


def write(
    net: NetworkLike,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: str | None = "weight",
) -> None:
    """Write a network so that :func:`read` gives it back.

    HIF (``.json``) for a hypergraph and GraphML for a graph keep everything, so a
    coarse network continues its flow when read back. For the other formats, a warning
    lists what they cannot carry. The file is replaced whole or not at all.

    Parameters
    ----------
    net : network
        Anything that :func:`as_network` takes.
    path : path
        Ending in ``.gz``, ``.bz2`` or ``.xz`` to compress.
    format : str, optional
        As in :func:`read`; by default it follows from the name.
    weight : str or None
        As in :func:`as_network`.
    """
    path = Path(path)
    write_files(_contents(as_network(net, weight=weight), path, format))


def _contents(network: Network, path: Path, format: str | None) -> dict[Path, bytes]:
    """The bytes of each file that `write` makes, before compression."""
    kind = format_of(path, format)
    check_format(network, kind)
    if kind == "hif":
        return {path: hif.write(network)}
    if kind == "graphml":
        from . import graphml

        return {path: graphml.write(network)}
    _check_ids_as_text(network)
    _warn_of_losses(network, kind)
    if kind == "benson":
        return benson.write(network, path)
    if kind == "list":
        return {path: lists.write(network)}
    return {path: table_bytes(tables.to_rows(network), kind)}


def table_bytes(rows: Iterable[Sequence[Any]], kind: str) -> bytes:
    if kind == "xlsx":
        return excel.write(rows)
    return format_rows(rows, "\t" if kind == "tsv" else ",")


def check_format(network: Network, kind: str) -> None:
    if network.is_hypergraph and kind == "graphml":
        raise ValueError(
            "GraphML holds pairwise graphs. Write a hypergraph as .json (HIF)."
        )
    if not network.is_hypergraph and kind not in (*TABLE_FORMATS, "graphml"):
        raise ValueError(
            f"The {kind} format holds hypergraphs. Write a graph as .graphml."
        )


def _check_ids_as_text(network: Network) -> None:
    seen: dict[tuple[int, str], int] = {}
    for row, key in enumerate(
        zip(sides_of(network).tolist(), map(str, network.ids), strict=True)
    ):
        if not key[1] or "\0" in key[1] or seen.setdefault(key, row) != row:
            raise ValueError(
                f"As text, the id of {describe(network, row)} is empty, unprintable or "
                "the same as another. Write HIF or GraphML, which keep ids as they are."
            )


def _warn_of_losses(network: Network, kind: str) -> None:
    own, table = annotations_of(network), kind in TABLE_FORMATS
    isolated: Any = np.count_nonzero(
        np.diff((network.adjacency + network.adjacency.T).indptr) == 0
    )
    names = {name for properties in own.nodes.values() for name in properties}
    if kind == "benson":
        isolated, names = 0, benson.unwritten_properties(network)
    split = vertex_count(network) or 0
    losses = {
        "the masses and members (so it will not continue its flow)": carries_mass(
            network
        ),
        "the weights": not table and (network.adjacency.data != 1).any(),
        f"{isolated:,} isolated nodes": isolated,
        "the hyperedges' ids": kind == "list"
        and network.ids[split:].tolist() != list(range(network.n_nodes - split)),
        f"the node properties {sorted(names, key=repr)}": names,
        "the ids of nodes with a label": kind == "benson"
        and any(
            "label" in p and not isinstance(network.ids[row], int)
            for row, p in own.nodes.items()
        ),
        "the properties of incidences": not table and own.links,
    }
    if lost := [what for what, applies in losses.items() if applies]:
        better = "HIF (.json)" if network.is_hypergraph else "GraphML"
        warn(f"The {kind} format cannot carry {', '.join(lost)}. {better} can.")
