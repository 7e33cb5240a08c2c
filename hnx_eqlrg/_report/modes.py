"""The error of the slow modes, at as many levels as cost less than the flow did."""

import numpy as np

from .._errors import AccuracyError
from .._flow import Flow
from .._linalg.spectrum import slow_modes, symmetric_part
from .._options import RuleOptions, selected

# The relative accuracy of an eigenvalue: a tenth of the least error on the page.
_TOL = 1e-5
# The error that the page marks, unless the flow had a `max_error`.
_LIMIT = 0.05
# A level costs its nodes, but at least these, times the modes.
_OVERHEAD = 100
# What a page may spend on levels spread over the flow, and again on closing in on the
# limit: a second or so, or a share of all levels if the flow itself took their modes.
_BUDGET, _SHARE = 400_000, 0.3
# Above this many nodes, three modes of a level cost as much as a step or two of a flow
# that takes none. So a tenth of the work is spent, and none on a flow of few steps.
_LARGE, _FEW_MODES, _SMALL_SHARE, _FEW_STEPS = 20_000, 3, 0.1, 3


def mode_errors(
    flow: Flow, n_modes: int | None, notes: list[str]
) -> dict[str, object] | None:
    """Each chosen level's eigenvalues over level 0's. Adds what it omits to `notes`."""
    options = flow.parameters
    took_modes = options.get("rule") == "spectral" or bool(options.get("max_error"))
    hurried = n_modes is None and flow[0].n_nodes > _LARGE and not took_modes
    n_modes = n_modes or selected(RuleOptions, options)["n_modes"]
    if hurried and len(flow) - 1 <= _FEW_STEPS:
        notes.append(
            "The error is left out, since it would take longer than this short flow "
            "did. Pass n_modes to report to have it."
        )
        return None
    if hurried and n_modes > _FEW_MODES:
        notes.append(
            f"The error is that of the {_FEW_MODES} slowest modes, not of {n_modes}, "
            "to save time. Pass n_modes to report for more."
        )
        n_modes = _FEW_MODES
    costs = n_modes * np.maximum([level.n_nodes for level in flow], _OVERHEAD)
    if hurried:
        budget = _SMALL_SHARE * costs.sum()
    else:
        budget = max(_BUDGET, _SHARE * costs.sum() if took_modes else 0)
    limit = float(options.get("max_error") or _LIMIT)
    try:
        growth = _growth(flow, n_modes, limit, costs, budget)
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


def _growth(
    flow: Flow, n_modes: int, limit: float, costs: np.ndarray, budget: float
) -> dict[int, np.ndarray]:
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
    if beyond := [index for index in _affordable(costs, budget) if exceeds(index)]:
        high = beyond[0]
        low = max(index for index in growth if index < high)
        while high - low > 1 and (budget := budget - costs[(low + high) // 2]) >= 0:
            middle = (low + high) // 2
            low, high = (low, middle) if exceeds(middle) else (middle, high)
    return growth


def _affordable(costs: np.ndarray, budget: float) -> list[int]:
    """The first and last levels, and others at a spacing that follows their cost."""
    if costs[1:].sum() <= budget:
        return list(range(len(costs)))
    # A level that costs twice the allowance comes two levels after the one before.
    allowance = float(costs.max())
    while True:
        levels = [0]
        for index in range(1, len(costs)):
            spacing = costs[index] / allowance
            if index - levels[-1] >= spacing or index == len(costs) - 1:
                levels.append(index)
        if costs[levels[1:]].sum() <= budget or len(levels) <= 2:
            return levels
        allowance *= 0.8
