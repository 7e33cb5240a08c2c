"""Conversion between users' objects and `Network`."""

import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Union, Unpack

import pandas as pd
from scipy import sparse

from .._core.directed import in_equilibrium, without_direction
from .._core.network import Network, annotations_of, copied, with_unit_weights
from .._core.options import InputOptions, selected
from .._core.signatures import takes_options
from .._core.weighting import (
    warn_of_unused_hyperedge_weights,
    with_hyperedge_weights,
    with_masses,
)
from . import frames, graphs, hypergraphs

if TYPE_CHECKING:
    import hypernetx
    import networkx


NetworkLike = Union[
    Network,
    "hypernetx.Hypergraph",
    "networkx.Graph",
    pd.DataFrame,
    sparse.sparray,
    sparse.spmatrix,
]


@takes_options
def as_network(net: NetworkLike, **options: Unpack[InputOptions]) -> Network:
    """Convert any supported input to a :class:`Network`.

    Parameters
    ----------
    net : Hypergraph, NetworkX graph, DataFrame, SciPy sparse matrix or Network
        A DataFrame has a row per incidence. A square matrix is a symmetric
        adjacency matrix, and any other is vertices by hyperedges.
    {options}

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> eq.as_network(nx.path_graph(4))
    <Network: graph, 4 nodes, 3 edges>
    """
    network = _converted(
        net, options["weight"], options["edge_col"], options["node_col"]
    )
    if options["ignore_direction"]:
        network = without_direction(network)
    network = with_hyperedge_weights(network, options["hyperedge_weight"])
    return with_masses(network, options["mass"])


def _converted(
    net: NetworkLike, weight: Hashable | None, edge_col: Hashable, node_col: Hashable
) -> Network:
    if isinstance(net, pd.DataFrame):
        return frames.from_frame(net, weight, edge_col, node_col)
    if (edge_col, node_col) != ("edges", "nodes"):
        raise TypeError("edge_col and node_col apply only to a DataFrame; omit them.")
    if _is_instance(net, "hypernetx", "Hypergraph"):
        return hypergraphs.from_hypergraph(net, weight)
    if _is_instance(net, "networkx", "Graph"):
        return graphs.from_graph(net, weight)
    if isinstance(net, sparse.sparray | sparse.spmatrix):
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


def to_hypernetx(net: NetworkLike) -> "hypernetx.Hypergraph":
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


def to_networkx(net: NetworkLike) -> "networkx.Graph":
    """Convert a pairwise graph to a NetworkX ``Graph`` or ``DiGraph``."""
    network = as_network(net)
    if network.is_hypergraph:
        raise TypeError("This is a hypergraph. Use to_hypernetx.")
    return graphs.to_graph(network, "weight")


def prepared(net: NetworkLike, options: Mapping[str, Any]) -> Network:
    """The input, ready for the method: our own, not empty, and in equilibrium form."""
    # A user who holds a Network can change its arrays, before the call and after it.
    own = copied(net) if isinstance(net, Network) else net
    network = as_network(own, **selected(InputOptions, options))
    check_not_empty(network)
    # A coarse network has only the weights that its members happened to agree on.
    if options["weight"] is not None and not annotations_of(network).members:
        warn_of_unused_hyperedge_weights(network)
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
    def of(cls, net: NetworkLike, options: Mapping[str, Any]) -> "Origin":
        name = "weight" if options["weight"] is None else options["weight"]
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
        return copied(network)


def _is_instance(net: object, module: str, name: str) -> bool:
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
    return with_unit_weights(network)
