"""Solving with `diag(q) - A + diag(shift)`, on trees and expanders alike.

Gaussian elimination joins all the neighbours of each node it removes, which fills
an expander's matrix. Following Kyng and Sachdeva, a random tree on the neighbours
stands in for that clique. The factor stays sparse and is a good preconditioner for
any graph and any weights. On a tree it is exact.
"""

import numpy as np
from scipy import sparse

from .._core.arrays import without_diagonal
from .._core.network import Network
from .._errors import AccuracyError
from .._runtime.jit import kernel

_MAX_ITERATIONS = 1000


class Solver:
    """Products and solutions with `K = diag(q) - A + shift M`; vectors are columns."""

    def __init__(self, network: Network, shift: float = 0.0) -> None:
        self._links = without_diagonal(network.adjacency)
        self._leak = shift * network.mass
        upper = sparse.triu(self._links, format="coo")
        # A shift is a link from every node to one more node, which is held at zero.
        leaky = np.flatnonzero(self._leak)
        ends = np.column_stack(
            [
                np.append(upper.row, leaky),
                np.append(upper.col, 0 * leaky + network.n_nodes),
            ]
        )
        self._factor = _eliminate(
            ends.ravel().astype(np.int32),
            np.append(upper.data, self._leak[leaky]),
            network.n_nodes,
            np.random.default_rng(0),
        )

    def apply(self, vectors: np.ndarray, out: np.ndarray) -> np.ndarray:
        """`K vectors`, in `out`. Rows beyond the nodes are left alone."""
        links = self._links
        _apply(links.indptr, links.indices, links.data, self._leak, vectors, out)
        return out

    def precondition(self, vectors: np.ndarray) -> np.ndarray:
        """Overwrite `vectors`, which need a spare last row, with roughly `K⁻¹ vectors`.

        Without a shift, that is up to a constant on each component.
        """
        _substitute(*self._factor, vectors)
        return vectors

    def solve(self, vector: np.ndarray, rtol: float) -> np.ndarray:
        """`K⁻¹ vector` by conjugate gradients, to `rtol` in the norm of `K`."""
        residual = np.append(vector, 0.0)[:, None]
        solution, direction, image = np.zeros((3, *residual.shape))
        first = previous = None
        for _ in range(_MAX_ITERATIONS):
            guess = self.precondition(residual.copy())
            energy = np.vdot(residual, guess)
            first = energy if first is None else first
            if energy <= rtol**2 * first:
                return solution[:-1, 0]
            direction = guess + (energy / previous if previous else 0) * direction
            self.apply(direction, image)
            step, previous = energy / np.vdot(direction, image), energy
            solution += step * direction
            residual -= step * image
        raise AccuracyError(
            "A linear solve did not converge, because the weights span too many "
            "orders of magnitude. Cap the extreme ones."
        )


@kernel
def _apply(
    indptr: np.ndarray,
    indices: np.ndarray,
    weight: np.ndarray,
    leak: np.ndarray,
    x: np.ndarray,
    out: np.ndarray,
) -> None:
    width = x.shape[1]
    for node in range(len(leak)):
        for k in range(width):
            out[node, k] = leak[node] * x[node, k]
        for link in range(indptr[node], indptr[node + 1]):
            other, strength = np.uintp(indices[link]), weight[link]
            for k in range(width):
                # Differences first, or slow modes would drown in rounding.
                out[node, k] += strength * (x[node, k] - x[other, k])


@kernel
def _eliminate(
    target: np.ndarray, weight: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Remove the nodes, fewest links first. Overwrites its arguments.

    Link e has the halves 2e and 2e + 1, each in the list of the node that the other
    points to. Returns the order, and each node's total weight and neighbours' shares.
    """
    head, following = np.full(size + 1, -1, np.int32), np.empty_like(target)
    degree = np.zeros(size + 1, np.int32)
    for half in range(len(target)):
        node = target[half ^ 1]
        following[half], head[node] = head[node], half
        degree[node] += target[half] < size
    # A stack of nodes for each degree. A node is filed again whenever its degree falls
    # below `filed`, and when it comes up with a higher one.
    top, filed = np.full(size + 1, -1, np.int64), np.full(size + 1, size + 1, np.int32)
    stacked = [(np.int64(0), 0) for _ in range(0)]

    def file(node: int) -> int:
        key = min(degree[node], size)
        if key < filed[node]:
            stacked.append((np.int64(node), top[key]))
            top[key], filed[node] = len(stacked) - 1, key
        return key

    for node in range(size):
        file(node)
    order, totals = np.empty(size, np.int32), np.zeros(size)
    starts = np.zeros(size + 1, np.int64)
    others, shares = [np.int32(0) for _ in range(0)], [0.0 for _ in range(0)]
    seen, halves = np.full(size + 1, -1, np.int32), np.empty(size + 1, np.int32)
    sums = np.empty(size + 1)
    done = lowest = 0
    while done < size:
        while top[lowest] < 0:
            lowest += 1
        node, top[lowest] = stacked[top[lowest]]
        if filed[node] != lowest:
            continue
        if min(degree[node], size) > lowest:
            filed[node] = size + 1
            file(node)
            continue
        filed[node] = -1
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
        total = 0.0
        for k in range(count):
            total = sums[k] = total + weight[halves[k] // 2]
        for k in range(count):
            half = halves[k]
            other, share = target[half], weight[half // 2] / total
            others.append(other)
            shares.append(share)
            seen[other] = -1
            # The link moves from this node to a heavier neighbour, drawn by weight.
            rest = total - sums[k]
            weight[half // 2] = share * rest
            if weight[half // 2] > 0:
                drawn = np.searchsorted(
                    sums[:count], sums[k] + rest * rng.random(), "right"
                )
                new = target[half ^ 1] = target[halves[min(drawn, count - 1)]]
                following[half], head[new] = head[new], half
                degree[new] += other < size
                degree[other] += new < size
        for k in range(count):
            if target[halves[k]] < size:
                lowest = min(lowest, file(target[halves[k]]))
        order[done], totals[done] = node, total
        done += 1
        starts[done] = len(others)
    return order, totals, starts, np.array(others), np.array(shares)


@kernel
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


@kernel
def _substitute(
    order: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    x: np.ndarray,
) -> None:
    """Solve in place. The row after the nodes is the one that is held at zero."""
    size, width = len(order), x.shape[1]
    # A row of its own, which the compiler knows to overlap no other.
    own = np.empty(width)
    for turn in range(size):
        node = np.uintp(order[turn])
        for k in range(width):
            own[k] = x[node, k]
        for entry in range(starts[turn], starts[turn + 1]):
            other, share = np.uintp(others[entry]), shares[entry]
            for k in range(width):
                x[other, k] += share * own[k]
    x[size] = 0
    for turn in range(size - 1, -1, -1):
        node, scale = np.uintp(order[turn]), 1 / totals[turn] if totals[turn] else 0.0
        for k in range(width):
            own[k] = scale * x[node, k]
        for entry in range(starts[turn], starts[turn + 1]):
            other, share = np.uintp(others[entry]), shares[entry]
            for k in range(width):
                own[k] += share * x[other, k]
        for k in range(width):
            x[node, k] = own[k]
