"""One function for each kind of panel."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from .._errors import check_choice
from ._style import (
    COLOURS,
    LABELS,
    MARKERS,
    axes,
    check_columns,
    curves,
    draw_mean,
    finished,
)

_QUANTITIES = {
    "degree": ("degree $k$", "$P(k)$"),
    "cardinality": ("cardinality $c$", "$P(c)$"),
    "cluster_size": ("cluster size $s_v$", "$P(s_v)$"),
    "hyperedge_cluster_size": ("cluster size $s_e$", "$P(s_e)$"),
}


def thermodynamics(
    table: pd.DataFrame,
    y: str = "heat_capacity",
    *,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Column `y` against time, with a curve for each level and scheme."""
    check_columns(table, ["t", y], "thermodynamics")
    ax = axes(ax, "t", y, log="xy" if y in ("Z", "n_effective") else "x")
    for rows, style in curves(table, ax, ["scheme", "level"], label):
        draw_mean(ax, rows, "t", y, **style)
    # A fixed grid of times may reach far beyond where anything changes.
    change = table.groupby("t")[y].max().diff().abs()
    if y in ("Z", "n_effective"):
        change /= table.groupby("t")[y].max()
    moving = change.index[change > 0.004 * change.max()]
    if len(moving) > 1 and moving[0] > 0:
        ax.set_xlim(moving[0] / 2, moving[-1] * 2)
    return finished(ax, headroom=y == "heat_capacity")


