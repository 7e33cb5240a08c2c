"""The public functions: check the arguments, convert, and call the core."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from ._convert import Origin, as_network, check_not_empty, prepared
from ._core.annotations import (
    Aggregate,
    check_aggregate,
    selected_annotations,
)
from ._core.coarsen import SCHEMES, coarsen, partition_of
from ._core.errors import check_choice
from ._core.hierarchy import Hierarchy, Step
from ._core.lookup import labels_of_groups, node_keys
from ._core.network import Network
from ._core.options import Options
from ._engines.run import run_steps
from ._engines.step import find_step
from ._flow import Flow


def rg_flow(
    net: Any,
    *,
    steps: int | None = None,
    n_nodes: int | None = None,
    f: float = 0.1,
    kappa: float = 4.0,
    scheme: str = "equilibrium",
    weight: Hashable | None = "weight",
    engine: str = "auto",
    tol: float = 1e-3,
    n_threads: int | None = None,
    aggregate: Aggregate | None = None,
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
    ignore_direction: bool = False,
    progress: bool | None = None,
) -> Flow:
    """Renormalize step by step, and keep every level.

    A step finds the time ``t_c`` at which the entropy of diffusion has fallen to
    ``ln((1 - kappa * f) N)``. It ranks pairs of vertices and pairs of hyperedges
    by ``ρ_ij ρ_ji / (ρ_ii ρ_jj)``, where ``ρ = exp(-L t_c)``, and joins them from
    the top until ``floor((1 - f) N)`` supernodes remain. Ties go by the order of
    the ids. Components never merge, and the input is never changed.

    Parameters
    ----------
    net : Hypergraph, NetworkX graph, DataFrame, SciPy sparse matrix or Network
        See :func:`as_network`. A result of this library continues its flow.
    steps : int, optional
        Stop after this many steps, or sooner if nothing is left to merge.
    n_nodes : int, optional
        Stop at exactly this many nodes, vertices and hyperedges together.
    f : float
        The fraction of nodes that a step removes.
    kappa : float
        How far diffusion runs before pairs are ranked; ``kappa * f < 1``.
    scheme : {"equilibrium", "binary"}
        ``"binary"`` is the paper's baseline, which resets weights and masses to 1.
    weight : hashable or None
        The name of the incidence or edge weights; ``None`` ignores them.
    engine : {"auto", "dense", "sparse"}
        ``"dense"`` is exact and cubic in ``N``. ``"sparse"`` is accurate to `tol`.
        ``"auto"`` picks the faster one at each step.
    tol : float
        The sparse engine's relative error in ``t_c``, and the relative distance
        from the cut within which it may treat pairs as tied.
    n_threads : int, optional
        By default ``NUMBA_NUM_THREADS`` or ``OMP_NUM_THREADS`` if set, else every
        core. It does not change the groups.
    aggregate : dict, optional
        For a node property, how to combine the values of a supernode's members:
        a function of a list, or ``"sum"``, ``"mean"``, ``"median"``, ``"min"``,
        ``"max"``, ``"count"``, ``"nunique"``, ``"any"`` or ``"all"``. Other
        properties are kept where all members agree.
    edge_col, node_col : hashable
        A DataFrame's columns of hyperedge ids and of vertex ids.
    ignore_direction : bool
        Treat a directed hypergraph or graph as undirected.
    progress : bool, optional
        Show a progress bar. By default long flows do, in terminals and notebooks.

    Returns
    -------
    Flow
        The input at index 0; a directed one has its equilibrium flows as weights
        there. Without `steps` or `n_nodes`, it goes on until nothing is left to merge.

    Raises
    ------
    AccuracyError
        If the sparse engine cannot keep to `tol` on this input.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> flow = eq.rg_flow(nx.karate_club_graph(), steps=3)
    >>> [level.n_nodes for level in flow]
    [34, 30, 27, 24]
    """
    options = Options(f, kappa, scheme, engine, tol, n_threads)
    network = prepared(
        as_network(
            net,
            weight=weight,
            edge_col=edge_col,
            node_col=node_col,
            ignore_direction=ignore_direction,
        )
    )
    check_aggregate(network, aggregate)
    hierarchy = run_steps(network, options, steps, n_nodes, progress)
    return Flow(hierarchy, Origin.of(net, weight), aggregate)


def renormalize(
    net: Any,
    *,
    steps: int | None = None,
    n_nodes: int | None = None,
    f: float = 0.1,
    kappa: float = 4.0,
    scheme: str = "equilibrium",
    weight: Hashable | None = "weight",
    engine: str = "auto",
    tol: float = 1e-3,
    n_threads: int | None = None,
    aggregate: Aggregate | None = None,
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
    ignore_direction: bool = False,
    progress: bool | None = None,
) -> Any:
    """Return a smaller network on which diffusion behaves the same at late times.

    Takes one step unless `steps` or `n_nodes` is given. The parameters are those
    of :func:`rg_flow`.

    Returns
    -------
    Hypergraph, Graph, DiGraph or Network
        The kind that went in. A DataFrame gives a ``Hypergraph``, a multigraph a
        graph, and a matrix a ``Network``. Each supernode has the id of its
        best-connected member and the properties ``eqlrg_mass`` and
        ``eqlrg_members``, so that renormalizing it again continues the flow.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> coarse = eq.renormalize(nx.barbell_graph(4, 0), n_nodes=2)
    >>> dict(coarse.nodes(data="eqlrg_members"))
    {3: (0, 1, 2, 3), 4: (4, 5, 6, 7)}
    """
    return rg_flow(
        net,
        steps=1 if steps is None and n_nodes is None else steps,
        n_nodes=n_nodes,
        f=f,
        kappa=kappa,
        scheme=scheme,
        weight=weight,
        engine=engine,
        tol=tol,
        n_threads=n_threads,
        aggregate=aggregate,
        edge_col=edge_col,
        node_col=node_col,
        ignore_direction=ignore_direction,
        progress=progress,
    )[-1].network


@dataclass(frozen=True, eq=False)
class Supernodes:
    """One step's groups, as :func:`find_supernodes` returns them.

    Attributes
    ----------
    groups : list of tuple
        The ids in each supernode, single nodes included. An id that is both a
        vertex and a hyperedge is written ``(kind, id)``.
    labels : ndarray, shape (N,)
        For each row of :func:`laplacian`, its position in `groups`.
    t_c, cut : float
        The time at which pairs were ranked, and the ratio of the last join.
        Both are NaN if nothing is left to merge.
    """

    groups: list[tuple[Hashable, ...]]
    labels: np.ndarray
    t_c: float
    cut: float

    @classmethod
    def _of(cls, network: Network, labels: np.ndarray, t_c: float, cut: float) -> Self:
        groups: list[list[Hashable]] = [[] for _ in range(labels.max() + 1)]
        for label, key in zip(labels.tolist(), node_keys(network), strict=True):
            groups[label].append(key)
        return cls(list(map(tuple, groups)), labels.astype(np.intp), t_c, cut)

    def __repr__(self) -> str:
        return (
            f"<Supernodes: {len(self.labels):,} nodes in {len(self.groups):,} groups, "
            f"t_c={self.t_c:.4g}, cut={self.cut:.4g}>"
        )


def find_supernodes(
    net: Any,
    *,
    f: float = 0.1,
    kappa: float = 4.0,
    weight: Hashable | None = "weight",
    engine: str = "auto",
    tol: float = 1e-3,
    n_threads: int | None = None,
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
) -> Supernodes:
    """Find one step's groups without coarsening. See :func:`rg_flow`.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> eq.find_supernodes(nx.path_graph("abcde")).groups
    [('a', 'b'), ('c',), ('d',), ('e',)]
    """
    options = Options(f, kappa, engine=engine, tol=tol, n_threads=n_threads)
    network = prepared(
        as_network(net, weight=weight, edge_col=edge_col, node_col=node_col)
    )
    if step := find_step(network, options):
        return Supernodes._of(network, step.partition.parent, step.t_c, step.cut)
    return Supernodes._of(network, np.arange(network.n_nodes), math.nan, math.nan)


def coarse_grain(
    net: Any,
    groups: Any,
    *,
    scheme: str = "equilibrium",
    weight: Hashable | None = "weight",
    aggregate: Aggregate | None = None,
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
) -> Any:
    """Merge the given groups: ``A' = (N'/N) PᵀAP`` and ``m' = (N'/N) Pᵀm``.

    The other parameters are those of :func:`rg_flow`, and the result is like that
    of :func:`renormalize`.

    Parameters
    ----------
    groups : iterable of collections of ids, dict from id to label, or Supernodes
        Groups from anywhere, such as a community detection. Nodes that are not
        listed stay alone, and no group may mix vertices with hyperedges. Write
        ``("vertex", id)`` or ``("hyperedge", id)`` for an id that is both.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> coarse = eq.coarse_grain(nx.path_graph(4), [{0, 1}, {2, 3}])
    >>> list(coarse.edges(data="weight"))
    [(1, 1, 0.5), (1, 2, 0.5), (2, 2, 0.5)]
    """
    return custom_flow(
        net,
        [groups],
        scheme=scheme,
        weight=weight,
        aggregate=aggregate,
        edge_col=edge_col,
        node_col=node_col,
    )[1].network


def custom_flow(
    net: Any,
    partitions: Iterable[Any],
    *,
    scheme: str = "equilibrium",
    weight: Hashable | None = "weight",
    aggregate: Aggregate | None = None,
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
) -> Flow:
    """A flow whose groups you choose, for the same analysis as :func:`rg_flow`'s.

    Parameters
    ----------
    partitions : iterable
        One item per step: groups of the previous level's ids, as
        :func:`coarse_grain` takes them, or a function that takes that level's
        network and returns such groups.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> eq.custom_flow(nx.path_graph(6), [[{0, 1}, {4, 5}], [{1, 2}]])
    <Flow: 3 levels from 6 to 3 nodes, equilibrium scheme>
    """
    check_choice("scheme", scheme, SCHEMES)
    base = network = prepared(
        as_network(net, weight=weight, edge_col=edge_col, node_col=node_col)
    )
    check_aggregate(base, aggregate)
    origin = Origin.of(net, weight)
    steps: list[Step] = []
    for groups in partitions:
        if callable(groups):
            so_far = Flow(Hierarchy(base, steps, scheme), origin, aggregate)
            groups = groups(so_far[-1].network)
        if isinstance(groups, Supernodes):
            groups = groups.groups
        partition = partition_of(network, labels_of_groups(network, groups))
        steps.append(Step(partition, math.nan, math.nan))
        network = coarsen(network, partition, scheme)
    return Flow(Hierarchy(base, steps, scheme), origin, aggregate)


def laplacian(
    net: Any,
    *,
    weight: Hashable | None = "weight",
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
) -> tuple[sparse.csr_array, pd.DataFrame]:
    """The Laplacian ``M^(-1/2) (diag(q) - A) M^(-1/2)`` (Eq. 8), with its labels.

    ``M`` holds the masses: 1 in a fresh undirected network, and ``eqlrg_mass`` in
    a coarse one. The parameters are those of :func:`as_network`.

    Returns
    -------
    L : scipy.sparse.csr_array, shape (N, N)
    nodes : DataFrame
        Labels the rows, which are sorted by id, vertices before hyperedges.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> L, nodes = eq.laplacian(nx.Graph([("b", "a"), ("a", "c")]))
    >>> dict(zip(nodes["id"], L.diagonal().tolist()))
    {'a': 2.0, 'b': 1.0, 'c': 1.0}
    """
    network = prepared(
        as_network(net, weight=weight, edge_col=edge_col, node_col=node_col)
    )
    return network.laplacian, network.nodes


def largest_component(
    net: Any,
    *,
    weight: Hashable | None = "weight",
    edge_col: Hashable = "edges",
    node_col: Hashable = "nodes",
) -> Any:
    """The component with the most nodes, as the kind of object that went in.

    Vertices and hyperedges both count, and a tie goes to the first id. For a
    directed graph it is the largest strongly connected component. The parameters
    are those of :func:`as_network`. A NetworkX graph keeps all its attributes; any
    other result has the weights that `weight` selects.

    Examples
    --------
    >>> import hnx_eqlrg as eq, networkx as nx
    >>> sorted(eq.largest_component(nx.Graph([(0, 1), (2, 3), (3, 4)])))
    [2, 3, 4]
    """
    network = as_network(net, weight=weight, edge_col=edge_col, node_col=node_col)
    check_not_empty(network)
    _, components = network._components()
    keep = components == components[np.argmax(np.bincount(components)[components])]
    origin = Origin.of(net, weight)
    if origin.library == "networkx":
        graph, kept = net.copy(), set(network.ids[keep])
        graph.remove_nodes_from([node for node in net if node not in kept])
        return graph
    annotations = selected_annotations(network, keep)
    return origin.export(network._subnetwork(keep)._replace(annotations=annotations))
