"""Diffusion on nearly disconnected networks, out to the times of their weakest links.

An ordinary method errs by the rounding of the fastest rate times `t`.
"""

import math
from collections.abc import Callable

import numpy as np

from .._core.arrays import without_diagonal
from .._core.network import Network
from . import scales
from .dense import check_size, product
from .spectrum import slow_modes

Evolve = Callable[[Network, np.ndarray, np.ndarray], np.ndarray]

# Decades of rates, or of times, over which an ordinary method keeps nine digits.
_REACH = 6.1
# A mode has decayed below rounding after this many of its lifetimes.
_LIFETIMES = 40.0
_TAYLOR_TERMS = 18
# Above this size the ordinary method iterates on differences, which reaches further.
_SMALL = 1000


def across_scales(
    network: Network, states: np.ndarray, times: np.ndarray, plain: Evolve
) -> np.ndarray:
    """`exp(-L t) states` with shape (times, N, k), by `plain` wherever that is safe."""
    if not scales.spans(network, _REACH):
        return plain(network, states, times)
    if network.directed:
        check_size(network, 5, "Use a coarser level.")
        return _by_doubling(network, states, times)
    speed = scales.joins_of(network).speed
    early = times.max() < 10 ** min(_REACH - speed[0], 300)
    if early or (network.n_nodes > _SMALL and not scales.is_stiff(network)):
        return plain(network, states, times)
    count = int(np.count_nonzero(speed < speed[0] - _REACH))
    rates, vectors = slow_modes(network, count, tol=1e-16)
    # No other mode is slower than its join by more than the factor N².
    lifetime = network.n_nodes**2 * 10 ** min(-speed[-count - 1], 280)
    settled = np.minimum(times, _LIFETIMES * lifetime)
    amounts = vectors.T @ states
    with np.errstate(over="ignore"):
        decay = np.exp(-np.outer(times, rates))
    settled, which = np.unique(settled, return_inverse=True)
    fast = plain(network, states - vectors @ amounts, settled)[which]
    return fast + vectors @ (decay[:, :, None] * amounts)


def _by_doubling(network: Network, states: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Square a short step, and apply it for each binary digit of each time.

    Only positive numbers are added, and each square is made to conserve the amount.
    """
    rates = without_diagonal(network.adjacency).toarray() / network.mass
    leaving, root = rates.sum(axis=0), np.sqrt(network.mass)[:, None]
    step = 2.0 ** -math.ceil(math.log2(leaving.max()))
    # One jump of a walk that has a chance to jump once per step, on average.
    jump = step * rates + np.diag(1 - step * leaving)

    def briefly(amounts: np.ndarray, share: np.ndarray | float) -> np.ndarray:
        result = amounts
        for order in range(_TAYLOR_TERMS, 0, -1):
            result = amounts + (jump @ result) * (share / order)
        return result * np.exp(-share)

    rest = np.fmod(times, step)
    amounts = briefly(states * root, rest[:, None, None] / step)
    propagator, left = briefly(np.eye(network.n_nodes), 1.0), times - rest
    while left.any():
        digit = np.fmod(left, 2 * step) > 0
        amounts[digit] = propagator @ amounts[digit]
        left[digit] -= step
        propagator, step = product(propagator, propagator), 2 * step
        propagator /= propagator.sum(axis=0)
    return amounts / root
