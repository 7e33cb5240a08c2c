"""A point for each node, whose distances are those between the nodes' heat profiles."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._core.arrays import entry_rows, without_diagonal
from .._core.coarsen import Partition
from .._core.network import Network, components_of
from .._linalg.heat_kernel import HeatKernel, spanned_times, unit_free
from .._linalg.spectrum import symmetric_part
from .._measures.reference import Reference
from .._runtime.seeds import own_generator
from .._runtime.threads import blas_threads, thread_count

# Random states stand for all but the slowest modes. Twice as many gain about 1%.
_PROBES = 32
_TIMES = 3
# Errors are smaller at late times. This power of the time keeps them from being
# traded away for the early ones.
_LATE_PREFERENCE = 0.25
# The probes take four backward Euler steps, at this multiple of the last slow rate and
# to this relative error. The last two are combined, which matches diffusion as well as
# a dozen plain steps would.
_SHIFT = 2.0
_TOLERANCE = 3e-3


class Sketch(NamedTuple):
    """The arrays have a row for each row of a level."""

    points: np.ndarray
    mass: np.ndarray
    # Links between parts were too weak for the sketch to see.
    parts: np.ndarray
    # The slowest rates of level 0, and the level's weight that counts as 1 for them.
    rates: np.ndarray
    unit: float

    def merged(self, partition: Partition) -> "Sketch":
        """Each supernode at the mean of its members, by mass."""
        parent, namesake = partition
        mass = np.bincount(parent, self.mass)
        shares = (self.mass / mass[parent]).astype(self.points.dtype)
        means = sparse.csc_array((shares, parent, np.arange(len(parent) + 1)))
        unit = self.unit * (len(namesake) / len(parent))
        return Sketch(means @ self.points, mass, self.parts[namesake], self.rates, unit)

    def of_rows(self, rows: np.ndarray, exponent: int) -> "Sketch":
        """For a network of these rows, whose weights were multiplied by 2^exponent."""
        points, mass, parts = self.points[rows], self.mass[rows], self.parts[rows]
        with np.errstate(over="ignore"):
            unit = float(np.ldexp(self.unit, exponent))
        return Sketch(points, mass, parts, self.rates, unit)

    def covers(self, network: Network) -> bool:
        """Whether the sketch saw every link of a network with these rows."""
        if (self.parts == self.parts[0]).all():
            return True
        links = network.adjacency
        return bool((self.parts[entry_rows(links)] == self.parts[links.indices]).all())


@blas_threads(1)
def sketch_of(reference: Reference) -> Sketch:
    """The diffusion map of level 0, summed over the times that its slow modes span."""
    return _sketch(reference.kernel, symmetric_part(reference.base))


@blas_threads(1)
def fresh_sketch(network: Network, n_modes: int, n_threads: int | None) -> Sketch:
    """That of an undirected network as it is, with even its weakest links."""
    kernel = HeatKernel(unit_free(network), n_modes, thread_count(n_threads))
    return _sketch(kernel, network)


def _sketch(kernel: HeatKernel, original: Network) -> Sketch:
    network, rates = kernel.network, kernel.rates
    states = np.zeros((network.n_nodes, 1))
    if rates.size:
        probes = kernel.probes(_PROBES, own_generator("sketch"))
        probes = kernel.equilibrium.decaying(probes)
        rest = kernel.smoothed(probes, _SHIFT * rates[-1], _terms(rates), _TOLERANCE)
        states = np.hstack([kernel.modes * _amplitudes(rates, rates), rest])
    points = (states / np.sqrt(network.mass)[:, None]).astype(np.float32)
    unit = float(without_diagonal(original.adjacency).data.max(initial=0))
    return Sketch(points, network.mass, components_of(network)[1], rates, unit)


def _amplitudes(rates: np.ndarray, slowest: np.ndarray) -> np.ndarray:
    """How much modes of these rates count, when each time's heat counts about alike."""
    times = spanned_times(slowest, _TIMES)
    heat_left = np.exp(-2 * np.outer(times, slowest)).sum(axis=1)
    weights = np.maximum(times / times[-1], 0.01) ** _LATE_PREFERENCE / heat_left
    return np.sqrt(weights @ np.exp(-2 * np.outer(times, rates)))


def _terms(slowest: np.ndarray) -> list[float]:
    """The sum of steps that is nearest to `_amplitudes` beyond the slowest modes."""
    ratios = np.geomspace(1, 300, 200)
    steps = (1 + ratios[:, None] / _SHIFT) ** np.array([-3, -4])
    wanted = _amplitudes(ratios * slowest[-1], slowest)
    # Faster modes are more numerous.
    weight = np.sqrt(ratios)
    return [0, 0, *np.linalg.lstsq(steps * weight[:, None], wanted * weight)[0]]
