"""Conversion between users' objects and `Network`."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._core.arrays import assemble
from .._core.directed import in_equilibrium, without_direction
from .._core.network import Network
from . import frames, graphs, hypergraphs

if TYPE_CHECKING:
    import hypernetx
    import networkx


def as_network(
    net: Any,
    *,
    weight: Hashable | None = "weight",
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
    ignore_direction: bool = False,
) -> Network:
    """Convert any supported input to a :class:`Network`.

    Parameters
    ----------
    net : Hypergraph, NetworkX graph, DataFrame, SciPy sparse matrix or Network
        A DataFrame has a row per incidence. A square matrix is a symmetric
        adjacency matrix, and any other is vertices by hyperedges.
    weight : hashable or None
        The incidence property, edge attribute or column that holds the weights.
        ``None`` gives every link weight 1. Repeated links add up, and a weight
        of zero is no link. As in NetworkX, an edge without the attribute has
        weight 1.
    edge_col, node_col : hashable
        A DataFrame's columns of hyperedge ids and of vertex ids.
    ignore_direction : bool
        Treat a directed hypergraph or graph as undirected. Opposite edges add up.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> eq.as_network(nx.path_graph(4))
    <Network: graph, 4 nodes, 3 edges>
    """
    network = _converted(net, weight, edge_col, node_col)
    return without_direction(network) if ignore_direction else network


def _converted(
    net: Any, weight: Hashable | None, edge_col: Hashable, node_col: Hashable
) -> Network:
    if isinstance(net, pd.DataFrame):
        return frames.from_frame(net, weight, edge_col, node_col)
    if (edge_col, node_col) != ("edges", "nodes"):
        raise TypeError("edge_col and node_col apply only to a DataFrame; omit them.")
    if _is_instance(net, "hypernetx", "Hypergraph"):
        return hypergraphs.from_hypergraph(net, weight)
    if _is_instance(net, "networkx", "Graph"):
        return graphs.from_graph(net, weight)
    if sparse.issparse(net):
        square = net.shape[0] == net.shape[-1]
        net = Network.from_adjacency(net) if square else Network.from_incidence(net)
    if isinstance(net, Network):
        return _reweighted(net, weight)
    raise TypeError(
        "Expected a HyperNetX Hypergraph, a NetworkX graph, a DataFrame of incidences, "
        f"a SciPy sparse matrix or a Network; got {type(net).__name__}. For a Level, "
        "pass level.network; for a dense array, use Network.from_incidence or "
        "Network.from_adjacency; for a file, use read(path)."
    )


def to_hypernetx(net: Any) -> "hypernetx.Hypergraph":
    """Convert a hypergraph to a HyperNetX ``Hypergraph``, with its properties.

    HyperNetX cannot hold isolated vertices or empty hyperedges. A warning counts
    any that are left out.
    """
    network = as_network(net)
    if not network.is_hypergraph:
        raise TypeError(
            "This is a pairwise graph. Use to_networkx, or make a hypergraph of it "
            "with generators.lift_graph."
        )
    return hypergraphs.to_hypergraph(network)


def to_networkx(net: Any) -> "networkx.Graph":
    """Convert a pairwise graph to a NetworkX ``Graph`` or ``DiGraph``."""
    network = as_network(net)
    if network.is_hypergraph:
        raise TypeError("This is a hypergraph. Use to_hypernetx.")
    return graphs.to_graph(network, "weight")


def prepared(network: Network) -> Network:
    """The network, ready for the method: not empty, and in equilibrium form."""
    check_not_empty(network)
    return in_equilibrium(network)


def check_not_empty(network: Network) -> None:
    if not network.n_nodes:
        raise ValueError("The network is empty. Pass one with at least one node.")


@dataclass(frozen=True)
class Origin:
    """The kind of object that went in, and so comes out."""

    library: str = "network"
    weight: Hashable = "weight"

    @classmethod
    def of(cls, net: Any, weight: Hashable | None) -> "Origin":
        name = "weight" if weight is None else weight
        if _is_instance(net, "networkx", "Graph"):
            return cls("networkx", name)
        if isinstance(net, pd.DataFrame) or _is_instance(
            net, "hypernetx", "Hypergraph"
        ):
            return cls("hypernetx", name)
        return cls()

    def export(self, network: Network) -> Any:
        if self.library == "networkx":
            return graphs.to_graph(network, self.weight)
        if self.library == "hypernetx":
            return hypergraphs.to_hypergraph(network, self.weight)
        return network


def _is_instance(net: Any, module: str, name: str) -> bool:
    """`isinstance` without the import: an unimported class has no instances."""
    return module in sys.modules and isinstance(net, getattr(sys.modules[module], name))


def _reweighted(network: Network, weight: Hashable | None) -> Network:
    if weight == "weight":
        return network
    if weight is not None:
        raise ValueError(
            f"A matrix or Network has one set of weights, so weight={weight!r} names "
            "nothing. Use weight='weight' or weight=None."
        )
    sources, targets, weights = network._links()
    adjacency = assemble(
        targets,
        sources,
        np.ones_like(weights),
        network.n_nodes,
        mirror=not network.directed,
    )
    return network._replace(adjacency=adjacency)
