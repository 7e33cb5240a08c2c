"""Networks with ids and properties of many types."""

import datetime as dt
import decimal

import networkx as nx
import numpy as np

import hnx_eqlrg as eq

IDS = [1, "1", (1, "a"), frozenset({2, 3}), 2.5, b"x", dt.date(2020, 1, 2), np.int16(9)]


def varied_graph():
    graph = nx.relabel_nodes(nx.path_graph(8), dict(enumerate(IDS)))
    graph.add_edge(1, "1", weight=2.5, colour="red")
    graph.nodes[2.5].update(price=decimal.Decimal("1.10"), tags=["a", (1,)], note="")
    graph.graph["title"] = "Varied"
    return graph


def varied_hypergraph():
    return eq.generators.lift_graph(varied_graph())
