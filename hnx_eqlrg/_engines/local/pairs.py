"""The pairs above the cut: screen every node, then refine where it matters.

Each similarity is known as an interval. So is the cut, between that of the lower
ends and that of the upper ends. A node's region grows only while the node may have
an unlisted pair above the cut, or widens an interval that straddles it.
"""

import numpy as np

from ..._core.arrays import leaders
from ..._core.errors import AccuracyError
from ..linkage import Linkage, Pairs, join
from ..resources import memory_limit
from .columns import Columns, Request, in_batches, sweep_columns
from .lanes import kernel
from .regions import DISCOUNT
from .twins import Quotient, Twins
from .workers import Workers

# The first regions hold the nodes that get this fraction of their source's heat.
_FIRST_THRESHOLD = 0.4
_FIRST_FLOOR = 0.12
_LEAST_THRESHOLD = 1e-15
# The most that one round asks a threshold to shrink.
_SHRINK = 8.0
_BYTES_PER_PAIR = 400

_join = kernel(join)


def find_groups(
    twins: Twins,
    quotient: Quotient,
    t: float,
    diagonal: np.ndarray,
    merges: int,
    tol: float,
    workers: Workers,
) -> tuple[np.ndarray, float]:
    """Each row's group, and the similarity of the last join.

    `diagonal` has lower bounds on h_ii for the classes of `quotient`.
    """
    linkage = Linkage(len(quotient.classes), merges, _join)
    # A tied pair and the cut may each be off by this, and ratios are squares.
    width = (1 + tol) ** 0.25 - 1
    search = _Search(quotient, t, diagonal, workers)
    while True:
        pairs = search.member_pairs()
        cut_low = linkage.cut(pairs, pairs.low)
        cut_high = linkage.cut(pairs, pairs.high)
        if search.list_pairs_above(cut_low):
            continue
        undecided = linkage.undecided(pairs, cut_low, cut_high)
        widths = pairs.high[undecided] / np.maximum(pairs.low[undecided], 1e-300) - 1
        if widths.max() <= width:
            return linkage.labels(pairs, cut_low, cut_high), (cut_low + cut_high) / 2
        # Narrow pairs wait: the cut may yet move away from them.
        wide = undecided[widths > max(width, (cut_high / cut_low - 1) / 2)]
        pairs = Pairs(*(column[wide] for column in pairs))
        blurred = search.blurred_rows(pairs, width)
        if blurred.size:
            twins.sharpen(blurred)
            search = search.on(twins.quotient())
        else:
            search.narrow(pairs, width, cut_low)


