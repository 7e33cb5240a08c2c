"""Positions in the plane whose distances follow those in the network."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path

_ITERATIONS = 150
# Each iteration compares a node with its neighbours and this many others.
_SAMPLE = 300


def layout(adjacency: sparse.csr_array, rng: np.random.Generator) -> np.ndarray:
    """Positions as complex numbers. Smaller components circle the largest."""
    _, components = connected_components(adjacency, directed=False)
    sizes = np.bincount(components)
    groups = np.split(np.argsort(components, kind="stable"), np.cumsum(sizes)[:-1])
    positions = np.zeros(len(components), dtype=complex)
    inner = outer = angle = 0.0
    for rows in sorted(groups, key=len, reverse=True):
        points = _stress_layout(adjacency[rows][:, rows], rng)
        points -= points.mean()
        # Equal densities, so that a large tangle is not dwarfed by small chains.
        radius = 0.5 * len(rows) ** 0.5
        points *= radius / max(abs(points).max(), 1e-9)
        radius += 0.4
        if not outer:
            inner = outer = radius
        else:
            turn = 2 * np.arcsin(radius / (inner + radius))
            if angle + turn > 2 * np.pi:
                inner, angle = outer, 0.0
            points += (inner + radius) * np.exp(1j * (angle + turn / 2))
            angle, outer = angle + turn, max(outer, inner + 2 * radius)
        positions[rows] = points
    return positions


def _stress_layout(adjacency: sparse.csr_array, rng: np.random.Generator) -> np.ndarray:
    """Classical scaling on a few pivots, then stress majorization on samples."""
    size = adjacency.shape[0]
    if size < 3:
        return np.arange(size, dtype=complex)
    distance = shortest_path(adjacency, directed=False, unweighted=True).astype(
        np.float32
    )
    squares = distance[:, rng.permutation(size)[:_SAMPLE]] ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(squares, full_matrices=False)
    points = (vectors[:, :2] * values[:2] ** 0.5) @ [1, 1j]
    points *= distance.mean() / max(abs(points).mean(), 1e-9)
    points = (points + rng.normal(0, 0.3, (size, 2)) @ [1, 1j]).astype(np.complex64)

    near, far = np.nonzero(distance == 1)
    pull = np.where(distance > 1, 1 / np.maximum(distance, 1) ** 2, 0)
    total = pull.sum(axis=1) + np.bincount(near, minlength=size)
    for step in np.linspace(1.5, 0.2, min(_ITERATIONS, 10 + size)):
        others = rng.permutation(size)[:_SAMPLE]
        strain = _strain(points[others, None] - points, distance[others])
        force = -(pull[others] * strain).sum(axis=0) * (size / len(others))
        np.add.at(force, near, _strain(points[near] - points[far], 1))
        points += step * force / total
    return points.astype(complex)


def _strain(offsets: np.ndarray, wanted: np.ndarray | int) -> np.ndarray:
    """The change that would give each offset its wanted length."""
    return offsets * (wanted / np.maximum(abs(offsets), 1e-6) - 1)
