"""An approximate factor of `diag(q) - A + diag(leak)`, on trees and expanders alike.

Gaussian elimination joins all the neighbours of each node it removes, which fills
an expander's matrix. Following Kyng and Sachdeva, a random tree on the neighbours
stands in for that clique. The factor stays sparse and is a good preconditioner for
any graph and any weights. On a tree it is exact.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._core.arrays import entry_rows
from .._runtime.jit import inner_kernel, kernel
from .lanes import LANES, load, splat, store

# Knuth's linear congruential generator, which compiles much sooner than NumPy's.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class _Queue(NamedTuple):
    """A stack of nodes for each degree, as a ring through the entry `size + degree`."""

    above: np.ndarray
    below: np.ndarray
    # The stack that each node is in.
    key: np.ndarray


class Factor:
    """The order of the nodes, and each one's total weight and neighbours' shares."""

    def __init__(self, links: sparse.csr_array, leak: np.ndarray) -> None:
        rows, size = entry_rows(links), len(leak)
        upper = rows < links.indices
        # A leak is a link to one more node, which is held at zero.
        leaky = np.flatnonzero(leak)
        firsts = np.append(rows[upper], leaky)
        seconds = np.append(links.indices[upper], np.full_like(leaky, size))
        alone = np.arange(2 * size + 1, dtype=np.int32)
        self._parts = _eliminate(
            np.column_stack([firsts, seconds]).ravel().astype(np.int32),
            np.append(links.data[upper], leak[leaky]),
            _Queue(alone, alone.copy(), np.full(size, size + 1, np.int32)),
        )

    def solve(self, columns: np.ndarray) -> None:
        """In place, for one column or whole lanes. They need a spare last row."""
        if columns.shape[1] == 1:
            _substitute(*self._parts, columns.reshape(-1))
        else:
            panels = columns.shape[1] // LANES
            _substitute_lanes(*self._parts, columns.reshape(-1, LANES), panels)


@kernel
def _eliminate(
    target: np.ndarray, weight: np.ndarray, queue: _Queue
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Remove the nodes, fewest links first. Overwrites its arguments.

    Link e has the halves 2e and 2e + 1, each in the list of the node that the other
    points to. A node is filed again when its degree falls, and when it comes up with a
    higher one.
    """
    size = len(queue.key)
    head, following = np.full(size + 1, -1, np.int32), np.empty(len(target), np.int32)
    degree = np.zeros(size + 1, np.int32)
    for half in range(len(target)):
        node = target[half ^ 1]
        following[half], head[node] = head[node], half
        degree[node] += target[half] < size
    for node in range(size):
        _file(queue, node, min(degree[node], size))
    order, totals = np.empty(size, np.int32), np.empty(size)
    starts = np.zeros(size + 1, np.int64)
    others, shares = np.empty(len(target), np.int32), np.empty(len(target))
    seen, halves = np.full(size + 1, -1, np.int32), np.empty(size + 1, np.int32)
    sums = np.empty(size + 1)
    done, lowest, state = 0, 0, _INCREMENT
    while done < size:
        while queue.below[size + lowest] >= size:
            lowest += 1
        node = queue.below[size + lowest]
        if min(degree[node], size) > lowest:
            _file(queue, node, min(degree[node], size))
            continue
        _unfile(queue, node)
        count, half = 0, head[node]
        while half >= 0:
            other = target[half]
            if weight[half // 2] > 0:
                degree[other] -= 1
                if seen[other] < 0:
                    seen[other] = halves[count] = half
                    count += 1
                else:
                    weight[seen[other] // 2] += weight[half // 2]
                    weight[half // 2] = 0
            half = following[half]
        _sort_by_weight(halves, count, weight)
        start, total = starts[done], 0.0
        if start + count > len(others):
            others, shares = _doubled(others), _doubled(shares)
        for k in range(count):
            total = sums[k] = total + weight[halves[k] // 2]
        for k in range(count):
            half = halves[k]
            other, share = target[half], weight[half // 2] / total
            others[start + k], shares[start + k], seen[other] = other, share, -1
            # The link moves from this node to a heavier neighbour, drawn by weight.
            rest = total - sums[k]
            weight[half // 2] = share * rest
            if weight[half // 2] > 0:
                state = state * _MULTIPLIER + _INCREMENT
                chance = state / 2.0**64
                drawn = _first_above(sums, k + 1, count - 1, sums[k] + rest * chance)
                new = target[half ^ 1] = target[halves[drawn]]
                following[half], head[new] = head[new], half
                degree[new] += other < size
                degree[other] += new < size
        for k in range(count):
            other = target[halves[k]]
            if other < size and degree[other] < queue.key[other]:
                _file(queue, other, degree[other])
                lowest = min(lowest, degree[other])
        order[done], totals[done], starts[done + 1] = node, total, start + count
        done += 1
    return order, totals, starts, others, shares


@inner_kernel
def _file(queue: _Queue, node: int, key: int) -> None:
    _unfile(queue, node)
    ring = len(queue.key) + key
    top = queue.below[ring]
    queue.above[node], queue.below[node], queue.key[node] = ring, top, key
    queue.above[top] = queue.below[ring] = node


@inner_kernel
def _unfile(queue: _Queue, node: int) -> None:
    above, below = queue.above[node], queue.below[node]
    queue.below[above], queue.above[below] = below, above


@inner_kernel
def _first_above(values: np.ndarray, low: int, high: int, limit: float) -> int:
    """The first place from `low` on with a value above `limit`, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] > limit:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _doubled(values: np.ndarray) -> np.ndarray:
    longer = np.empty(2 * len(values), values.dtype)
    for k in range(len(values)):
        longer[k] = values[k]
    return longer


@inner_kernel
def _sort_by_weight(halves: np.ndarray, count: int, weight: np.ndarray) -> None:
    """Shell's sort of the first `count`: most are few, and it allocates nothing."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for end in range(gap, count):
            half, at = halves[end], end
            while at >= gap and weight[halves[at - gap] // 2] > weight[half // 2]:
                halves[at] = halves[at - gap]
                at -= gap
            halves[at] = half
        gap //= 3


@inner_kernel
def _substitute(
    order: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    x: np.ndarray,
) -> None:
    size = len(order)
    for turn in range(size):
        own = x[order[turn]]
        for entry in range(starts[turn], starts[turn + 1]):
            x[np.uintp(others[entry])] += shares[entry] * own
    x[size] = 0
    for turn in range(size - 1, -1, -1):
        own = x[order[turn]] * (1 / totals[turn] if totals[turn] else 0.0)
        for entry in range(starts[turn], starts[turn + 1]):
            own += shares[entry] * x[np.uintp(others[entry])]
        x[order[turn]] = own


@inner_kernel
def _substitute_lanes(
    order: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    x: np.ndarray,
    panels: int,
) -> None:
    """The same where each node has `panels` consecutive rows of `x`."""
    size = len(order)
    for turn in range(size):
        for panel in range(panels):
            own = load(x, order[turn] * panels + panel)
            for entry in range(np.uintp(starts[turn]), np.uintp(starts[turn + 1])):
                other = others[entry] * panels + panel
                store(x, other, load(x, other) + splat(shares[entry]) * own)
    for panel in range(panels):
        store(x, size * panels + panel, splat(0.0))
    for turn in range(size - 1, -1, -1):
        scale = splat(1 / totals[turn] if totals[turn] else 0.0)
        for panel in range(panels):
            own = scale * load(x, order[turn] * panels + panel)
            for entry in range(np.uintp(starts[turn]), np.uintp(starts[turn + 1])):
                other = others[entry] * panels + panel
                own = own + splat(shares[entry]) * load(x, other)
            store(x, order[turn] * panels + panel, own)
