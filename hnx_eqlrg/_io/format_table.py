"""The table of formats, and how to tell which one a file has."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from .._core.network import Network
from .._errors import check_choice
from .formats import (
    benson,
    edges,
    excel,
    gexf,
    gml,
    graphml,
    hif,
    lists,
    market,
    matrix,
    metis,
    older_json,
    pajek,
    tables,
)
from .parsing.source import Source
from .parsing.streams import plain_name


class Format(NamedTuple):
    suffixes: str
    read: Callable[[Source], Network]
    # The options of `read` that apply. "weight" stands for a name other than that.
    options: str = "encoding"
    write: Callable[[Network], bytes | dict[str, bytes]] | None = None
    # What a written file can hold; see `writing.py`.
    keeps: str = ""
    # Whether the start of a file shows this format, whatever the file's name.
    signature: Callable[[str], object] | None = None


def _root(tag: str) -> Callable[[str], object]:
    return re.compile(rf"\s*+(?:<[?!][^>]*+>\s*+)*+<{tag}\b").match


_CELLS = "encoding delimiter decimal comments directed"
_COLUMNS = "edge_col node_col source_col target_col weight split"
_ROWS = "graph hypergraph ids weights direction links"
_ALL = "ids types weights direction isolated masses nodes links"

FORMATS = {
    "hif": Format(".json .hif", hif.read, write=hif.write, keeps=f"hypergraph {_ALL}"),
    "xgi": Format("", older_json.read_xgi),
    "hypergraphx": Format("", older_json.read_hypergraphx),
    "csv": Format(".csv", tables.read, f"{_CELLS} {_COLUMNS}", tables.write_csv, _ROWS),
    "tsv": Format(
        ".tsv .tab", tables.read, f"{_CELLS} {_COLUMNS}", tables.write_tsv, _ROWS
    ),
    "xlsx": Format(
        ".xlsx",
        excel.read,
        f"sheet decimal comments directed {_COLUMNS}",
        excel.write,
        _ROWS,
    ),
    "matrix": Format("", matrix.read, _CELLS),
    "list": Format(
        ".txt", lists.read, "encoding delimiter comments", lists.write, "hypergraph"
    ),
    "edges": Format(
        ".edges .edgelist .konect",
        edges.read,
        f"{_CELLS} {_COLUMNS}",
        edges.write,
        "graph hypergraph ids weights direction",
        edges.has_signature,
    ),
    "benson": Format("", benson.read, write=benson.write, keeps="hypergraph isolated"),
    "mtx": Format(
        ".mtx .mm",
        market.read,
        "encoding directed",
        market.write,
        "graph hypergraph weights isolated",
        market.BANNER.match,
    ),
    "hmetis": Format(".hgr .hmetis", metis.read_hypergraph),
    "metis": Format(".graph .metis", metis.read_graph),
    "graphml": Format(
        ".graphml",
        graphml.read,
        "weight",
        graphml.write,
        f"graph {_ALL}",
        _root("graphml"),
    ),
    "gexf": Format(
        ".gexf", gexf.read, "weight", gexf.write, f"graph {_ALL}", _root("gexf")
    ),
    "gml": Format(
        ".gml",
        gml.read,
        "encoding weight",
        gml.write,
        f"graph {_ALL}",
        gml.SIGNATURE.match,
    ),
    "pajek": Format(
        ".net .paj .pajek",
        pajek.read,
        "encoding",
        pajek.write,
        "graph hypergraph ids weights direction isolated",
        pajek.SIGNATURE.match,
    ),
}
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"[^"]*"\s*:')
_SUFFIXES = {
    suffix: name for name, row in FORMATS.items() for suffix in row.suffixes.split()
}


def format_of(path: Path, stated: str | None) -> str:
    """The format that is stated, or else the one that the name tells."""
    if stated is not None:
        check_choice("format", stated, FORMATS)
    if kind := stated or _by_name(path):
        return kind
    raise ValueError(
        f"The name {path.name} does not tell the format. Name it with one of the "
        f"endings {', '.join(_SUFFIXES)} if that is what it holds, or pass format: "
        "'edges' for a pair of nodes per line, or 'list' for a hyperedge per line."
    )


def format_in(source: Source) -> str:
    """The format of a file that is to be read, by its content too."""
    kind = _by_name(source.path)
    if source.format == "matrix" and kind == "xlsx":
        return kind
    if source.format is not None or kind == "benson":
        return format_of(source.path, source.format)
    if kind == "list" and benson.is_labelled(source):
        return "benson"
    for name, row in FORMATS.items():
        if row.signature and row.signature(source.start):
            return name
    if kind == "hif" or (kind in (None, "list") and _JSON.match(source.start)):
        return older_json.json_format(source)
    if kind == "list":  # Tables and matrices are saved as .txt too.
        return lists.content_format(source)
    if kind is None and source.path.name.startswith("out."):  # As KONECT names them.
        return "edges"
    return format_of(source.path, None)


def _by_name(path: Path) -> str | None:
    if path.is_dir() or benson.NAME.fullmatch(path.name):
        return "benson"
    return _SUFFIXES.get(Path(plain_name(path)).suffix)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Whatever is wrong with a file's content is a ValueError that names the file."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from error