def structure(
    table: pd.DataFrame,
    y: str | Sequence[str] = "eta_degree",
    *,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One or more columns against the level. Counts get a logarithmic axis."""
    columns = [y] if isinstance(y, str) else list(y)
    check_columns(table, ["level", *columns], "structure")
    names = [LABELS.get(column, column) for column in columns]
    counts = all(column.startswith("n_") for column in columns)
    ax = axes(ax, "level", ", ".join(names), log="y" if counts else "")
    for column, name, dashes in zip(
        columns, names, ["-", "--", ":"] * len(names), strict=False
    ):
        for rows, style in curves(table, ax, ["scheme"], label):
            if len(columns) > 1:
                style["label"] = ", ".join(filter(None, [style["label"], name]))
            draw_mean(ax, rows, "level", column, linestyle=dashes, **style)
    if not counts:
        ax.update_datalim([(0, 0), (0, 1.1 * table[columns].max(axis=None))])
        ax.autoscale_view()
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    return finished(ax)


def distribution(
    table: pd.DataFrame,
    quantity: str = "degree",
    *,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One `quantity` of :func:`~hnx_eqlrg.distributions`, on logarithmic axes."""
    check_columns(table, ["quantity", "value", "density"], "distributions")
    check_choice("quantity", quantity, table["quantity"].unique().tolist())
    ax = axes(ax, *_QUANTITIES[quantity], log="xy")
    chosen = table[(table["quantity"] == quantity) & (table["density"] > 0)]
    return _points(chosen, "value", "density", label, ax)


def degree_by_size(
    table: pd.DataFrame,
    *,
    hyperedges: bool = False,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Degree, or cardinality of `hyperedges`, against cluster size, with slope 1."""
    check_columns(table, ["kind", "size", "connectivity"], "degree_by_size")
    x, y = (
        ("hyperedge_cluster_size", "cardinality")
        if hyperedges
        else ("cluster_size", "degree")
    )
    ax = axes(ax, _QUANTITIES[x][0], _QUANTITIES[y][0], log="xy")
    chosen = table[
        ((table["kind"] == "hyperedge") == hyperedges) & (table["connectivity"] > 0)
    ]
    _points(chosen, "size", "connectivity", label, ax)
    sizes = np.array([1, chosen["size"].max()])
    slope = (chosen["connectivity"] / chosen["size"]).median()
    ax.plot(sizes, slope * sizes, ":", color="0.4", linewidth=1)
    return ax


def propagator_ratio(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The ratio of each pair against time."""
    check_columns(table, ["pair", "t", "ratio"], "propagator_ratio")
    ax = axes(ax, "t", r"$\rho_{ij}\rho_{ji}\,/\,\rho_{ii}\rho_{jj}$", log="x")
    _bundle(ax, table.pivot(index="t", columns="pair", values="ratio"), COLOURS[0])
    return ax


def trace_error(
    table: pd.DataFrame, y: str = "delta_Z", *, ax: Axes | None = None
) -> Axes:
    """``δZ`` against time, or with ``y="Z"`` the original and coarse traces."""
    check_choice("y", y, ("delta_Z", "Z"))
    check_columns(table, ["t", "Z", "Z_coarse", "delta_Z"], "trace_error")
    ax = axes(ax, "t", y, log="xy" if y == "Z" else "x")
    for rows, style in curves(table, ax, ["scheme"], None):
        if y == "Z":
            style["label"] = style["label"] or "coarse"
            draw_mean(ax, rows, "t", "Z_coarse", linestyle="--", **style)
        else:
            draw_mean(ax, rows, "t", y, **style)
    if y == "Z":
        original = table.drop_duplicates("t")
        ax.plot(original["t"], original["Z"], color="0.15", label="original", zorder=1)
    return finished(ax)


def state_error(
    table: pd.DataFrame, *, band: bool = False, ax: Axes | None = None
) -> Axes:
    """``δx`` of every supernode against time, or its mean and deviation as a `band`.

    For a band, the table may stack several realizations on the same times.
    """
    check_columns(table, ["t", "delta_x"], "state_error")
    ax = axes(ax, "t", r"$\delta x(t)$", log="x")
    for order, (rows, style) in enumerate(curves(table, ax, ["scheme"], None)):
        if band:
            moments = rows.groupby("t", as_index=False)["delta_x"].agg(["mean", "std"])
            low, high = (moments["mean"] + k * moments["std"] for k in (-1, 1))
            ax.plot(moments["t"], moments["mean"], **style)
            ax.fill_between(
                moments["t"], low, high, color=style["color"], alpha=0.25, lw=0
            )
        else:
            rows = rows.assign(row=rows.groupby("t").cumcount())
            lines = rows.pivot(index="t", columns="row", values="delta_x")
            _bundle(ax, lines, style["color"], zorder=2 - order / 100)
            ax.plot([], [], **style)
    return finished(ax, headroom=True)


def fidelity(
    table: pd.DataFrame, y: str = "captured", *, ax: Axes | None = None
) -> Axes:
    """Column `y` against the level, with a curve for each mode and scheme."""
    check_columns(table, ["level", "mode", y], "fidelity")
    ax = axes(ax, "level", y)
    for rows, style in curves(table, ax, ["scheme", "mode"], None):
        draw_mean(ax, rows[["level", y]], "level", y, **style)
    return finished(ax)


def _points(table: pd.DataFrame, x: str, y: str, label: str | None, ax: Axes) -> Axes:
    for rows, style in curves(table, ax, ["scheme", "level"], label):
        marker = MARKERS[len(ax.lines) % len(MARKERS)]
        # A line across many empty bins would suggest data that is not there.
        gaps = np.flatnonzero(np.diff(np.log(rows[x])) > np.log(4)) + 1
        points = np.insert(rows[[x, y]].to_numpy(dtype=float), gaps, np.nan, axis=0)
        ax.plot(*points.T, marker=marker, markersize=3.5, linewidth=0.8, **style)
    return finished(ax)


def _bundle(ax: Axes, lines: pd.DataFrame, colour: str, zorder: float = 2) -> None:
    """Many faint lines, one per column."""
    points = np.stack(
        np.broadcast_arrays(lines.index.to_numpy(), lines.to_numpy().T), -1
    )
    alpha = float(np.clip(4 / len(points) ** 0.5, 0.05, 0.9))
    ax.add_collection(
        LineCollection(
            list(points), colors=colour, linewidths=0.7, alpha=alpha, zorder=zorder
        )
    )
    ax.autoscale_view()
