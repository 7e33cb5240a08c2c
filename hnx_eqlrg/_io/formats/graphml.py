"""GraphML, through NetworkX."""

import io
from xml.etree.ElementTree import Element

from ..._core.network import Network, Properties
from ..parsing import markup
from ..parsing.attributes import PREFIX, Edge, apply_defaults, from_records, portable
from ..parsing.source import Source

# NetworkX takes these names for GraphML's own, so they travel under the prefix.
_RESERVED = ("id", "node_default", "edge_default")


def read(source: Source) -> Network:
    import networkx as nx

    data = markup.as_declared(source.data)
    head = markup.parse(data, without="graph")
    try:
        graph = nx.read_graphml(io.BytesIO(data))
    except (nx.NetworkXError, KeyError, ValueError, AttributeError) as error:
        raise ValueError(
            f"This is not GraphML that NetworkX can read: {error}"
        ) from None
    nodes, directed = dict(graph.nodes(data=True)), graph.is_directed()
    edges = [Edge(a, b, own, directed) for a, b, own in graph.edges(data=True)]
    apply_defaults(list(nodes.values()), _defaults(head, "node"), source)
    apply_defaults([edge.own for edge in edges], _defaults(head, "edge"), source)
    attributes = {
        name.removeprefix(PREFIX): value
        for name, value in graph.graph.items()
        if name not in _RESERVED[1:]
    }
    return from_records(nodes, edges, attributes, source, directed=directed)


def write(network: Network) -> bytes:
    import networkx as nx

    graph = portable(network)
    graph.graph = {PREFIX * (k in _RESERVED) + k: v for k, v in graph.graph.items()}
    content = io.BytesIO()
    nx.write_graphml_xml(graph, content)
    return content.getvalue()


def _defaults(head: Element, scope: str) -> Properties:
    """NetworkX overlooks those of keys for all elements, which a key is by default."""
    return {
        name: markup.typed(default, key.get("attr.type"), name)
        for wanted in ("all", scope)
        for key in head.iterfind("key")
        if key.get("for", "all") == wanted
        and (name := key.get("attr.name"))
        and (default := key.findtext("default"))
    }
