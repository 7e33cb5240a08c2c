"""`read`: from a file to a network."""

import os
from pathlib import Path
from typing import Any

from .._convert import graphs, hypergraphs
from .._core.directed import without_direction
from .._core.errors import check_choice, check_count, warn
from .._core.network import Network, annotations_of
from . import benson, excel, hif, lists, tables
from .formats import format_of, naming
from .streams import MAX_BYTES, decode, read_bytes

_TEXT = ("hif", "csv", "tsv", "list", "benson")
_TABLES = ("csv", "tsv", "xlsx")
# The formats to which each option applies.
_APPLIES = {
    **dict.fromkeys(["edge_col", "node_col", "source_col", "target_col"], _TABLES),
    **dict.fromkeys(["directed", "decimal"], _TABLES),
    "delimiter": ("csv", "tsv", "list"),
    "comments": (*_TABLES, "list"),
    "encoding": _TEXT,
    "sheet": ("xlsx",),
}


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
    options = tables.TableOptions(
        columns | {"weight": weight}, directed, delimiter, decimal, comments
    )
    kind, text = format_of(path, format), ""
    with naming(path):
        if kind in ("hif", "csv", "tsv", "list"):
            text = decode(read_bytes(path, max_bytes), encoding)
        if kind == "list" and not format:  # Tables are saved as .txt too.
            named = any(column is not None for column in columns.values())
            kind = "csv" if named or lists.is_table(text, options) else kind
        given = columns | vars(options) | {"encoding": encoding, "sheet": sheet}
        for name, formats in _APPLIES.items():
            if given[name] is not None and kind not in formats:
                raise ValueError(
                    f"{name} does not apply to the {kind} format. Omit it."
                )
        if kind in ("csv", "tsv"):
            network = tables.read(text, options)
        elif kind == "xlsx":
            network = excel.read(read_bytes(path, max_bytes), options, sheet, max_bytes)
        elif kind == "graphml":
            from . import graphml

            network = graphml.read(read_bytes(path, max_bytes), weight)
        elif weight not in ("weight", None):
            raise ValueError(
                f"The {kind} format has no weights named {weight!r}. Omit weight."
            )
        elif kind == "hif":
            network = hif.read(text, weighted=weight is not None, signed=not as_network)
        elif kind == "list":
            network = lists.read(text, delimiter, comments)
        else:
            network = benson.read(path, encoding, max_bytes)
    if ignore_direction:
        network = without_direction(network)
    return network if as_network else _exported(network)


def _exported(network: Network) -> Any:
    if not network.is_hypergraph:
        return graphs.to_graph(network, "weight")
    if metadata := [name for name in annotations_of(network).network if name != "name"]:
        warn(
            f"A Hypergraph cannot hold the file's {len(metadata)} metadata entries, "
            f"such as {metadata[0]!r}. Pass as_network=True to keep them."
        )
    return hypergraphs.to_hypergraph(network)
