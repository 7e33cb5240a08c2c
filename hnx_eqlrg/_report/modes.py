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
# The sum of nodes times modes over the levels that are spread over the flow, and again
# over those that close in on the limit.
_BUDGET = 400_000
# Or this share of the sum over all levels, if the flow itself took their modes.
_SHARE = 0.3
# The error that the page marks, unless the flow had a `max_error`.
_LIMIT = 0.05
# No level counts for fewer nodes than this, and so many are measured at any cost.
_OVERHEAD, _MIN_LEVELS = 100, 4


def mode_errors(
    flow: Flow, n_modes: int | None, notes: list[str]
) -> dict[str, object] | None:
    """Each chosen level's eigenvalues over level 0's. Adds what it omits to `notes`."""
    options = flow.parameters
    if n_modes is None:
        n_modes = wanted = selected(RuleOptions, options)["n_modes"]
        if flow[0].n_nodes > _LARGE and wanted > _FEW_MODES and not _used_modes(flow):
            n_modes = _FEW_MODES
            notes.append(
                f"The error is that of the {n_modes} slowest modes, not of {wanted}, "
                "to save time. Pass n_modes to report for more."
            )
    limit = float(options.get("max_error") or _LIMIT)
    try:
        growth = _growth(flow, n_modes, limit)
    except AccuracyError:
        notes.append("The error is left out: the slowest eigenvalues did not converge.")
        return None
    if not growth[0].size:
        notes.append("There is no error to show, since nothing links any two nodes.")
        return None
    levels = sorted(growth)
    if len(levels) < len(flow):
        notes.append(
            f"The error is measured at {len(levels):,} of the {len(flow):,} levels, "
            "marked by dots. The function fidelity gives it at any level."
        )
    return {
        "levels": levels,
        "growth": [growth[index].round(7).tolist() for index in levels],
        "limit": limit,
        # Each level's states are among those of the one before, with the same energy.
        "onlyRises": flow._hierarchy.scheme == "equilibrium",
    }


def _used_modes(flow: Flow) -> bool:
    """Whether making the flow took the slow modes of every level."""
    options = flow.parameters
    return options.get("rule") == "spectral" or bool(options.get("max_error"))


def _growth(flow: Flow, n_modes: int, limit: float) -> dict[int, np.ndarray]:
    """At levels spread over the flow, then at those where the error passes `limit`."""

    def rates(index: int) -> np.ndarray:
        return slow_modes(symmetric_part(flow[index]._arrays), n_modes, _TOL)[0]

    def exceeds(index: int) -> bool:
        if index not in growth:
            own = rates(index)[: len(original)]
            growth[index] = own / original[: len(own)]
        lost = len(growth[index]) < len(original)
        return lost or bool((abs(growth[index] - 1) > limit).any())

    original = rates(0)
    growth = {0: np.ones(len(original))}
    costs = n_modes * np.maximum([level.n_nodes for level in flow], _OVERHEAD)
    budget = max(_BUDGET, _SHARE * costs.sum() * _used_modes(flow))
    if beyond := [index for index in _affordable(costs, budget) if exceeds(index)]:
        high, budget = beyond[0], _BUDGET
        low = max(index for index in growth if index < high)
        while high - low > 1 and (budget := budget - costs[(low + high) // 2]) >= 0:
            middle = (low + high) // 2
            low, high = (low, middle) if exceeds(middle) else (middle, high)
    return growth


def _affordable(costs: np.ndarray, budget: float) -> list[int]:
    """The first and last levels, and others at a spacing that follows their cost."""
    if costs[1:].sum() <= budget:
        return list(range(len(costs)))
    widest = math.ceil(len(costs) / _MIN_LEVELS)
    # A level that costs twice the allowance comes two levels after the one before.
    allowance = float(costs.max())
    while True:
        levels = [0]
        for index in range(1, len(costs)):
            spacing = min(costs[index] / allowance, widest)
            if index - levels[-1] >= spacing or index == len(costs) - 1:
                levels.append(index)
        if costs[levels[1:]].sum() <= budget or allowance * widest < costs.min():
            return levels
        allowance *= 0.8
