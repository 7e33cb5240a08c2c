"""Coordinates for the nodes, in which a short distance means a cheap merge."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._core.arrays import entry_rows, rounded, without_diagonal
from ..._core.network import Network, replaced, sides_of
from ..._linalg.spectrum import slow_modes
from . import tuning

# Of a weight or mass: few enough that the rounding of its unit hardly ever shows.
_BITS = 23


class Embedding(NamedTuple):
    """All that the cost of a merge depends on."""

    # Without self-loops.
    links: sparse.csr_array
    # By node: each mode's `u / √λ`, and where the random walks end, as a unit vector.
    modes: np.ndarray
    walks: np.ndarray
    side: np.ndarray
    degree: np.ndarray
    # The mass times the mean eigenvalue, which has the unit of a degree.
    inertia: np.ndarray
    # The node's part of the mass of its side.
    share: np.ndarray
    # The node's position along each of a few directions.
    positions: np.ndarray


def embed(network: Network, n_modes: int) -> Embedding:
    # The seed is fixed: these numbers are part of the rule, not the user's randomness.
    rng = np.random.default_rng(0)
    network = _without_ties(network, rng)
    links, mass = without_diagonal(network.adjacency), network.mass
    side, degree = sides_of(network), links.sum(axis=1)
    rates, vectors = slow_modes(network, n_modes, tuning.MODE_TOLERANCE)
    modes = vectors / np.sqrt(mass[:, None] * rates)
    # A Jacobi sweep leaves an exact mode as it is, and makes twins agree in any other.
    modes = (links @ modes + mass[:, None] * rates * modes) / _positive(degree)[:, None]
    walks = _walks(network, rng)
    positions = [
        points @ rng.standard_normal((points.shape[1], count))
        for count, points in [
            (tuning.MODE_DIRECTIONS, modes),
            (tuning.WALK_DIRECTIONS, walks),
        ]
    ]
    return Embedding(
        links,
        np.ascontiguousarray(modes),
        walks,
        side,
        degree,
        rates.mean() * mass,
        mass / np.bincount(side, mass)[side],
        np.hstack(positions),
    )


def _walks(network: Network, rng: np.random.Generator) -> np.ndarray:
    """Random values, averaged over where a short walk from each node ends.

    Self-loops hold a walk back, so it lasts about as long at every level.
    """
    side, volume = sides_of(network), _positive(network.connectivity)
    hop = network.adjacency.copy()
    hop.data /= volume[entry_rows(hop)]
    if not network.is_hypergraph:
        stay = sparse.eye_array(network.n_nodes, format="csr")
        hop = tuning.LAZINESS * stay + (1 - tuning.LAZINESS) * hop
    values = rng.random((network.n_nodes, tuning.WALKS)) - 0.5
    values /= np.sqrt(volume)[:, None]
    # In a hypergraph, a hop to a neighbour crosses two incidences.
    for _ in range(tuning.WALK_HOPS * (1 + network.is_hypergraph)):
        values = hop @ values
    weights = (np.arange(side[-1] + 1)[:, None] == side) * volume
    values -= (weights @ values / weights.sum(axis=1)[:, None])[side]
    lengths = np.sqrt(np.einsum("nk,nk->n", values, values))
    return values / _positive(lengths)[:, None]


def _without_ties(network: Network, rng: np.random.Generator) -> Network:
    """A copy in which every weight and mass is slightly disturbed.

    A symmetry makes eigenvalues and costs equal, and rounding would then choose among
    them. The disturbance chooses instead, and the same for any unit of weight.
    """
    links = network.adjacency.copy()
    for_links, for_masses = rng.uniform(-1, 1, (2, network.n_nodes))
    links.data = rounded(links.data / links.data.max(), _BITS) * (
        1 + tuning.JITTER * (for_links[entry_rows(links)] * for_links[links.indices])
    )
    mass = rounded(network.mass, _BITS) * (1 + tuning.JITTER * for_masses)
    return replaced(network, adjacency=links, mass=mass)


def _positive(divisors: np.ndarray) -> np.ndarray:
    return np.where(divisors > 0, divisors, 1.0)
