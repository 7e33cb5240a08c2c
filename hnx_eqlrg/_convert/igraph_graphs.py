"""igraph's graphs. Their vertices are numbered, so an attribute holds the ids."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._core.network import Network, Properties, annotations_of, links_of
from .._errors import warn
from .._options import MembersForm
from .build import ID, MASS, MEMBERS, exported_properties, respelled
from .graphs import from_edges, weighted_links

if TYPE_CHECKING:
    import igraph


def from_igraph(graph: "igraph.Graph", weight: Hashable | None) -> Network:
    """The names are the ids if all vertices have one and no two the same."""
    nodes = [respelled(own) for own in _rows(graph.vs)]
    # igraph's readers give every vertex an "id".
    if any(MASS in own and MEMBERS not in own and "id" in own for own in nodes):
        warn(
            f"The masses of this coarse graph are used, but its {MEMBERS} are lost, "
            "since igraph's writers drop tuples. To keep them, make the graph with "
            "members='json'."
        )
    ids: list[Hashable] = list(range(len(nodes)))
    for name in (ID, "name"):
        if len({own[name] for own in nodes if name in own}) == len(nodes):
            ids = [own.pop(name) for own in nodes]
            break
    pairs = zip(graph.get_edgelist(), _rows(graph.es), strict=True)
    return from_edges(
        [(ids[i], ids[j], own) for (i, j), own in pairs],
        dict(zip(ids, nodes, strict=True)),
        {name: graph[name] for name in graph.attributes()},
        weight,
        directed=graph.is_directed(),
    )


def to_igraph(
    network: Network, weight: Hashable, members: MembersForm
) -> "igraph.Graph":
    import igraph

    nodes = _columns(exported_properties(network, members))
    nodes[ID if "name" in nodes else "name"] = network.ids.tolist()
    tails, heads, _ = links_of(network)
    return igraph.Graph(
        network.n_nodes,
        list(zip(tails.tolist(), heads.tolist(), strict=True)),
        directed=bool(network.directed),
        graph_attrs={str(k): v for k, v in annotations_of(network).network.items()},
        vertex_attrs=nodes,
        edge_attrs=_columns([own for *_, own in weighted_links(network, weight)]),
    )


def _rows(items: "igraph.VertexSeq | igraph.EdgeSeq") -> list[Properties]:
    """In igraph, an attribute that was not given is None, or NaN from a file."""
    rows: list[Properties] = [{} for _ in range(len(items))]
    for name in items.attribute_names():
        for own, value in zip(rows, items[name], strict=True):
            if not (value is None or (isinstance(value, float) and math.isnan(value))):
                own[name] = value
    return rows


def _columns(rows: list[Properties]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for own in rows for name in own)
    return {str(name): [own.get(name) for own in rows] for name in names}
