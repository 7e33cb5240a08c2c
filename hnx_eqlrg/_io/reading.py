"""`read`: from a file to a network."""

import os
from pathlib import Path
from typing import Any

from .._convert import graphs, hypergraphs
from .._core.directed import without_direction
from .._core.errors import check_choice, check_count, warn
from .._core.network import Network, annotations_of
from .formats import FORMATS, format_in, naming
from .source import Source
from .streams import MAX_BYTES

_OPTIONAL = ("directed", "encoding", "delimiter", "decimal", "comments", "sheet")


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
    directed: bool | None = None,
    ignore_direction: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    sheet: str | None = None,
    max_bytes: int = MAX_BYTES,
) -> Any:
    """Read a hypergraph or graph from a file, which may be gzip, bzip2 or xz.

    In tables and lists, ids are text as typed: ``007`` is not ``7``. Repeated links
    add up. Most options are needed only when an error names them.

    Parameters
    ----------
    path : path
    format : {"hif", "csv", "tsv", "xlsx", "list", "benson", "graphml"}, optional
        By default it follows from the name.
    as_network : bool
        Return a :class:`Network`, which is faster and holds isolated nodes.
    weight : str, int or None
        The column or GraphML attribute with the weights. ``None`` ignores them.
    edge_col, node_col, source_col, target_col : str or int, optional
        The columns of a table of incidences or of pairwise edges, if their names are
        not the usual ones. Positions from 0 mean that there is no header row.
    directed : bool, optional
        Whether a table's pairwise edges have a direction. By default only if a
        column ``type`` says ``Directed``.
    ignore_direction : bool
        Drop the direction of a directed hypergraph or graph.
    encoding, delimiter, decimal : str, optional
        By default they are detected.
    comments : bool, optional
        Whether lines that start with ``#`` are comments. By default those that start
        with ``"# "`` are, and one that could be data is an error.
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
    check_count("max_bytes", max_bytes, 1)
    for name, value in [("directed", directed), ("comments", comments)]:
        if not isinstance(value, bool | None):
            raise TypeError(f"{name} must be True, False or None; got {value!r}.")
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(
            f"delimiter must be one character, such as ';'; got {delimiter!r}."
        )
    if not path.exists():
        raise FileNotFoundError(
            f"There is no file {path}. Check the name and the folder."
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
        directed=directed,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        comments=comments,
        sheet=sheet,
        max_bytes=max_bytes,
    )
    with naming(path):
        kind = format_in(source)
        _check_options(source, kind)
        network = FORMATS[kind].read(source)
    if ignore_direction:
        network = without_direction(network)
    return network if as_network else _exported(network)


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


def _exported(network: Network) -> Any:
    if not network.is_hypergraph:
        return graphs.to_graph(network, "weight")
    if metadata := [name for name in annotations_of(network).network if name != "name"]:
        warn(
            f"A Hypergraph cannot hold the file's {len(metadata)} metadata entries, "
            f"such as {metadata[0]!r}. Pass as_network=True to keep them."
        )
    return hypergraphs.to_hypergraph(network)
