"""The exact engine: the whole propagator as an N × N array."""

import math

import numpy as np
from scipy import linalg

from .._core.network import Network
from .entropy import crossing_time, entropy
from .linkage import Linkage, Merging, Pairs
from .resources import dense_fits, memory_limit

# Square arrays alive at the peak, with LAPACK's workspace.
ARRAYS = 7
MAX_DIRECTED_NODES = 5_000

_EPS = np.finfo(float).eps
# Similarities this close, relatively, are tied.
_TIE = 1e-9


def merge(network: Network, merges: int, modes: float) -> Merging:
    """Make `merges` joins at the time when `modes` modes are left."""
    check_size(network, ARRAYS, "Use engine='sparse'.")
    n_components, components = network._components()
    laplacian = network.laplacian.toarray()
    if network.directed:
        rates = linalg.eigvals(laplacian)
        rates = rates[np.argsort(rates.real)]
    else:
        rates, vectors = linalg.eigh(laplacian, driver="evd")
    rates[:n_components] = 0
    t_c = crossing_time(
        lambda t: entropy(rates, t) - math.log(modes), 1 / rates.real.mean(), 1e-14
    )
    linkage = Linkage(network.n_nodes, merges)
    mergeable = 2 * components + network._sides
    stiffness = 1 + t_c * rates.real.max()
    tie = max(_TIE, 16 * _EPS * stiffness)
    if not network.directed:
        vectors *= np.exp(-t_c * rates / 2)
        labels, cut = _link(vectors @ vectors.T, mergeable, linkage, tie)
        # Eigenvectors leave an absolute error, which a tiny cut would drown in.
        if cut * tie > 4 * _EPS * stiffness:
            return Merging(labels, t_c, cut**2)
        del vectors
    labels, cut = _link(positive_propagator(laplacian, t_c), mergeable, linkage, tie)
    return Merging(labels, t_c, cut**2)


def positive_propagator(laplacian: np.ndarray, t: float) -> np.ndarray:
    """``exp(-L t)`` without subtraction, so that tiny entries are accurate too."""
    shift = t * laplacian.diagonal().max()
    squarings = max(0, math.ceil(math.log2(16 * shift))) if shift else 0
    identity = np.eye(len(laplacian))
    step = (shift * identity - t * laplacian) / 2**squarings
    propagator = identity
    for order in range(12, 0, -1):
        propagator = identity + step @ propagator / order
    propagator *= math.exp(-shift / 2**squarings)
    for _ in range(squarings):
        propagator = propagator @ propagator
    return propagator


def check_size(network: Network, arrays: int, fix: str) -> None:
    """Refuse a dense job before it allocates its square `arrays`."""
    if network.directed and network.n_nodes > MAX_DIRECTED_NODES:
        raise ValueError(
            f"Directed graphs are limited to {MAX_DIRECTED_NODES:,} nodes, because "
            f"only the dense engine handles them; this one has {network.n_nodes:,}. "
            "Take a part of it, or pass ignore_direction=True."
        )
    if not dense_fits(network.n_nodes, arrays):
        raise ValueError(
            f"A dense calculation on {network.n_nodes:,} nodes needs about "
            f"{8 * arrays * network.n_nodes**2 / 2**30:,.1f} GiB of memory, and this "
            f"machine has {memory_limit() / 2**30:,.1f} GiB. {fix}"
        )


def _link(
    propagator: np.ndarray, mergeable: np.ndarray, linkage: Linkage, tie: float
) -> tuple[np.ndarray, float]:
    """Single linkage among rows with equal `mergeable`. Overwrites `propagator`."""
    propagator /= propagator.diagonal().copy()
    allowed = np.triu(mergeable[:, None] == mergeable, 1)
    similarity = np.sqrt(abs(propagator[allowed] * propagator.T[allowed]))
    first, second = (index.astype(np.int32) for index in np.nonzero(allowed))
    pairs = Pairs(first, second, similarity, similarity)
    cut = linkage.cut(pairs, similarity)
    return linkage.labels(pairs, cut * (1 - tie), cut * (1 + tie)), cut
