"""A stochastic estimate of a large Laplacian's spectrum.

The slowest modes are computed, because few of them decide the late times. Random
probes sample the rest through Chebyshev moments.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._core.network import Network
from .._errors import AccuracyError
from .._runtime.workers import Workers
from .chebyshev import Variable, moments, rates_at
from .equilibrium import Equilibrium
from .lanes import LANES, zero_lanes
from .operator import operator_of
from .resolvent import factorize
from .spectrum import slow_modes

_SLOW_MODES = 64
# Operations on vectors of lanes: a round's share, and the most that a round may take.
_ROUND_WORK, _MAX_WORK = 1e8, 1e12
# Each round adds to this many independent groups, whose scatter gives the error.
GROUPS = 2 * LANES


class SampledSpectrum(NamedTuple):
    """`Σ f(λ)` is about `Σ f(known) + Σ weights f(nodes)`, for each row of weights.

    The second sum holds up to the time `horizon`, and is negligible beyond it.
    """

    known: np.ndarray
    nodes: np.ndarray
    weights: np.ndarray
    horizon: float
    work: float


def sampled_spectra(
    network: Network, rng: np.random.Generator, n_threads: int
) -> Iterator[SampledSpectrum]:
    """Ever better estimates, for as long as the caller asks."""
    size, root = network.n_nodes, np.sqrt(network.mass)
    equilibrium = Equilibrium(network)
    rates, vectors = slow_modes(network, _SLOW_MODES, tol=1e-4)
    known = np.append(np.zeros(equilibrium.count), rates)
    if len(known) == size:
        yield SampledSpectrum(known, np.empty(0), np.empty((GROUPS, 0)), 0.0, math.inf)
        return
    digits = math.log(size) + 12
    horizon = digits / rates[-1]
    variable, degree, cost = _variable(network, horizon, digits)
    if cost > _MAX_WORK:
        raise AccuracyError(
            "The spectrum spans too many orders of magnitude for a stochastic "
            "estimate. Cap the extreme weights, or use a coarser level."
        )

    def probe(seeds: np.ndarray, stop: np.ndarray) -> list[np.ndarray]:
        found = []
        for seed in seeds:
            signs = np.random.default_rng(seed).choice([-1.0, 1.0], (LANES, size))
            states = equilibrium.removed(signs / root) * root
            start = zero_lanes(size)
            start[:] = (states - states @ vectors @ vectors.T).T / root[:, None]
            found.append(moments(variable, start, degree, stop))
        return found

    total, count = np.zeros(()), 0
    with Workers(n_threads, size) as workers:
        while True:
            repeats = min(math.ceil(_ROUND_WORK / cost), 32)
            seeds = rng.integers(2**63, size=2 * repeats)
            found = [each for chunk in workers.map(probe, seeds) for each in chunk]
            total = total + np.hstack([sum(found[0::2]), sum(found[1::2])])
            count += repeats
            # The quadrature on Chebyshev nodes that reproduces these moments.
            weights = fft.dct(np.transpose(total) / count, type=3)
            length = weights.shape[1]
            nodes = rates_at(variable, np.pi * (np.arange(length) + 0.5) / length)
            work = 2 * count * cost
            yield SampledSpectrum(known, nodes, weights / length, horizon, work)


def _variable(
    network: Network, horizon: float, digits: float
) -> tuple[Variable, int, float]:
    """The cheaper variable, its degree up to `horizon`, and the work of a probe."""
    size, operator = network.n_nodes, operator_of(network)
    degree = int(math.sqrt(operator.bound * horizon * digits) + digits)
    cost = degree / 2 * (2 * size + len(operator.values))
    # This shift makes the earliest times and the latest equally hard to resolve.
    shift = math.sqrt(operator.bound * digits / horizon) / 2
    solves = int(math.sqrt(shift * horizon * digits) / 2 + digits)
    resolvent = factorize(operator, network.mass, np.zeros(size), shift, solves, cost)
    if resolvent.shift < math.inf:
        degree, cost = 2 * solves, solves * (5 * size + 2 * len(resolvent.shares))
    return Variable(network.mass, operator, resolvent), degree, cost
