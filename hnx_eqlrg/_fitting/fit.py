"""One level's weights: fit diffusion, match the rates, and keep what is best."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import linalg

from .._core.coarsen import Partition, coarsen
from .._core.network import Network
from .._measures.reference import Reference
from .._runtime.interruption import Pool
from . import tuning
from .links import Links
from .misfit import Misfits
from .rates import Weights, on_original_clock, rate_slopes, with_original_rates


def fit(
    reference: Reference,
    partition: Partition,
    level: Network,
    tick: Callable[[], object],
) -> tuple[Network, str | None]:
    """The summed `level` with fitted weights, and what users should be told of it.

    `partition` leads from level 0 to the level. `tick` is called at each round.
    """
    kernel = reference.kernel
    links = Links(coarsen(kernel.network, partition, "equilibrium"))
    if not (len(links) and kernel.rates.size):
        return level, None
    summed = on_original_clock(links, np.zeros(len(links)), kernel.rates)
    with Pool(kernel.n_threads) as pool:
        misfits = Misfits(kernel, partition.parent, links, summed.change, pool, tick)
        candidates = _candidates(links, misfits, summed, kernel.rates)

    def measured(weights: Weights) -> np.ndarray:
        network = links.applied(weights.change, level)
        return reference.measure.error(network, partition.parent).error

    error_of_sums = cache(partial(measured, summed))

    def helps(weights: Weights) -> bool:
        if reference.base.n_nodes > tuning.ALWAYS_MEASURED:
            gains = misfits.errors(weights.change) / misfits.errors(summed.change)
            if gains.max() < tuning.CLEAR_GAIN:
                return True
        return (measured(weights) <= tuning.ALLOWED_LOSS * error_of_sums()).all()

    chosen = next(filter(helps, candidates), summed)
    return links.applied(chosen.change, level), _remark(chosen, chosen is summed)


def _candidates(
    links: Links, misfits: Misfits, summed: Weights, goal: np.ndarray
) -> list[Weights]:
    """The best weights with the original rates, if there are any, and without."""
    clocked = partial(on_original_clock, links, goal=goal)
    matching = partial(with_original_rates, links, goal=goal, freedom=misfits.freedom)
    closest = clocked(misfits.minimized(summed.change, tuning.CHANGE_PRICE))
    matched = matching(closest)
    if matched.rate_error > tuning.HOPELESS_RATE_ERROR:
        return [closest]
    least = misfits.errors(closest.change)
    for _ in range(tuning.REFITS):
        errors = misfits.errors(matched.change)
        if (errors < tuning.REFIT_LOSS * least).all():
            break
        slopes = misfits.freedom[:, None] * rate_slopes(links, matched, goal)[0]
        held = linalg.orth(slopes, rcond=1e-4)
        change = misfits.minimized(matched.change, tuning.REFIT_PRICE, held)
        again = matching(clocked(change))
        has_rates = again.rate_error <= max(matched.rate_error, tuning.RATE_TOLERANCE)
        if not (has_rates and misfits.errors(again.change).prod() < errors.prod()):
            break
        matched = again
    return [matched, closest]


def _remark(weights: Weights, is_summed: bool) -> str | None:
    if is_summed:
        return (
            "keeps its summed weights, scaled to the original clock, because fitting "
            "did not lower its diffusion error"
        )
    if weights.rate_error > tuning.PROMISED_RATE_ERROR:
        return (
            f"has slow rates that are up to {weights.rate_error:.1%} off, because no "
            "weights were found that keep both them and its diffusion. Keep more "
            "nodes, or lower n_modes"
        )
    return None
