"""How far diffusion on a coarse network is from level 0's, and how to lessen that."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from .._core.network import Network
from .._core.restriction import restriction_of
from .._linalg.equilibrium import Equilibrium
from .._linalg.heat_kernel import HeatKernel, spanned_times
from .._linalg.smoothing import Smoother
from .._runtime.interruption import Pool
from .._runtime.seeds import own_generator
from . import tuning
from .links import Links


class Misfits:
    """At the times that the slowest modes span. Each counts by its relative change."""

    def __init__(
        self,
        kernel: HeatKernel,
        assignment: np.ndarray,
        links: Links,
        summed: np.ndarray,
        pool: Pool,
        tick: Callable[[], object],
    ) -> None:
        self._links, self._pool, self._tick = links, pool, tick
        restriction = restriction_of(kernel.network, assignment)
        states = _trial_states(kernel, restriction, links.sums)
        self._each = [
            Misfit(kernel, restriction, links, links.network(summed), states, t)
            for t in spanned_times(kernel.rates, tuning.TIMES)
        ]
        importance = np.mean([misfit.importance() for misfit in self._each], axis=0)
        # A link that matters less may move further, which evens out the curvature.
        self.freedom = (importance * len(links) + 0.01) ** -0.5

    def errors(self, change: np.ndarray) -> np.ndarray:
        """By time, an estimate of the diffusion error, up to a constant factor."""
        network = self._links.network(change)
        return np.sqrt([misfit.squared_error(network) for misfit in self._each])

    def minimized(
        self, start: np.ndarray, price: float, held: np.ndarray | None = None
    ) -> np.ndarray:
        """The change that L-BFGS finds, at this `price` of its mean squared move.

        In units of `freedom`, it does not move along the orthonormal columns of `held`.
        """
        links, most = self._links, tuning.MOST_CHANGE
        # The first step of L-BFGS has the length 1.
        unit = tuning.FIRST_MOVE * np.sqrt(len(links)) * self.freedom

        def allowed(vector: np.ndarray) -> np.ndarray:
            return vector if held is None else vector - held @ (held.T @ vector)

        def move_of(variables: np.ndarray) -> np.ndarray:
            return most * np.tanh(unit * allowed(variables) / most)

        def objective(variables: np.ndarray) -> tuple[float, np.ndarray]:
            move = move_of(variables)
            value, slopes = self._with_gradient(start + move)
            slopes += 2 * price * move / len(move)
            slopes *= unit * (1 - (move / most) ** 2)
            return value + price * np.mean(move**2), allowed(slopes)

        result = minimize(
            objective,
            np.zeros(len(links)),
            jac=True,
            method="L-BFGS-B",
            options={"maxfun": tuning.ROUNDS, "maxls": 8, "gtol": 0, "ftol": 1e-6},
        )
        return start + move_of(result.x)

    def _with_gradient(self, change: np.ndarray) -> tuple[float, np.ndarray]:
        network = self._links.network(change)
        tasks = (partial(misfit.with_gradient, network) for misfit in self._each)
        values, slopes = zip(*self._pool.run(*tasks), strict=True)
        self._tick()
        by_weight = np.mean(slopes, axis=0)
        return float(np.mean(values)), by_weight * self._links.weights(change)


def _trial_states(
    kernel: HeatKernel, restriction: sparse.csr_array, sums: Network
) -> np.ndarray:
    """Coarse states `W` whose `W Wᵀ` is on average all but the equilibrium.

    Those nearest to level 0's slowest modes are there in full, and random ones stand
    for the rest.
    """
    if sums.n_nodes <= len(kernel.rates) + tuning.PROBES:
        states = np.eye(sums.n_nodes)
    else:
        slow = np.linalg.qr(restriction @ kernel.modes)[0]
        signs = own_generator("fit").choice([-1, 1], (sums.n_nodes, tuning.PROBES))
        rest = (signs - slow @ (slow.T @ signs)) / np.sqrt(tuning.PROBES)
        states = np.hstack([slow, rest])
    return Equilibrium(sums).decaying(states)


class Misfit:
    """At one time, which is reached in four backward Euler steps.

    Both networks take the last two, and so err alike. The first two only fade the fast
    modes, which is done once and on the `summed` network.
    """

    def __init__(
        self,
        kernel: HeatKernel,
        restriction: sparse.csr_array,
        links: Links,
        summed: Network,
        states: np.ndarray,
        t: float,
    ) -> None:
        self._links, self._shift = links, 4 / t
        self._mass = links.sums.mass[:, None]
        root, smooth = np.sqrt(self._mass), Smoother(summed, self._shift)
        for _ in range(2):
            states = root * smooth(states / root, tuning.GRADIENT_TOLERANCE)
        fine = kernel.smoothed(
            restriction.T @ states, self._shift, [0, 1], tuning.TOLERANCE
        )
        coarse = restriction @ fine
        self._start, self._target = states / root, coarse / root
        total = np.vdot(fine, fine)
        # Groups lose heat twice, in restricting and in lifting. No weights mend that.
        lost = 2 * (total - np.vdot(coarse, coarse))
        self._floor = max(lost, tuning.TOLERANCE**2 * total, np.finfo(float).tiny)
        # The last solutions, from which the next ones start.
        self._once = self._twice = self._target

    def importance(self) -> np.ndarray:
        """Each link's share of the energy of the target."""
        weights = self._links.weights(np.zeros(len(self._links)))
        energy = weights * self._links.drop_products(self._target, self._target)
        return energy / (energy.sum() or 1)

    def squared_error(self, network: Network) -> float:
        return self._diffuse(Smoother(network, self._shift))

    def with_gradient(self, network: Network) -> tuple[float, np.ndarray]:
        """The logarithm of `squared_error`, and its derivative by each weight."""
        smooth = Smoother(network, self._shift)
        squared = self._diffuse(smooth)
        back_once = smooth(self._twice - self._target, tuning.GRADIENT_TOLERANCE)
        back_twice = smooth(back_once, tuning.GRADIENT_TOLERANCE)
        products = self._links.drop_products(back_once, self._twice)
        products += self._links.drop_products(back_twice, self._once)
        return np.log(squared), -2 * products / (self._shift * squared)

    def _diffuse(self, smooth: Smoother) -> float:
        self._once = smooth(self._start, tuning.TOLERANCE, self._once)
        self._twice = smooth(self._once, tuning.TOLERANCE, self._twice)
        gap = self._twice - self._target
        return float(self._floor + np.vdot(gap, self._mass * gap))
