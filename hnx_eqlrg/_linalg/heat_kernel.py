"""`exp(-L t)` at late times: the slowest modes exactly, and probes for the rest."""

import math
from collections.abc import Sequence

import numpy as np

from .._core.arrays import rounded, without_diagonal
from .._core.network import Network, replaced
from .diffusion import by_columns, evolve
from .equilibrium import Equilibrium
from .spectrum import slow_modes

# A mode counts as gone once it has decayed by e to this power more than the slowest.
_GONE = 8.0
# The squared relative residual of the slowest modes.
_MODE_TOLERANCE = 1e-7
# Of a weight or mass: few enough that the rounding of its unit hardly ever shows.
UNIT_FREE_BITS = 23


class HeatKernel:
    """Diffusion on an undirected network, accurate to a few parts in a thousand.

    The few modes that dominate late times would make random probes noisy, so they are
    computed. `rates` and the columns of `modes` hold them.
    """

    def __init__(self, network: Network, n_modes: int, n_threads: int = 1) -> None:
        self.network = network
        self.rates, self.modes = slow_modes(
            network, n_modes, _MODE_TOLERANCE, n_threads
        )
        self.equilibrium = Equilibrium(network)
        self.n_threads = n_threads

    def probes(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Columns `Z` whose `Z Zᵀ` is on average all but the slowest modes."""
        signs = rng.choice([-1.0, 1.0], (self.network.n_nodes, count))
        return (signs - self.modes @ (self.modes.T @ signs)) / math.sqrt(count)

    def diffused(self, states: np.ndarray, times: np.ndarray) -> np.ndarray:
        """`exp(-L t) states`, with the shape (times, N, k)."""
        decaying, amounts = self.equilibrium.decaying(states), self.modes.T @ states
        rest = decaying - self.modes @ amounts
        # Slow modes themselves leave nothing but rounding, which is not worth evolving.
        columns = np.linalg.norm(rest, axis=0) > 1e-9 * np.linalg.norm(states, axis=0)
        early = times * (np.ptp(self.rates) if self.rates.size else 0) < _GONE
        evolved = iter(self._evolved(rest[:, columns], times[early]))
        settled = states - decaying
        result = np.empty((len(times), *states.shape))
        for state, t, is_early in zip(result, times, early, strict=True):
            decay = np.exp(-t * self.rates)[:, None]
            np.add(settled, self.modes @ (decay * amounts), out=state)
            if is_early:
                state[:, columns] += next(evolved)
        return result

    def _evolved(self, rest: np.ndarray, times: np.ndarray) -> np.ndarray:
        if not (rest.size and times.size and self.rates.size):
            return np.zeros((len(times), *rest.shape))
        left = min(math.exp(1 - times.max() * self.rates[0]), 1)
        # Every mode may be off by the tolerance, and the errors add in squares.
        tol = max(3e-3 * left / math.sqrt(self.network.n_nodes), 1e-12)
        return evolve(self.network, rest, times, tol, self.n_threads)

    def smoothed(
        self, states: np.ndarray, shift: float, terms: Sequence[float], rtol: float
    ) -> np.ndarray:
        """`Σ terms[k] S^(k + 1) states`, with the backward Euler step `S`.

        `S` is `(1 + L / shift)⁻¹`. A few steps cost far less than `diffused`.
        """
        from .smoothing import Smoother

        smooth = Smoother(self.network, shift)
        root = np.sqrt(self.network.mass)[:, None]

        def series(densities: np.ndarray) -> np.ndarray:
            total = np.zeros(densities.shape)
            for term in terms:
                densities = smooth(densities, rtol)
                total += term * densities
            return total

        return root * by_columns(series, states / root, self.n_threads)


def spanned_times(rates: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` rising times, from `1 / λ` of the last mode to the first's."""
    if not rates.size:
        return np.ones(1)  # Nothing moves, so any time will do.
    first, last = 1 / np.maximum(rates[[-1, 0]], 1e-308)
    return np.geomspace(first, last, 1 if math.isclose(first, last) else count)


def unit_free(network: Network) -> Network:
    """A copy whose heaviest link is 1, with the same bits for any unit of weight."""
    links = without_diagonal(network.adjacency).copy()
    links.data = rounded(links.data / links.data.max(initial=0), UNIT_FREE_BITS)
    mass = rounded(network.mass, UNIT_FREE_BITS)
    return replaced(network, adjacency=links, mass=mass, annotations=None)
