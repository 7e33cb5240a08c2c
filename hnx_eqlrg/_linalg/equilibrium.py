"""The null space of an undirected Laplacian: a constant on each component."""

import numpy as np
from scipy import sparse

from .._core.network import Network, components_of


class Equilibrium:
    """Works on densities `u = M^(-1/2) x`."""

    def __init__(self, network: Network) -> None:
        self._mass = network.mass
        self.count, self.components = components_of(network)
        totals = np.bincount(self.components, network.mass)
        self._shares = network.mass / totals[self.components]
        starts = np.arange(network.n_nodes + 1)
        self._means = sparse.csc_array((self._shares, self.components, starts))

    def removed(self, densities: np.ndarray) -> np.ndarray:
        """The part that decays, of each row."""
        columns = densities.T.copy()
        self.remove(columns)
        return columns.T

    def decaying(self, states: np.ndarray) -> np.ndarray:
        """The part that decays of each column, for states `x` and not densities."""
        root = np.sqrt(self._mass)[:, None]
        densities = states / root
        self.remove(densities)
        return densities * root

    def remove(self, columns: np.ndarray) -> None:
        """Leave only the part that decays in each column."""
        if self.count == 1:
            columns -= self._shares @ columns
        else:
            columns -= (self._means @ columns)[self.components]
