"""Heat on Minnesota's roads and on a stand-in: python stand_in.py PICTURE.

The roads and their map are those of the package PyGSP.
"""

import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pygsp
from matplotlib.collections import LineCollection
from scipy import sparse

import hnx_eqlrg as eq

with warnings.catch_warnings(action="ignore", category=FutureWarning):
    minnesota = pygsp.graphs.Minnesota()
roads = eq.Network.from_adjacency(minnesota.W)
flow = eq.rg_flow(roads, rule="heat", scheme="fitted", n_nodes=roads.n_nodes // 20)
fine, coarse = flow[0], flow[-1]

start = {int(np.linalg.norm(minnesota.coords - (-94.3, 46.3), axis=1).argmin()): 1.0}
errors = eq.diffusion_error(flow, levels=[-1]).iloc[[0, -1]]
figure, axes = plt.subplots(1, 4, figsize=(12, 3.7), layout="constrained")


def draw(ax, level, state, hottest):
    """Each supernode at its members' centre, as hot as each of them would be."""
    sizes = level.nodes["size"].to_numpy()
    places = level.restrict(minnesota.coords) / np.sqrt(sizes)[:, None]
    links = sparse.triu(level.adjacency, 1, format="coo")
    ends = np.stack([places[links.row], places[links.col]], axis=1)
    ax.add_collection(LineCollection(ends, colors="0.75", linewidths=0.5, zorder=0))
    heat = {"c": state / np.sqrt(sizes), "vmin": 0, "vmax": hottest, "cmap": "YlOrRd"}
    ax.scatter(*places.T, s=5 * sizes, edgecolors="0.5", linewidths=0.15, **heat)
    ax.set(xlim=(-97.6, -89.3), ylim=(43.2, 49.2), aspect=1.4)
    ax.set_axis_off()


for (left, right), row in zip(axes.reshape(2, 2), errors.itertuples(), strict=True):
    exact = eq.diffuse(fine, start, row.t)["x"].to_numpy()
    cheap = eq.diffuse(coarse, coarse.restrict(start), row.t)["x"].to_numpy()
    draw(left, fine, exact, exact.max())
    draw(right, coarse, cheap, exact.max())
    left.set_title(f"t = {row.t:,.0f}\n{fine.n_nodes:,} junctions")
    right.set_title(f"t = {row.t:,.0f}\n{coarse.n_nodes} supernodes")
    print(f"at t = {row.t:.0f} the error over all starting points is {row.error:.0%}")
figure.savefig(sys.argv[1], dpi=110, bbox_inches="tight")
