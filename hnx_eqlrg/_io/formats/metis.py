"""The partitioners' formats: METIS for graphs and hMETIS for hypergraphs."""

import itertools
from collections.abc import Hashable

import numpy as np

from ..._convert.build import VERTEX_WEIGHT, graph_from_links, hypergraph_from_links
from ..._core.network import Network, Properties
from ..._core.weighting import with_hyperedge_weights
from ..parsing.numbered import NumberLines, check_count, counts_in, data_lines
from ..parsing.source import Source


def read_hypergraph(source: Source) -> Network:
    """A hyperedge's weight multiplies its incidences. Both sides count from 1."""
    lines = data_lines(source.lines())
    n_hyperedges, n_vertices, *code = counts_in(
        next(lines, None), "hyperedges vertices [format]"
    )
    source.check_declared(n_vertices + n_hyperedges)
    _, has_vertex_weights, has_weights = _switches(code, most=11)
    table = NumberLines(itertools.islice(lines, n_hyperedges))
    below = NumberLines(lines)
    check_count(
        len(table) + len(below),
        n_hyperedges + has_vertex_weights * n_vertices,
        "lines of hyperedges" + " and vertex weights" * has_vertex_weights,
    )
    below.require(below.widths == 1, "one, the weight of a vertex")
    vertices = _numbered(n_vertices)
    _store(vertices, VERTEX_WEIGHT, below.numbers.weights())
    hyperedges = _numbered(n_hyperedges)
    weighted = has_weights and source.weighted
    if weighted:
        _store(hyperedges, "weight", table.column(0).weights())
    pins = table.columns >= has_weights
    network = hypergraph_from_links(
        table.numbers[pins].nodes(n_vertices),
        table.rows[pins] + 1,
        vertex_properties=vertices,
        hyperedge_properties=hyperedges,
    )
    return with_hyperedge_weights(network, "weight" if weighted else None)


def read_graph(source: Source) -> Network:
    """Line k lists the neighbours of node k, so an empty one is an isolated node."""
    lines = data_lines(source.lines(), keep_empty=True)
    n_nodes, n_edges, *code = counts_in(
        next((line for line in lines if line[1]), None),
        "nodes edges [format] [constraints]",
    )
    source.check_declared(n_nodes)
    has_sizes, has_node_weights, has_weights = _switches(code, most=111)
    body = list(lines)
    while len(body) > n_nodes and not body[-1][1]:
        body.pop()
    table = NumberLines(body)
    n_node_weights = has_node_weights * max([1, *code[1:]])
    source.check_declared(n_node_weights)
    leading, stride = has_sizes + n_node_weights, 1 + has_weights
    listed = table.widths - leading
    table.require(
        (listed >= 0) & (listed % stride == 0),
        f"{leading} for the node itself and {stride} for each neighbour",
    )
    position = table.columns - leading
    is_neighbour = (position >= 0) & (position % stride == 0)
    tails = table.rows[is_neighbour] + 1
    heads = table.numbers[is_neighbour].nodes(n_nodes)
    # Editors trim the empty lines at the end, so only those may be missing.
    if len(table) > n_nodes or leading or heads.max(initial=0) > len(table):
        check_count(len(table), n_nodes, "lines of nodes")
    weights = np.ones(len(tails))
    if has_weights:
        at = np.flatnonzero(is_neighbour) + 1
        weights = table.numbers[at].weights(source.weighted)
    nodes = _numbered(n_nodes)
    if has_sizes:
        _store(nodes, "size", table.column(0).weights())
    if n_node_weights:
        own = table.numbers[(position < 0) & (table.columns >= has_sizes)].weights()
        for k, column in enumerate(own.reshape(-1, n_node_weights).T, 1):
            name = VERTEX_WEIGHT if k == 1 else f"{VERTEX_WEIGHT}_{k}"
            _store(nodes, name, column)
    network = graph_from_links(
        tails, heads, weights, directed=True, mirrored_once=True, node_properties=nodes
    )
    if network.directed:
        rows, columns = (network.adjacency != network.adjacency.T).nonzero()
        raise ValueError(
            f"The nodes {rows[0] + 1} and {columns[0] + 1} do not list each other "
            "alike. METIS needs every edge in both lines, with one weight."
            if len(rows)
            else "An edge is listed more often in one line than in the other."
        )
    if 2 * n_edges != len(tails):  # Some programs count a self-loop as half an edge.
        check_count(int((tails <= heads).sum()), n_edges, "edges")
    return network


def _switches(code: list[int], most: int) -> list[bool]:
    """The three digits of a format code."""
    value = code[0] if code else 0
    if value > most or set(str(value)) - {"0", "1"}:
        raise ValueError(
            f"The header has the format code {value}, but it must consist of 0 and 1 "
            f"and be at most {most}."
        )
    return [digit == "1" for digit in f"{value:03}"]


def _numbered(count: int) -> dict[Hashable, Properties]:
    return {number: {} for number in range(1, count + 1)}


def _store(nodes: dict[Hashable, Properties], name: str, values: np.ndarray) -> None:
    for number, value in enumerate(values.tolist(), 1):
        nodes[number][name] = value
