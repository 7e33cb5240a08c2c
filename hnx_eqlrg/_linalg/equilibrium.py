"""The null space of an undirected Laplacian: a constant on each component."""

import numpy as np

from .._core.network import Network, components_of


class Equilibrium:
    """Works on densities `u = M^(-1/2) x`, one per row."""

    def __init__(self, network: Network) -> None:
        self.count, self._components = components_of(network)
        totals = np.bincount(self._components, network.mass)
        self._shares = network.mass / totals[self._components]

    def removed(self, densities: np.ndarray) -> np.ndarray:
        """The part that decays."""
        if self.count == 1:
            return densities - (densities @ self._shares)[:, None]
        means = [np.bincount(self._components, row * self._shares) for row in densities]
        return densities - np.array(means)[:, self._components]
