"""One level's weights: fit diffusion, match the rates, and keep what is best."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize

from .._core.coarsen import Partition, coarsen
from .._core.network import Network
from .._core.restriction import restriction_of
from .._linalg.heat_kernel import spanned_times
from .._measures.reference import Reference
from .._runtime.interruption import Pool
from . import tuning
from .links import Links
from .misfit import Misfit, trial_states
from .rates import Weights, on_original_clock, with_original_rates

Tick = Callable[[], object]


def fit(
    reference: Reference, partition: Partition, level: Network, tick: Tick
) -> tuple[Network, str | None]:
    """The summed `level` with fitted weights, and what users should be told of it.

    `partition` leads from level 0 to the level. `tick` is called at each round.
    """
    kernel = reference.kernel
    links = Links(coarsen(kernel.network, partition, "equilibrium"))
    if not len(links):
        return level, None
    restriction = restriction_of(kernel.network, partition.parent)
    states = trial_states(kernel, restriction, links.sums)
    summed = on_original_clock(links, np.zeros(len(links)), kernel.rates)
    misfits = [
        Misfit(kernel, restriction, links, links.network(summed.change), states, t)
        for t in spanned_times(kernel.rates, tuning.TIMES)
    ]
    # A link that matters less may move further, which evens out the curvature.
    importance = np.mean([misfit.importance() for misfit in misfits], axis=0)
    freedom = (importance * len(links) + 0.01) ** -0.5

    with Pool(kernel.n_threads) as pool:
        change = _least_misfit(links, misfits, summed.change, freedom, pool, tick)
    closest = on_original_clock(links, change, kernel.rates)
    matched = with_original_rates(links, closest, kernel.rates, freedom)

    def estimated(weights: Weights) -> np.ndarray:
        network = links.network(weights.change)
        return np.sqrt([misfit.squared_error(network) for misfit in misfits])

    def measured(weights: Weights) -> np.ndarray:
        network = links.applied(weights.change, level)
        return reference.measure.error(network, partition.parent).error

    def helps(weights: Weights) -> bool:
        if (estimated(weights) < tuning.CLEAR_GAIN * estimated(summed)).all():
            return True
        return (measured(weights) <= tuning.ALLOWED_LOSS * measured(summed)).all()

    chosen = next(filter(helps, (matched, closest)), summed)
    return links.applied(chosen.change, level), _remark(chosen, chosen is summed)


def _least_misfit(
    links: Links,
    misfits: list[Misfit],
    start: np.ndarray,
    freedom: np.ndarray,
    pool: Pool,
    tick: Tick,
) -> np.ndarray:
    """L-BFGS on the change from `start`, in units of each link's `freedom`."""
    # The first step of L-BFGS has the length 1.
    unit = tuning.FIRST_MOVE * np.sqrt(len(links)) * freedom
    price = tuning.CHANGE_PRICE / len(links)

    def limited(scaled: np.ndarray) -> np.ndarray:
        return tuning.MOST_CHANGE * np.tanh(unit * scaled / tuning.MOST_CHANGE)

    def objective(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        move = limited(scaled)
        network = links.network(start + move)
        found = pool.run(*(partial(own.with_gradient, network) for own in misfits))
        value, slopes = (np.mean(column, axis=0) for column in zip(*found, strict=True))
        gradient = slopes * links.weights(start + move) + 2 * price * move
        gradient *= unit * (1 - (move / tuning.MOST_CHANGE) ** 2)
        tick()
        return value + price * (move @ move), gradient

    result = minimize(
        objective,
        np.zeros(len(links)),
        jac=True,
        method="L-BFGS-B",
        options={"maxfun": tuning.ROUNDS, "maxls": 8, "gtol": 0, "ftol": 1e-6},
    )
    return start + limited(result.x)


def _remark(weights: Weights, is_summed: bool) -> str | None:
    if is_summed:
        return (
            "keeps its summed weights, scaled to the original clock, because fitting "
            "did not lower its diffusion error"
        )
    if weights.rate_error > tuning.PROMISED_RATE_ERROR:
        return (
            f"has slow rates that are up to {weights.rate_error:.0%} off, because no "
            "weights were found that keep both them and its diffusion. Keep more "
            "nodes, or lower n_modes"
        )
    return None