class _Search:
    """What is known so far about the heat kernel between classes."""

    def __init__(
        self, quotient: Quotient, t: float, diagonal: np.ndarray, workers: Workers
    ) -> None:
        self._quotient, self._t, self._workers = quotient, t, workers
        self._graph = quotient.at(t)
        size = len(quotient.mass)
        self._unspread, own = quotient.unspread_heat(t)
        # Of all twins, the one with the least h_ii is the most similar to any node.
        self._best = leaders(quotient.classes, 1 / (own + 1e-300))
        self._excess = own - self._unspread[quotient.classes]
        self._others = np.delete(np.arange(len(own)), self._best)
        diagonal = np.maximum(diagonal, self._unspread)
        least = diagonal + self._excess[self._best]
        order = np.argsort(least, kind="stable")
        seniority = np.empty(size, dtype=np.intp)
        seniority[order] = np.arange(size)
        uptake = quotient.rate / (DISCOUNT / t + quotient.rate) / np.sqrt(least)
        beyond = np.maximum.accumulate(uptake[order[::-1]])[::-1][seniority]
        thresholds = np.full(size, _FIRST_THRESHOLD)
        self._diagonal = diagonal
        self._request = Request(
            thresholds,
            np.full(size, _FIRST_FLOOR),
            least,
            seniority,
            quotient.side,
            beyond,
        )
        self._columns = Columns(*np.empty((4, size)))
        self._listed = Pairs(*np.empty((2, 0), dtype=np.intp), *np.empty((2, 0)))
        self._sweep(np.arange(size))

    def on(self, finer: Quotient) -> "_Search":
        """Start again on finer classes."""
        shared = np.empty(len(finer.mass))
        blur = self._quotient.blur
        spread = (self._diagonal - self._unspread) / (1 + 2 * blur)
        shared[finer.classes] = spread[self._quotient.classes]
        diagonal = shared + finer.unspread_heat(self._t)[0]
        return _Search(finer, self._t, diagonal, self._workers)

    def member_pairs(self) -> Pairs:
        """Enough pairs of rows to give the single linkage of them all."""
        listed, best, others = self._listed, self._best, self._others
        pairs = Pairs(best[listed.first], best[listed.second], listed.low, listed.high)
        if others.size:
            pairs = _concatenated([pairs, *self._twin_pairs()])
        classes, columns = self._quotient.classes, self._columns
        low = self._diagonal[classes] + self._excess
        high = columns.high[classes] + self._excess
        blur = self._quotient.blur[classes]
        first, second = pairs.first, pairs.second
        blurring = 1 + blur[first] + blur[second]
        return Pairs(
            first,
            second,
            pairs.low / np.sqrt(high[first] * high[second]) / blurring,
            np.minimum(pairs.high / np.sqrt(low[first] * low[second]) * blurring, 1),
        )

    def _twin_pairs(self) -> list[Pairs]:
        """All twins have the same nearest class, so each needs only that pair.

        It is the nearest by the lower bounds, or the nearest by the upper ones.
        """
        listed, columns, best = self._listed, self._columns, self._best
        own = np.arange(len(best))
        classes = self._quotient.classes[self._others]
        low = np.maximum(self._diagonal - self._unspread, 0)
        within = Pairs(own, own, low, columns.high - self._unspread)
        turned = Pairs(listed.second, listed.first, listed.low, listed.high)
        lumped = np.zeros(len(best), dtype=bool)
        lumped[classes] = True
        choices = _concatenated(
            [within]
            + [_selected(pairs, lumped[pairs.first]) for pairs in (listed, turned)]
        )
        partner = choices.second
        excess, blurring = self._excess[best[partner]], 1 + self._quotient.blur[partner]
        scores = (
            choices.low / np.sqrt(columns.high[partner] + excess) / blurring,
            abs(choices.high) / np.sqrt(self._request.least[partner]) * blurring,
        )
        return [
            Pairs(self._others, best[partner[at]], choices.low[at], choices.high[at])
            for at in (leaders(choices.first, score)[classes] for score in scores)
        ]

    def list_pairs_above(self, cut: float) -> bool:
        """Look further from nodes that may have unlisted pairs above `cut`, if any."""
        unlisted = self._columns.unlisted * (1 + 2 * self._quotient.blur.max())
        level = max(cut, unlisted.max() / _SHRINK)
        if not level:
            raise _too_small()
        nodes = np.flatnonzero(unlisted >= level)
        if nodes.size:
            threshold = self._request.threshold
            threshold[nodes] = threshold[nodes] * np.minimum(
                0.6 * level / unlisted[nodes], 0.5
            )
            self._request.floor[nodes] = np.minimum(
                self._request.floor[nodes], max(cut, level / 4) * 0.9
            )
            self._sweep(nodes)
        return bool(nodes.size)

    def blurred_rows(self, pairs: Pairs, width: float) -> np.ndarray:
        """The rows whose bins make up much of the width of these pairs."""
        classes = self._quotient.classes
        rows = np.concatenate([pairs.first, pairs.second])
        rows = rows[self._quotient.blur[classes[rows]] > width / 8]
        # The best twin stands for its whole class, and any other for itself.
        standing = rows[self._best[classes[rows]] == rows]
        if standing.size:
            rows = np.append(rows, np.flatnonzero(np.isin(classes, classes[standing])))
        return rows

    def narrow(self, pairs: Pairs, width: float, cut: float) -> None:
        """Grow the regions that are to blame for the width of these pairs."""
        request, columns = self._request, self._columns
        rows = np.stack([pairs.first, pairs.second])
        ends = self._quotient.classes[rows]
        low = self._diagonal[ends] + self._excess[rows]
        from_diagonal = (columns.high[ends] - self._diagonal[ends]) / low / 2
        total = pairs.high / np.maximum(pairs.low, 1e-300) - 1
        blame = from_diagonal.copy()
        owner = np.argmin(request.seniority[ends], axis=0)
        blame[owner, np.arange(len(owner))] += total - from_diagonal.sum(axis=0)
        shrink = np.zeros(len(request.threshold))
        guilty = blame >= np.maximum(total / 16, np.minimum(width, total) / 4)
        np.maximum.at(shrink, ends[guilty], 4 * blame[guilty] / width)
        nodes = np.flatnonzero(shrink)
        reached = np.minimum(request.threshold[nodes], 2 * columns.border[nodes])
        reached = np.where(reached > 0, reached, request.threshold[nodes] / _SHRINK)
        request.threshold[nodes] = reached / np.clip(shrink[nodes], 3, _SHRINK)
        request.floor[nodes] = cut / 2
        self._drop_below(cut)
        self._sweep(nodes)

    def _drop_below(self, cut: float) -> None:
        listed, least = self._listed, self._request.least
        high = listed.high / np.sqrt(least[listed.first] * least[listed.second])
        self._listed = _selected(
            listed, high * (1 + 2 * self._quotient.blur.max()) >= cut
        )

    def _sweep(self, nodes: np.ndarray) -> None:
        request, columns = self._request, self._columns
        if request.threshold[nodes].max() < _LEAST_THRESHOLD:
            raise _too_small()
        batches = in_batches(nodes, 1 / (request.threshold * request.least)[nodes])
        max_pairs = memory_limit() // _BYTES_PER_PAIR
        arguments = self._graph, self._t, request, columns, max_pairs
        found = self._workers.map(sweep_columns, batches, *arguments)
        stale = np.zeros(len(request.threshold), dtype=bool)
        stale[nodes] = True
        kept = _selected(self._listed, ~stale[self._listed.first])
        self._listed = _concatenated([kept, *found])
        if len(self._listed.first) > max_pairs:
            raise AccuracyError("Too many pairs.")
        self._diagonal[nodes] = np.maximum(columns.low[nodes], self._diagonal[nodes])
        request.least[nodes] = self._diagonal[nodes] + self._excess[self._best[nodes]]


def _selected(pairs: Pairs, keep: np.ndarray) -> Pairs:
    return Pairs(*(column[keep] for column in pairs))


def _concatenated(parts: list[Pairs]) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


def _too_small() -> AccuracyError:
    return AccuracyError(
        "The ratios at the cut are too small for the sparse engine to rank, as "
        "happens when some weights are tiny beside the rest. Remove those weights, "
        "raise tol, or use engine='dense'."
    )
