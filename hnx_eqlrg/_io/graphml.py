"""GraphML, through NetworkX.

GraphML holds only text, numbers and truth values. Anything else is written as JSON
text behind a prefix, and an id that is not text gets a stand-in.
"""

import codecs
import io
import json
import re
from typing import Any
from xml.parsers import expat

from .._convert.graphs import from_graph, to_graph
from .._core.network import Network, Properties
from . import values
from .hif import ID
from .source import Source
from .streams import decode

_PREFIX = "eqlrg:json:"
_RESERVED = ("id", "node_default", "edge_default")
_PLAIN_TEXT = re.compile(r"[\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]+")


def read(source: Source) -> Network:
    import networkx as nx

    data, weight = source.data, source.weight
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # Editors that save as UTF-16 leave the declared encoding as it was.
        data = re.sub(r"^<\?xml[^>]*>", "", decode(data)).encode()
    _check_structure(data)
    try:
        graph = nx.read_graphml(io.BytesIO(data))
    except (nx.NetworkXError, KeyError, ValueError) as error:
        raise ValueError(
            f"This is not GraphML that NetworkX can read: {error}"
        ) from None
    parts: list[tuple[Properties, list[Properties]]] = [
        (
            graph.graph.pop("node_default", {}),
            [own for _, own in graph.nodes(data=True)],
        ),
        (
            graph.graph.pop("edge_default", {}),
            [own for *_, own in graph.edges(data=True)],
        ),
        ({}, [graph.graph]),
    ]
    for defaults, tables in parts:
        for own in tables:
            own.update(
                {name: _decoded(value) for name, value in (defaults | own).items()}
            )
    graph.graph = {name.removeprefix(_PREFIX): v for name, v in graph.graph.items()}
    ids = {name: own.pop(ID) for name, own in graph.nodes(data=True) if ID in own}
    return from_graph(nx.relabel_nodes(graph, ids) if ids else graph, weight)


def write(network: Network) -> bytes:
    import networkx as nx

    source = to_graph(network, "weight")
    names = dict(zip(source, values.stand_ins(source, _is_plain_text), strict=True))
    graph = type(source)()
    # NetworkX takes these names for GraphML's own, so they travel under the prefix.
    own = {
        _PREFIX + str(k) if k in _RESERVED else k: v for k, v in source.graph.items()
    }
    graph.graph.update(_encoded(own))
    graph.add_nodes_from(
        (names[uid], _encoded(own if names[uid] == uid else own | {ID: uid}))
        for uid, own in source.nodes(data=True)
    )
    graph.add_edges_from(
        (names[a], names[b], _encoded(own)) for a, b, own in source.edges(data=True)
    )
    content = io.BytesIO()
    nx.write_graphml_xml(graph, content)
    return content.getvalue()


def _is_plain_text(value: Any) -> bool:
    return (
        type(value) is str
        and bool(_PLAIN_TEXT.fullmatch(value))
        and not value.startswith(_PREFIX)
    )


def _encoded(own: Properties) -> dict[str, Any]:
    result = {}
    for name, value in own.items():
        plain = values.encode(value, for_others=True)
        if not (_is_plain_text(plain) or isinstance(plain, int | float)):
            plain = _PREFIX + json.dumps(plain)
        result[str(name)] = plain
    return result


def _decoded(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(_PREFIX):
        return values.decode(values.parse(value.removeprefix(_PREFIX)))
    return value


def _check_structure(data: bytes) -> None:
    """Refuse what would swell in memory, and what NetworkX would silently drop."""
    depth = graphs = 0

    def start(name: str, attributes: object) -> None:
        nonlocal depth, graphs
        depth += 1
        graphs += name.rpartition(":")[2] == "graph"
        if depth > values.MAX_DEPTH:
            raise ValueError(
                f"Elements are nested beyond the limit of {values.MAX_DEPTH} levels."
            )
        if graphs > 1:
            raise ValueError(
                "The file holds several or nested graphs. Save one flat graph."
            )

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def entity(*declaration: object) -> None:
        raise ValueError("The file declares XML entities. Save it without them.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(f"This is not well-formed XML: {error}.") from None
