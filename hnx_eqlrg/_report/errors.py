"""The errors that say where to stop, at as many levels as a page can afford."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

from .._analysis.diffusion_error import diffusion_error
from .._core.network import components_of
from .._display.levels import spread_levels
from .._errors import AccuracyError
from .._flow import Flow
from .._measures.rates import rate_growth, slowest_rates
from .._options import RuleOptions, selected
from .._runtime.progress import progress_bar
from .._steps.error_limit import bounded_measure

# The relative accuracy of an eigenvalue: a tenth of the least error on the page.
_TOL = 1e-5
# The errors that the page marks, unless the flow had a `max_error` for them.
_DIFFUSION_LIMIT, _MODES_LIMIT = 0.3, 0.05
# The number of levels to measure is `_BUDGET` over the nodes of level 0, within these
# bounds. Up to `_CLOSING` more close in on the limit.
_BUDGET, _FEWEST, _MOST, _CLOSING = 20_000, 4, 40, 3
# Above this many nodes, the errors take longer than a flow of few steps.
_LARGE, _FEW_STEPS = 20_000, 3
# Directed diffusion is a dense calculation at each level.
_LARGEST_DIRECTED = 1_000

# A level's error, and the smaller one that forgives its weights or its clock.
Errors = tuple[float, float]


@dataclass
class _Measure:
    """`limited` is the place in `Errors` of the one that `limit` is for."""

    name: str
    errors_at: Callable[[int], Errors]
    limit: float
    limited: int = 0
    found: dict[int, Errors] = field(default_factory=lambda: {0: (0.0, 0.0)})

    def exceeds(self, index: int) -> bool:
        return not self.found[index][self.limited] <= self.limit

    def as_json(self) -> dict[str, object]:
        values = [
            None if math.isnan(errors[0]) else [round(float(e), 7) for e in errors]
            for _, errors in sorted(self.found.items())
        ]
        limit = float(self.limit)
        return {
            "name": self.name,
            "limit": limit,
            "limited": self.limited,
            "values": values,
        }


def measured_errors(
    flow: Flow, n_modes: int | None, notes: list[str]
) -> dict[str, object] | None:
    """The page's data on errors. Adds what it leaves out to `notes`."""
    base, asked = flow[0]._arrays, n_modes is not None
    n_modes = min(
        n_modes or selected(RuleOptions, flow.parameters)["n_modes"],
        base.n_nodes - components_of(base)[0],
    )
    if not n_modes:
        notes.append("There is no error to show, since nothing links any two nodes.")
        return None
    measures = _measures(flow, n_modes, asked, notes)
    if not measures:
        return None
    try:
        _measure_levels(flow, measures)
    except AccuracyError as error:
        notes.append(f"The error is left out. {error}")
        return None
    levels = sorted(measures[0].found)
    if len(levels) < len(flow):
        notes.append(
            f"The error is measured at {len(levels):,} of the {len(flow):,} levels, "
            "marked by dots. The functions diffusion_error and fidelity give it at any."
        )
    return {
        "levels": levels,
        "nModes": n_modes,
        "measures": [measure.as_json() for measure in measures],
    }


def _measures(
    flow: Flow, n_modes: int, asked: bool, notes: list[str]
) -> list[_Measure]:
    """Those that are worth their time, with the one that the page shows first."""
    base, bounded = flow[0]._arrays, bounded_measure(flow.parameters)
    diffusion = _Measure("diffusion", partial(_diffusion, flow), _DIFFUSION_LIMIT)
    modes = _Measure("modes", _slow_modes(flow, n_modes), _MODES_LIMIT)
    if bounded:
        own = diffusion if bounded == "diffusion" else modes
        own.limit, own.limited = (
            flow.parameters["max_error"],
            int(bounded == "rescaled"),
        )
    if base.directed and base.n_nodes > _LARGEST_DIRECTED:
        notes.append(
            "The diffusion error is left out, since it is slow to compute for a "
            "directed graph of this size."
        )
        return [modes]
    if base.n_nodes <= _LARGE or asked or bounded in ("eigenvalues", "rescaled"):
        return [diffusion, modes]
    if len(flow) - 1 <= _FEW_STEPS and not bounded:
        notes.append(
            "The error is left out, since it would take longer than this short flow "
            "did. Pass n_modes to report to have it."
        )
        return []
    notes.append(
        "The error of the slow modes is left out, to save time. Pass n_modes to report "
        "to have it."
    )
    return [diffusion]


def _diffusion(flow: Flow, index: int) -> Errors:
    table = diffusion_error(flow, levels=[index])
    return table["error"].max(), table["floor"].max()


def _slow_modes(flow: Flow, n_modes: int) -> Callable[[int], Errors]:
    original = cache(lambda: slowest_rates(flow[0]._arrays, n_modes, _TOL))

    def errors_at(index: int) -> Errors:
        """NaN if the level has too few modes left."""
        growth = rate_growth(flow[index]._weighted, original(), _TOL)
        return abs(growth - 1).max(), abs(growth / growth[0] - 1).max()

    return errors_at


def _measure_levels(flow: Flow, measures: list[_Measure]) -> None:
    """Levels spread over the flow, then where the first measure passes its limit."""
    base, first = flow[0]._arrays, measures[0]
    fitted = flow._weights.is_fitted
    count, n_closing = min(max(_BUDGET // base.n_nodes, _FEWEST), _MOST), _CLOSING
    if fitted or base.n_nodes > _LARGE or (base.directed and first.name == "diffusion"):
        count, n_closing = _FEWEST, 0
    levels = spread_levels(flow._hierarchy, count)

    def measure(index: int) -> None:
        for own in measures:
            own.found[index] = own.errors_at(index)
        bar.update()

    with progress_bar(None, len(levels) + n_closing, "errors") as bar:
        for index in levels:
            measure(index)
        for _ in range(n_closing):
            high = min(filter(first.exceeds, first.found), default=0)
            low = max((index for index in first.found if index < high), default=0)
            if high - low <= 1:
                break
            measure((low + high) // 2)
        bar.total = bar.n
