"""What the engines' costs depend on: how far two hops reach."""

import numpy as np

from ..._core.network import Network

# Below this, regions stay small, and looking for a core would be wasted.
_MANY_LINKS = 40


def degrees_of(network: Network) -> np.ndarray:
    return np.diff(network.adjacency.indptr).astype(float)


def has_hubs(network: Network) -> bool:
    """Whether the node at the end of a link has many links, on average."""
    return bool((degrees_of(network) ** 2).sum() >= _MANY_LINKS * network.adjacency.nnz)
