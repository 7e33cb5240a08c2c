"""A whole flow on one page."""

from collections.abc import Iterable

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .._analysis.structure import distributions, structure
from .._analysis.thermodynamics import thermodynamics
from .._display.names import Property
from .._flow import Flow
from . import _panels
from ._snapshots import chosen_levels, snapshots

_TRENDS = (
    ["n_nodes", "n_vertices", "n_hyperedges"],
    ["mean_connectivity", "mean_degree", "mean_cardinality"],
    ["eta_degree", "eta_cardinality"],
)


def overview(
    flow: Flow,
    levels: Iterable[int] | None = None,
    *,
    label: Property | None = None,
    color: Property | None = None,
    seed: int = 0,
    figure: Figure | None = None,
) -> Figure:
    """Snapshots, heat capacity, structure and distributions, as in the supplement.

    Parameters
    ----------
    flow : Flow
    levels : iterable of int, optional
        The levels to show; by default up to five, evenly spaced.
    label, color : optional
        For the :func:`snapshots`.
    seed : int
        For the layout, and for the heat capacity of very large levels.
    figure : Figure, optional
        An empty figure to draw on.
    """
    chosen = chosen_levels(flow, levels)
    if figure is None:
        figure = plt.figure(figsize=(11, 8.2), layout="constrained")
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1, 2.2]).ravel()
    row = top.subplots(1, len(chosen), squeeze=False)[0]
    snapshots(flow, chosen, label=label, color=color, seed=seed, axes=row)
    top.text(0.01, 0.92, "a", fontweight="bold", fontsize="large")
    panels = bottom.subplots(2, 3).ravel()
    heat = thermodynamics(flow, levels=chosen, clock="original", seed=seed)
    _panels.thermodynamics(heat, ax=panels[0])
    trends = structure(flow)
    for ax, columns in zip(panels[1:4], _TRENDS, strict=True):
        _panels.structure(trends, [name for name in columns if name in trends], ax=ax)
    histograms = distributions(flow, levels=chosen)
    second = "cardinality" if flow[0]._arrays.is_hypergraph else "cluster_size"
    for ax, quantity in zip(panels[4:], ["degree", second], strict=True):
        _panels.distribution(histograms, quantity, ax=ax)
    for ax, letter in zip(panels, "bcdefg", strict=True):
        ax.set_title(letter, loc="left", fontweight="bold")
    return figure
