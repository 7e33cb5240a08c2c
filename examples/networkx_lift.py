"""Compute on a coarse NetworkX graph, and lift the result onto the original."""

import networkx as nx
import numpy as np

import hnx_eqlrg as eq

graph = nx.relaxed_caveman_graph(12, 15, p=0.03, seed=1)
flow = eq.rg_flow(graph, n_nodes=40)
fine, coarse = flow[0], flow[-1]

# Labels are copied to the members.
communities = nx.community.louvain_communities(coarse.network, seed=0)
members = dict(coarse.network.nodes(data="eqlrg_members"))
lifted = [
    {node for supernode in part for node in members[supernode]} for part in communities
]
direct = nx.community.louvain_communities(graph, seed=0)
print(f"modularity, lifted: {nx.community.modularity(graph, lifted):.3f}")
print(f"modularity, direct: {nx.community.modularity(graph, direct):.3f}")

# States are restricted and lifted, with the clocks matched.
start, t = {0: 1.0}, 2 / fine.lambda_2
state = eq.diffuse(coarse, coarse.restrict(start), t, clock="original")["x"]
exact = eq.diffuse(fine, start, t)["x"]
error = np.linalg.norm(coarse.lift(state) - exact) / np.linalg.norm(exact)
print(f"diffusion on {coarse.n_nodes} of {fine.n_nodes} nodes is off by {error:.1%}")
