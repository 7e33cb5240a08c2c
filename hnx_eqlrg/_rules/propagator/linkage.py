"""Single linkage on pairs whose similarities are known only as intervals.

The similarity of a pair is the square root of its ratio in Eq. 9. The dense
engine runs `join` as it is, and the others use `compiled_linkage.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Pairs(NamedTuple):
    """Pairs of rows, with bounds on their similarities."""

    first: np.ndarray
    second: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def select(self, which: np.ndarray) -> "Pairs":
        return Pairs(*(column[which] for column in self))


def find_root(parents: np.ndarray, row: int) -> int:
    """The root of a row's tree. The path to it is halved on the way."""
    while parents[row] != row:
        parents[row] = parents[parents[row]]
        row = parents[row]
    return row


def labels_of(roots: np.ndarray) -> np.ndarray:
    """From each row's root to its group's number, in the order of the roots."""
    return (np.cumsum(roots == np.arange(len(roots))) - 1)[roots]


def join(
    first: np.ndarray,
    second: np.ndarray,
    order: np.ndarray,
    root: np.ndarray,
    merges: int,
) -> int:
    """Join pairs in `order` until `merges` joins are made (Kruskal's algorithm).

    Fills in each row's `root`. Returns the last pair joined, or -1 if they ran out.
    """
    last = -1
    for pair in order:
        a, b = find_root(root, first[pair]), find_root(root, second[pair])
        if a != b:
            root[max(a, b)] = min(a, b)
            merges -= 1
            if merges == 0:
                last = pair
                break
    for row in range(len(root)):
        root[row] = root[root[row]]
    return last


@dataclass(frozen=True)
class Linkage:
    """The task of making `merges` joins among `size` rows."""

    size: int
    merges: int
    join: Callable[..., int] = join

    def cut(self, pairs: Pairs, similarity: np.ndarray) -> float:
        """The similarity of the last join, or 0 if there are too few pairs."""
        if len(similarity) < self.merges:
            return 0.0
        # The first pairs cannot finish the job, so their order does not matter.
        key, done, count = -similarity, self.merges - 1, self.merges // 4 + 16
        order = np.argpartition(key, done)
        while done < len(order):
            rest = order[done:]
            if count < len(rest):
                rest[:] = rest[np.argpartition(key[rest], count)]
            rest[:count] = rest[:count][np.argsort(key[rest[:count]])]
            done, count = done + count, 4 * count
            _, last = self._run(pairs, order[:done])
            if last >= 0:
                return float(similarity[last])
        return 0.0

    def undecided(self, pairs: Pairs, cut_low: float, cut_high: float) -> np.ndarray:
        """The pairs that may fall on either side of the cut, and matter."""
        root, _ = self._run(pairs, np.flatnonzero(pairs.low > cut_high))
        near = np.flatnonzero(pairs.high >= cut_low)
        return near[root[pairs.first[near]] != root[pairs.second[near]]]

    def labels(self, pairs: Pairs, cut_low: float, cut_high: float) -> np.ndarray:
        """Join the pairs above the cut, then those tied with it in row order."""
        tied = self.undecided(pairs, cut_low, cut_high)
        a, b = pairs.first[tied], pairs.second[tied]
        tied = tied[np.lexsort((np.maximum(a, b), np.minimum(a, b)))]
        certain = np.flatnonzero(pairs.low > cut_high)
        root, _ = self._run(pairs, np.concatenate([certain, tied]))
        return labels_of(root)

    def _run(self, pairs: Pairs, order: np.ndarray) -> tuple[np.ndarray, int]:
        root = np.arange(self.size)
        return root, self.join(pairs.first, pairs.second, order, root, self.merges)
