"""Both rules on a primary school's contacts: python two_rules.py PICTURE [DATA]."""

import logging
import sys

import matplotlib.pyplot as plt

import hnx_eqlrg as eq

# The giant of the paper's rule is what the picture is for.
logging.getLogger("hnx_eqlrg").setLevel("ERROR")
picture, *folder = sys.argv[1:]
school = eq.datasets.load_primary_school(*folder)

figure, axes = plt.subplots(1, 3, figsize=(11, 3.3), layout="constrained")
paper = eq.rg_flow(school, n_vertices=11)
spectral = eq.rg_flow(school, n_vertices=11, rule="spectral")
eq.plot.snapshots(paper, [-1], color="class", n_names=0, axes=axes[1:2])
eq.plot.snapshots(spectral, [0, -1], color="class", n_names=0, axes=axes[::2])
axes[1].get_legend().remove()

axes[0].set_title("242 people")
for ax, flow in zip(axes[1:], (paper, spectral), strict=True):
    share = flow.summary(spectrum=False)["largest_share"].iloc[-1]
    title = f'rule="{flow.parameters["rule"]}"\n11 groups, the largest with {share:.0%}'
    ax.set_title(title)
    print(title)
for ax in axes:  # The school is wider than it is high.
    ax.set_ylim([0.75 * limit for limit in ax.get_xlim()])
figure.savefig(picture, dpi=110)
