"""Solving with `diag(q) - A + diag(shift)`, on trees and expanders alike.

Gaussian elimination joins all the neighbours of each node it removes, which fills
an expander's matrix. Following Kyng and Sachdeva, a random tree on the neighbours
stands in for that clique. The factor stays sparse and is a good preconditioner for
any graph and any weights. On a tree it is exact.
"""

import heapq

import numpy as np
from scipy import sparse

from .._core.arrays import without_diagonal
from .._core.errors import AccuracyError
from .._core.network import Network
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

    def apply(self, vectors: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        links, vectors = self._links, np.ascontiguousarray(vectors)
        out = np.empty_like(vectors) if out is None else out
        _apply(links.indptr, links.indices, links.data, self._leak, vectors, out)
        return out

    def precondition(self, vectors: np.ndarray) -> np.ndarray:
        """Roughly `K⁻¹ vectors`, up to a constant on each component without shift."""
        padded = np.zeros((len(vectors) + 1, vectors.shape[1]))
        padded[:-1] = vectors
        _substitute(*self._factor, padded)
        return padded[:-1]

    def solve(self, vector: np.ndarray, rtol: float) -> np.ndarray:
        """`K⁻¹ vector` by conjugate gradients, to `rtol` in the norm of `K`."""
        residual = vector[:, None].copy()
        solution, direction = np.zeros_like(residual), np.zeros_like(residual)
        first = previous = None
        for _ in range(_MAX_ITERATIONS):
            guess = self.precondition(residual)
            energy = np.vdot(residual, guess)
            first = energy if first is None else first
            if energy <= rtol**2 * first:
                return solution[:, 0]
            direction = guess + (energy / previous if previous else 0) * direction
            image = self.apply(direction)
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
    for node in range(len(x)):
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
    queue = [np.int64(degree[node]) << 32 | node for node in range(size)]
    heapq.heapify(queue)
    order, totals = np.empty(size, np.int32), np.zeros(size)
    starts = np.zeros(size + 1, np.int64)
    others, shares = [np.int32(0) for _ in range(0)], [0.0 for _ in range(0)]
    seen, halves = np.full(size + 1, -1, np.int32), np.empty(size + 1, np.int32)
    done = 0
    while done < size:
        key = heapq.heappop(queue)
        node = key & 0xFFFFFFFF
        if degree[node] > key >> 32:
            heapq.heappush(queue, np.int64(degree[node]) << 32 | node)
        if degree[node] != key >> 32:
            continue
        degree[node] = -1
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
        links = halves[:count][np.argsort(weight[halves[:count] // 2])]
        sums = np.cumsum(weight[links // 2])
        for k, half in enumerate(links):
            other, share = target[half], weight[half // 2] / sums[-1]
            others.append(other)
            shares.append(share)
            seen[other] = -1
            # The link moves from this node to a heavier neighbour, drawn by weight.
            rest = sums[-1] - sums[k]
            weight[half // 2] = share * rest
            if rest > 0:
                drawn = np.searchsorted(sums, sums[k] + rest * rng.random(), "right")
                new = target[half ^ 1] = target[links[min(drawn, count - 1)]]
                following[half], head[new] = head[new], half
                degree[new] += other < size
                degree[other] += new < size
        for other in target[links]:
            if other < size:
                heapq.heappush(queue, np.int64(degree[other]) << 32 | other)
        order[done], totals[done] = node, sums[-1] if count else 0.0
        done += 1
        starts[done] = len(others)
    return order, totals, starts, np.array(others), np.array(shares)


@kernel
def _substitute(
    order: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    shares: np.ndarray,
    x: np.ndarray,
) -> None:
    """Solve in place. The last row of `x` is the node that is held at zero."""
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
