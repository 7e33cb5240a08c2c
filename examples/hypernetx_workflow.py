"""Coarsen a hypergraph in the middle of a HyperNetX analysis.

python examples/hypernetx_workflow.py [picture.png]
"""

import sys

import hypernetx as hnx
import matplotlib.pyplot as plt

import hnx_eqlrg as eq

scenes = eq.largest_component(eq.datasets.load_les_miserables())
coarse = eq.renormalize(scenes, rule="spectral", n_vertices=10, n_hyperedges="distinct")
print(f"{scenes.shape} characters and scenes became {coarse.shape}")

# The result is an ordinary Hypergraph, so the rest of HyperNetX applies.
print("weighted incidences:", coarse.incidence_matrix(weights=True).nnz)
for symbol in coarse.nodes:
    members = coarse.nodes[symbol].eqlrg_members
    print(f"{scenes.nodes[symbol].name}, with {len(members) - 1} others")

if len(sys.argv) > 1:
    hnx.draw(coarse, with_edge_labels=False)
    plt.savefig(sys.argv[1])
