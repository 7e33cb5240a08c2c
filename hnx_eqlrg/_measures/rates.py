"""The error of a level's slowest eigenvalues."""

import numpy as np

from .._core.network import Network
from .._linalg.spectrum import slow_modes, symmetric_part


def slowest_rates(network: Network, count: int, tol: float = 1e-11) -> np.ndarray:
    """Up to `count` non-zero eigenvalues; of a directed graph's symmetrized flow."""
    return slow_modes(symmetric_part(network), count, tol)[0]


def rate_growth(level: Network, original: np.ndarray, tol: float = 1e-11) -> np.ndarray:
    """A level's slowest rates over the `original` ones, or NaN where it has too few."""
    rates = slowest_rates(level, len(original), tol)
    return np.append(rates, np.full(len(original) - len(rates), np.nan)) / original
