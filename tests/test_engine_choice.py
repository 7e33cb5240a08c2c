"""Which engine computes a step."""

import networkx as nx

import hnx_eqlrg as eq


def test_auto_picks_by_size_and_density():
    flow = eq.rg_flow(eq.renormalize(nx.path_graph(700), n_nodes=250), steps=4)
    assert [level.engine for level in flow] == [*["sparse"] * 3, "dense", None]
    assert eq.rg_flow(nx.complete_graph(250), steps=1)[0].engine == "dense"
