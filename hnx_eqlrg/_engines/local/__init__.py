"""The sparse engine: columns of the propagator, each on a small region round it.

Importing this package imports Numba. docs/performance.md explains the algorithm.
"""

from ..._core.network import Network
from ..linkage import Merging
from .clock import find_time
from .pairs import find_groups
from .twins import Twins
from .workers import Workers


def merge(
    network: Network, merges: int, modes: float, tol: float, n_threads: int
) -> Merging:
    """Make `merges` joins at the time when `modes` modes are left, to within `tol`."""
    twins = Twins(network, tol)
    with Workers(n_threads) as workers:
        quotient = twins.quotient()
        t_c, diagonal = find_time(quotient, modes, tol, workers)
        labels, cut = find_groups(twins, quotient, t_c, diagonal, merges, tol, workers)
    return Merging(labels, t_c / twins.unit, cut**2)
