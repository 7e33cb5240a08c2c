"""An order of the nodes that keeps neighbours together."""

import math

import numpy as np

from ...._runtime.jit import kernel
from ..compiled_linkage import find_root
from .tuning import FOREST_ROUNDS


@kernel
def nearby_order(
    indptr: np.ndarray, indices: np.ndarray, weight: np.ndarray
) -> np.ndarray:
    """An order in which consecutive nodes are close, so that their regions overlap.

    It is depth first through a forest of strong links.
    """
    head, following, target = _strong_forest(indptr, indices, weight)
    order, seen = np.empty(len(head), np.intp), np.zeros(len(head), np.bool_)
    stack = np.empty(len(head), np.int32)
    count = 0
    for start in range(len(head)):
        if seen[start]:
            continue
        stack[0], depth = start, 1
        while depth:
            depth -= 1
            node = order[count] = stack[depth]
            seen[node], link = True, head[node]
            count += 1
            while link >= 0:
                if not seen[target[link]]:
                    stack[depth] = target[link]
                    depth += 1
                link = following[link]
    return order


@kernel
def _strong_forest(
    indptr: np.ndarray, indices: np.ndarray, weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each tree joins along its strongest link (Borůvka), as linked lists by node."""
    size = len(indptr) - 1
    scale, strength = np.empty(size), np.empty(len(weight), np.float32)
    root, head = np.empty(size, np.int32), np.full(size, -1, np.int32)
    for node in range(size):
        total = 0.0
        for link in range(indptr[node], indptr[node + 1]):
            total += weight[link]
        scale[node], root[node] = 1 / math.sqrt(total), node
    for node in range(size):
        for link in range(indptr[node], indptr[node + 1]):
            strength[link] = weight[link] * scale[node] * scale[indices[link]]
    following, target = np.empty(2 * size, np.int32), np.empty(2 * size, np.int32)
    ends = np.empty((size, 2), np.int32)
    count = 0
    for _ in range(FOREST_ROUNDS):
        best = np.zeros(size, np.float32)
        for node, tree in enumerate(root):
            for link in range(indptr[node], indptr[node + 1]):
                if strength[link] > best[tree] and root[indices[link]] != tree:
                    best[tree] = strength[link]
                    ends[tree, 0], ends[tree, 1] = node, indices[link]
        for linked in range(size):
            if best[linked] == 0:
                continue
            a, b = np.intp(ends[linked, 0]), np.intp(ends[linked, 1])
            root_a, root_b = find_root(root, a), find_root(root, b)
            if root_a != root_b:
                root[root_a] = root_b
                for near, far in ((a, b), (b, a)):
                    following[count], target[count], head[near] = head[near], far, count
                    count += 1
        for node in range(size):
            root[node] = find_root(root, node)
    return head, following, target
