"""Levels of a flow, drawn on one layout."""

from collections.abc import Iterable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._core.network import components_of, links_of, sides_of
from .._core.seeds import Seed, random_generator
from .._flow import Flow, Level
from ._layout import layout
from ._style import COLOURS

_MAX_LAYOUT_NODES = 5_000


def snapshots(
    flow: Flow,
    levels: Iterable[int] | None = None,
    *,
    positions: np.ndarray | None = None,
    seed: Seed = 0,
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """Draw levels side by side, with each supernode at its members' centre of mass.

    Circles are vertices and triangles are hyperedges. Area grows with mass, and the
    width of a link with its weight.

    Parameters
    ----------
    flow : Flow
    levels : iterable of int, optional
        By default up to five, evenly spaced.
    positions : array of shape (N0, 2), optional
        Where the nodes of level 0 are. By default a stress layout. Above 5,000 nodes,
        that of a coarser level, with members scattered round their supernodes.
    seed : int or Generator
        For the layout.
    axes : sequence of Axes, optional
        One per level.
    """
    chosen = [flow[index] for index in chosen_levels(flow, levels)]
    if axes is not None and len(axes) != len(chosen):
        raise ValueError(f"Pass one Axes per level: {len(chosen)}, not {len(axes)}.")
    if positions is None:
        points = _positions(flow, random_generator(seed))
    elif np.shape(positions) == (flow[0].n_nodes, 2):
        points = np.asarray(positions) @ [1, 1j]
    else:
        raise ValueError(
            f"positions must have shape ({flow[0].n_nodes}, 2), in the order of "
            "flow[0].nodes."
        )
    if axes is None:
        figure = plt.figure(figsize=(2.6 * len(chosen), 2.9), layout="constrained")
        axes = list(figure.subplots(1, len(chosen), squeeze=False)[0])
    centre = complex(
        np.ptp(points.real) / 2 + points.real.min(),
        np.ptp(points.imag) / 2 + points.imag.min(),
    )
    points -= centre
    reach = 1.08 * max(abs(points.real).max(), abs(points.imag).max(), 1e-9)
    for ax, level in zip(axes, chosen, strict=True):
        _draw(ax, level, points, flow[0]._arrays.mass)
        ax.set(xlim=(-reach, reach), ylim=(-reach, 1.2 * reach), aspect="equal")
        ax.set_title(
            rf"$\ell={level.index}$,  $N={level.n_nodes}$", fontsize="medium", y=0.9
        )
        ax.set_axis_off()
    return list(axes)


def chosen_levels(flow: Flow, levels: Iterable[int] | None) -> list[int]:
    if not isinstance(flow, Flow):
        raise TypeError(f"Expected a Flow from rg_flow; got {type(flow).__name__}.")
    if levels is not None:
        return list(levels)
    spacing = (len(flow) - 1) // 4
    if spacing >= 5:
        spacing -= spacing % 5
    return list(range(0, len(flow), max(spacing, 1)))[:5]


def _positions(flow: Flow, rng: np.random.Generator) -> np.ndarray:
    def largest(level: Level) -> int:
        return np.bincount(components_of(level._arrays)[1]).max()

    anchor = next(
        (level for level in flow if largest(level) <= _MAX_LAYOUT_NODES), None
    )
    if anchor is None:
        raise ValueError(
            f"Even the last level has more than {_MAX_LAYOUT_NODES:,} connected nodes "
            "to lay out. Take more steps, or pass positions."
        )
    rows = anchor.assignment
    points = layout(anchor._arrays.adjacency, rng)[rows]
    spread = 0.2 * np.sqrt((np.bincount(rows)[rows] - 1) * anchor.n_nodes / len(rows))
    return points + spread * (rng.normal(size=(len(rows), 2)) @ [1, 1j])


def _draw(ax: Axes, level: Level, points: np.ndarray, mass: np.ndarray) -> None:
    network, rows = level._arrays, level.assignment
    held = np.bincount(rows, mass)
    centres = np.column_stack(
        [np.bincount(rows, mass * part) / held for part in (points.real, points.imag)]
    )
    # Dense pictures are rasterized, or a PDF of them would be huge.
    dense = network.n_nodes > 5_000
    a, b, weights = links_of(network)
    if (between := a != b).any():
        relative = np.sqrt(weights[between] / np.median(weights[between]))
        thin = np.clip(12 / len(relative) ** 0.5, 0.12, 0.9)
        links = LineCollection(
            list(np.stack([centres[a[between]], centres[b[between]]], axis=1)),
            linewidths=np.clip(thin * relative, thin / 2, 5),
            colors="0.45",
            alpha=float(np.clip(40 / len(relative) ** 0.5, 0.25, 0.7)),
            rasterized=dense,
            zorder=1,
        )
        ax.add_collection(links)
    area = min(1300 / network.n_nodes, 50) * network.mass
    for side, marker in enumerate("o^"):
        shown = sides_of(network) == side
        ax.scatter(
            centres[shown, 0],
            centres[shown, 1],
            s=np.maximum(area[shown], min(150 / network.n_nodes + 0.6, 5)),
            marker=marker,
            color=COLOURS[side],
            edgecolors="white",
            linewidths=np.clip((area[shown] - 15) / 100, 0, 0.6),
            zorder=3 - side,
            rasterized=dense,
        )
