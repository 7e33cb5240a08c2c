"""Single linkage on more pairs than could be stored: only the joins are kept."""

import math
from typing import NamedTuple

import numpy as np

from ...._core.arrays import rounded
from ...._runtime.jit import kernel
from ..linkage import labels_of
from . import tuning

# Pairs of rows, and their rounded similarities.
Offer = tuple[np.ndarray, np.ndarray, np.ndarray]


class Ancestry(NamedTuple):
    """By row: the row that its group joined, and the similarity (or 0) and key of that.

    A pair's key gives its place in row order.
    """

    parents: np.ndarray
    levels: np.ndarray
    keys: np.ndarray


def _unjoined(size: int) -> Ancestry:
    return Ancestry(np.arange(size), np.zeros(size), np.zeros(size, np.int64))


class Forest:
    """The first `merges` joins among the pairs that were added so far.

    Similarities are rounded to `resolution`, relatively, and equal ones go in row
    order. So neither rounding errors nor the order of adding change the result.
    """

    def __init__(self, size: int, merges: int, resolution: float) -> None:
        self._merges = merges
        self._bits = -math.floor(math.log2(resolution))
        self._ancestry = _unjoined(size)
        # The similarity of the last join. It is 0 until there are enough.
        self.cut, self._last_key = 0.0, -1
        self._pairs = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
        self._waiting = 0

    def may_join(self, a: np.ndarray, b: np.ndarray, bound: np.ndarray) -> np.ndarray:
        """Whether pairs reach the cut, and are not connected through earlier ones."""
        return _useful(a, b, bound, self._ancestry, self.cut, self._last_key)

    def offer(self, a: np.ndarray, b: np.ndarray, similarity: np.ndarray) -> Offer:
        """Those of these pairs of rows that could be joins. Any thread may ask."""
        similarity = rounded(similarity, self._bits)
        keep = self.may_join(a, b, similarity)
        return a[keep], b[keep], similarity[keep]

    def add(self, offers: list[Offer]) -> int:
        """Returns how many pairs there were. `cut` may lag behind."""
        count = sum(len(offer[0]) for offer in offers)
        self._pairs += offers
        self._waiting += count
        if self._waiting > tuning.WAITING * self._merges:
            self._update()
        return count

    def _update(self) -> None:
        if not self._waiting:
            return
        size = len(self._ancestry.parents)
        a, b, similarity = map(np.concatenate, zip(*self._pairs, strict=True))
        order = np.argsort(-similarity)
        ranks = np.cumsum(np.diff(similarity[order], prepend=0) != 0)
        keys = np.minimum(a, b) * size + np.maximum(a, b)
        # One key sorts many times faster than two, if it fits.
        if int(ranks[-1]) * size**2 < 2**62:
            order = order[np.argsort(ranks * size**2 + keys[order])]
        else:
            order = order[np.lexsort((keys[order], ranks))]
        self._ancestry = _unjoined(size)
        joins = _join(a, b, similarity, keys, order, self._ancestry, self._merges)
        self._pairs, self._waiting = [(a[joins], b[joins], similarity[joins])], 0
        if len(joins) == self._merges:
            last = joins[-1]
            self.cut, self._last_key = float(similarity[last]), int(keys[last])

    def repeat_for(self, rows: np.ndarray, twins: np.ndarray) -> None:
        """Give each of `rows` the first join of its twin."""
        self._update()
        a, b, similarity = self._pairs[0]
        ends = np.column_stack([a, b]).ravel()
        first = np.full(len(self._ancestry.parents), len(ends))
        np.minimum.at(first, ends, np.arange(len(ends)))
        joined = first[twins] < len(ends)
        at = first[twins[joined]]
        join, end = np.divmod(at, 2)
        partners = np.where(end == 0, b[join], a[join])
        self.add([(rows[joined], partners, similarity[join])])

    def labels(self) -> np.ndarray:
        """Each row's group. This brings `cut` up to date, too."""
        self._update()
        roots = self._ancestry.parents
        while ((above := roots[roots]) != roots).any():
            roots = above
        return labels_of(roots)


@kernel
def _useful(
    first: np.ndarray,
    second: np.ndarray,
    similarity: np.ndarray,
    ancestry: Ancestry,
    cut: float,
    last_key: int,
) -> np.ndarray:
    parents, levels, keys = ancestry
    keep = np.empty(len(first), np.bool_)
    for k in range(len(first)):
        a, b, value = first[k], second[k], similarity[k]
        key = min(a, b) * len(parents) + max(a, b)
        keep[k] = value > cut or (value == cut and key < last_key)
        if keep[k]:
            while levels[a] > value or (levels[a] == value and keys[a] < key):
                a = parents[a]
            while levels[b] > value or (levels[b] == value and keys[b] < key):
                b = parents[b]
            keep[k] = a != b
    return keep


@kernel
def _join(
    first: np.ndarray,
    second: np.ndarray,
    similarity: np.ndarray,
    keys: np.ndarray,
    order: np.ndarray,
    ancestry: Ancestry,
    merges: int,
) -> np.ndarray:
    """Kruskal's algorithm. Smaller groups join larger ones, so paths stay short."""
    parents, levels, join_keys = ancestry
    extra, joins = np.zeros(len(parents), np.intp), np.empty(merges, np.intp)
    count = 0
    for pair in order:
        a, b = first[pair], second[pair]
        while parents[a] != a:
            a = parents[a]
        while parents[b] != b:
            b = parents[b]
        if a != b:
            if extra[a] > extra[b]:
                a, b = b, a
            parents[a], levels[a], join_keys[a] = b, similarity[pair], keys[pair]
            extra[b] += extra[a] + 1
            joins[count] = pair
            count += 1
            if count == merges:
                break
    return joins[:count]
