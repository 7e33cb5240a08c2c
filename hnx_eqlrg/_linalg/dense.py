"""Calculations on N × N arrays, and whether there is room for them."""

import math

import numpy as np

from .._core.network import Network
from .._runtime.memory import dense_fits, memory_limit

MAX_DIRECTED_NODES = 5_000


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


def size_refusal(network: Network, arrays: int, fix: str) -> str | None:
    """Why a job with so many square `arrays` cannot run, if it cannot."""
    if network.directed and network.n_nodes > MAX_DIRECTED_NODES:
        return (
            f"Directed graphs are limited to {MAX_DIRECTED_NODES:,} nodes, because "
            f"only the dense engine handles them; this one has {network.n_nodes:,}. "
            "Take a part of it, or pass ignore_direction=True."
        )
    if not dense_fits(network.n_nodes, arrays):
        return (
            f"A dense calculation on {network.n_nodes:,} nodes needs about "
            f"{8 * arrays * network.n_nodes**2 / 2**30:,.1f} GiB of memory, and this "
            f"machine has {memory_limit() / 2**30:,.1f} GiB. {fix}"
        )
    return None


def check_size(network: Network, arrays: int, fix: str) -> None:
    """Refuse a dense job before it allocates its square `arrays`."""
    if reason := size_refusal(network, arrays, fix):
        raise ValueError(reason)
