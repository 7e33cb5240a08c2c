"""`read`: from a file to a network."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from .. import _convert
from .._convert.build import NETWORK_TYPE
from .._core.network import Network, annotations_of
from .._errors import warn
from .._options import MembersForm
from .format_table import FORMATS, format_in, naming
from .parsing.source import Source
from .parsing.streams import MAX_BYTES

_OPTIONAL = (
    "split",
    "directed",
    "encoding",
    "delimiter",
    "decimal",
    "comments",
    "sheet",
    "network",
)


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    as_network: bool = False,
    weight: str | int | None = "weight",
    edge_col: str | int | None = None,
    node_col: str | int | None = None,
    source_col: str | int | None = None,
    target_col: str | int | None = None,
    split: str | None = None,
    directed: bool | None = None,
    ignore_direction: bool = False,
    mass: Hashable | None = None,
    hyperedge_weight: Hashable | None = None,
    bipartite: Hashable | None = None,
    members: MembersForm = "tuple",
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    sheet: str | None = None,
    network: str | int | None = None,
    max_bytes: int = MAX_BYTES,
) -> Any:
    """Read a hypergraph or graph from a file, which may be gzip, bzip2 or xz.

    In tables and lists, ids are text as typed: ``007`` is not ``7``. Repeated links
    add up, but an undirected table that lists every edge both ways has each once.
    Most options are needed only when an error names them.

    Parameters
    ----------
    path : path
    format : str, optional
        By default it follows from the name and the content. One of ``"hif"``,
        ``"xgi"``, ``"hypergraphx"``, ``"csv"``, ``"tsv"``, ``"xlsx"``, ``"matrix"``,
        ``"list"`` (a hyperedge per line), ``"edges"`` (a pair per line, with any
        weight), ``"benson"``, ``"mtx"``, ``"hmetis"``, ``"metis"``, ``"graphml"``,
        ``"gexf"``, ``"gml"`` or ``"pajek"``.
    as_network : bool
        Return a :class:`Network`, which is faster and holds isolated nodes.
    weight : str, int or None
        The column or edge attribute with the weights. ``None`` ignores them.
    edge_col, node_col, source_col, target_col : str or int, optional
        The columns of a table of incidences or of pairwise edges, if their names are
        not the usual ones. Positions from 0 mean that there is no header row.
    directed : bool, optional
        Whether the edges of a table, a list of pairs or a matrix have a direction. By
        default only if the file says so, or the matrix is not symmetric.
    ignore_direction, mass, hyperedge_weight, bipartite, members
        As in :func:`renormalize`.
    encoding, delimiter, decimal : str, optional
        By default they are detected.
    comments : bool, optional
        Whether lines that start with ``#`` or ``%`` are comments. By default they are
        if a space follows, and one that could be data is an error.
    sheet : str, optional
        The worksheet, if several hold links.
    max_bytes : int
        The most that a file may hold once decompressed; 1 GiB by default.

    Returns
    -------
    Hypergraph, Graph, DiGraph or Network
        A warning counts whatever a ``Hypergraph`` cannot hold.

    Raises
    ------
    ValueError
        If the content is invalid or ambiguous, with the place and the cause.
    """
    path = Path(path)
    origin = _convert.Origin(
        "table" if bipartite is None else "networkx", members=members
    )
    columns = {
        "edge_col": edge_col,
        "node_col": node_col,
        "source_col": source_col,
        "target_col": target_col,
    }
    source = Source(
        path=path,
        format=format,
        as_network=as_network,
        weight=weight,
        columns=columns,
        split=split,
        directed=directed,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        comments=comments,
        sheet=sheet,
        network=network,
        max_bytes=max_bytes,
    )
    with naming(path):
        kind = format_in(source)
        _check_options(source, kind)
        found = FORMATS[kind].read(source)
    found = _convert.as_network(
        found,
        ignore_direction=ignore_direction,
        mass=mass,
        hyperedge_weight=hyperedge_weight,
        bipartite=bipartite,
    )
    if as_network:
        return found
    if found.is_hypergraph and bipartite is None:
        _warn_of_metadata(found)
    return origin.export(found)


def _check_options(source: Source, kind: str) -> None:
    applicable = FORMATS[kind].options.split()
    given = source.columns | {name: getattr(source, name) for name in _OPTIONAL}
    for name, value in given.items():
        if value is not None and name not in applicable:
            raise ValueError(f"{name} does not apply to the {kind} format. Omit it.")
    if source.weight not in ("weight", None) and "weight" not in applicable:
        raise ValueError(
            f"The {kind} format has no weights named {source.weight!r}. Omit weight."
        )


def _warn_of_metadata(network: Network) -> None:
    own = annotations_of(network).network
    if metadata := [name for name in own if name not in ("name", NETWORK_TYPE)]:
        warn(
            f"A Hypergraph cannot hold the file's {len(metadata)} metadata entries, "
            f"such as {metadata[0]!r}. Pass as_network=True to keep them."
        )
