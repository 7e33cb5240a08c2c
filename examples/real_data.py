"""Take both data sets through the sparse engine, and use the results in HyperNetX.

python examples/real_data.py [folder with NDC-classes and q-fin]
"""

import sys

import hypernetx as hnx
import matplotlib.pyplot as plt

import hnx_eqlrg as eq

for load in (eq.datasets.load_drug_classes, eq.datasets.load_qfin):
    whole = load(*sys.argv[1:2])
    for part, hypergraph in [
        ("whole", whole),
        ("largest", eq.largest_component(whole)),
    ]:
        flow = eq.rg_flow(hypergraph, engine="sparse")
        last = flow[-1].network
        weights = last.incidence_matrix(weights=True)
        # Drawing all components would take minutes.
        hnx.draw(last.restrict_to_nodes(list(last.nodes)[:10]))
        plt.close()
        print(
            f"{whole.name}, {part}: {len(flow) - 1} steps from {hypergraph.shape} to "
            f"{weights.shape}, dual {last.dual().shape}, mean connectivity "
            f"{2 * weights.sum() / sum(weights.shape):.4f}"
        )
