"""An order of the nodes that keeps neighbours together."""

import numpy as np

from ..jit import kernel


@kernel
def nearby_order(
    indptr: np.ndarray, indices: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """An order in which consecutive nodes are close, so that their regions overlap.

    It is depth first through a spanning forest, grown along each node's strongest
    links first (Borůvka's algorithm).
    """
    size = len(indptr) - 1
    scale = np.zeros(size)
    for node in range(size):
        scale[node] = weight[indptr[node] : indptr[node + 1]].sum() ** -0.5
    root = np.arange(size)
    in_forest = np.full(size, -1)  # Linked lists of each node's forest links.
    following, target = np.empty(2 * size, np.intp), np.empty(2 * size, np.intp)
    count, joined = 0, True
    while joined:
        joined = False
        best, ends = np.zeros(size), np.empty((size, 2), np.intp)
        for node in range(size):
            for link in range(indptr[node], indptr[node + 1]):
                other = indices[link]
                strength = weight[link] * scale[node] * scale[other]
                if root[other] != root[node] and strength > best[root[node]]:
                    best[root[node]] = strength
                    ends[root[node], 0], ends[root[node], 1] = node, other
        for tree in range(size):
            if best[tree] > 0:
                a, b = ends[tree, 0], ends[tree, 1]
                if _find(root, a) != _find(root, b):
                    root[_find(root, a)] = _find(root, b)
                    joined = True
                    for near, far in ((a, b), (b, a)):
                        following[count], target[count] = in_forest[near], far
                        in_forest[near] = count
                        count += 1
        for node in range(size):
            root[node] = _find(root, node)
    order, seen = np.empty(size, np.intp), np.zeros(size, np.bool_)
    count = 0
    for start in range(size):
        stack = [start]
        while stack:
            node = stack.pop()
            if not seen[node]:
                seen[node], order[count] = True, node
                count += 1
                link = in_forest[node]
                while link >= 0:
                    stack.append(target[link])
                    link = following[link]
    return order


@kernel
def _find(root: np.ndarray, node: int) -> int:
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node
