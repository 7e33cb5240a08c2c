"""The error of the slow modes, at as many levels as cost less than the flow did."""

import math

import numpy as np

from .._core.errors import AccuracyError
from .._core.options import RuleOptions, selected
from .._flow import Flow
from .._linalg.spectrum import slow_modes, symmetric_part

# The relative accuracy of an eigenvalue: a tenth of the least error on the page.
_TOL = 1e-5
# Above this many nodes, only a few modes are measured, unless the flow itself did more.
_LARGE, _FEW_MODES = 20_000, 3
# The sum of nodes times modes over the levels that are measured after the first.
_BUDGET = 300_000
# No level counts for fewer nodes than this, and so many are measured at any cost.
_OVERHEAD, _MIN_LEVELS = 100, 4


def mode_errors(
    flow: Flow, n_modes: int | None, notes: list[str]
) -> dict[str, object] | None:
    """Each chosen level's eigenvalues over level 0's. Adds what it omits to `notes`."""
    options = flow.parameters
    if n_modes is None:
        n_modes = wanted = selected(RuleOptions, options)["n_modes"]
        used = options.get("rule") == "spectral" or options.get("max_error")
        if flow[0].n_nodes > _LARGE and wanted > _FEW_MODES and not used:
            n_modes = _FEW_MODES
            notes.append(
                f"The error is that of the {n_modes} slowest modes, not of {wanted}, "
                "to save time. Pass n_modes to report for more."
            )
    levels = _affordable([level.n_nodes for level in flow], n_modes)
    try:
        rates = [
            slow_modes(symmetric_part(flow[index]._arrays), n_modes, _TOL)[0]
            for index in levels
        ]
    except AccuracyError:
        notes.append("The error is left out: the slowest eigenvalues did not converge.")
        return None
    if not rates[0].size:
        notes.append("There is no error to show, since nothing links any two nodes.")
        return None
    if len(levels) < len(flow):
        notes.append(
            f"The error is measured at {len(levels):,} of the {len(flow):,} levels, "
            "marked by dots. The function fidelity gives it at any level."
        )
    return {
        "levels": levels,
        "growth": [(own / rates[0][: len(own)]).round(7).tolist() for own in rates],
        "limit": float(options.get("max_error") or 0.05),
    }


def _affordable(sizes: list[int], n_modes: int) -> list[int]:
    """The first and last levels, and others at a spacing that follows their cost."""
    costs = n_modes * np.maximum(sizes, _OVERHEAD)
    if costs[1:].sum() <= _BUDGET:
        return list(range(len(sizes)))
    widest = math.ceil(len(sizes) / _MIN_LEVELS)
    # The cost that each step from one level to the next may add.
    allowance = float(costs.max())
    while True:
        levels = [0]
        for index in range(1, len(sizes)):
            spacing = min(costs[index] / allowance, widest)
            if index - levels[-1] >= spacing or index == len(sizes) - 1:
                levels.append(index)
        if costs[levels[1:]].sum() <= _BUDGET or allowance * widest < costs.min():
            return levels
        allowance *= 0.8
