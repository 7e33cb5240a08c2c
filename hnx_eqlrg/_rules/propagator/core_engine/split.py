"""Which nodes are the core. Without them, the rest falls into small blocks."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from ...._core.arrays import without_diagonal
from ...._core.network import Network, sides_of
from ...._runtime.jit import kernel
from ..compiled_linkage import find_root
from . import tuning


class Split(NamedTuple):
    # By row: a row that stands for its block, or -1 in the core.
    roots: np.ndarray
    n_core: int
    seconds: float


# The cost, the refusal and the merge all ask about the same level.
_known: WeakKeyDictionary[Network, Split] = WeakKeyDictionary()


def cheapest_split(network: Network) -> Split:
    """Blocks grow from the nodes with the fewest links, while that saves time."""
    if network not in _known:
        _known[network] = _cheapest(network)
    return _known[network]


def _cheapest(network: Network) -> Split:
    links, sides = without_diagonal(network.adjacency), sides_of(network)
    degrees = np.diff(links.indptr)
    splits = [_split(links, degrees)]
    # A vertex in the fringe can keep many large hyperedges out of it.
    if sides.any() and splits[0].n_core > tuning.SMALL_CORE:
        larger = sides == np.bincount(sides).argmax()
        splits.append(_split(links, np.where(larger, 1, tuning.SIDE_BIAS) * degrees))
    return min(splits, key=lambda split: split.seconds)


def _split(links: sparse.csr_array, priority: np.ndarray) -> Split:
    size = len(priority)
    indptr, indices = links.indptr.astype(np.intp), links.indices.astype(np.int32)
    # Sixteen bits sort in linear time.
    core = np.argsort(np.minimum(priority, 2**16 - 1).astype(np.uint16), kind="stable")
    parents, shapes = np.full(size, -1), np.zeros((size, 2))
    allowance = 0.0
    while True:
        core = core[_grow(indptr, indices, core, parents, shapes, allowance)]
        saving = _core_seconds(len(core)) - _core_seconds(len(core) - 1)
        if allowance * tuning.BLOCK_SECONDS >= saving / 2:
            break
        allowance = min(max(3 * allowance, 100.0), saving / tuning.BLOCK_SECONDS)
    work = _settle(parents, shapes)
    seconds = _core_seconds(len(core)) + work * tuning.BLOCK_SECONDS
    return Split(parents, len(core), seconds)


def _core_seconds(size: int) -> float:
    return size**2 * (tuning.INVERSE_SECONDS * size + tuning.ENTRY_SECONDS)


@kernel
def _work(size: float, border: float) -> float:
    return size * (size + border) ** 2


@kernel
def _grow(
    indptr: np.ndarray,
    indices: np.ndarray,
    core: np.ndarray,
    parents: np.ndarray,
    shapes: np.ndarray,
    allowance: float,
) -> np.ndarray:
    """Move to the fringe each node that is alone there, or adds little work.

    `shapes` has each block's numbers of nodes and of links to the core. Returns which
    nodes stay.
    """
    stays = np.empty(len(core), np.bool_)
    seen, touched = np.zeros(len(parents), np.intp), np.empty(len(parents), np.intp)
    for k in range(len(core)):
        row = core[k]
        size, border = 1.0, float(indptr[row + 1] - indptr[row])
        count, before = 0, 0.0
        for link in range(indptr[row], indptr[row + 1]):
            root = np.intp(indices[link])
            if parents[root] < 0:
                continue
            root = find_root(parents, root)
            border -= 2
            if seen[root] != row + 1:
                seen[root], touched[count] = row + 1, root
                size, border = size + shapes[root, 0], border + shapes[root, 1]
                before += _work(shapes[root, 0], shapes[root, 1])
                count += 1
                if _work(size, 0.0) - before > allowance:
                    break
        stays[k] = count > 0 and _work(size, border) - before > allowance
        if not stays[k]:
            parents[row], shapes[row, 0], shapes[row, 1] = row, size, border
            for other in range(count):
                parents[touched[other]] = row
    return stays


@kernel
def _settle(parents: np.ndarray, shapes: np.ndarray) -> float:
    """Point each row at its root, and return the work of all blocks."""
    work = 0.0
    for row in range(len(parents)):
        if parents[row] == row:
            work += _work(shapes[row, 0], shapes[row, 1])
        elif parents[row] >= 0:
            parents[row] = find_root(parents, row)
    return work
