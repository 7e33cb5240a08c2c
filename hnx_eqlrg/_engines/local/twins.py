"""Twins: nodes whose rows of the weight matrix, over their masses, are equal.

Twins lump exactly. Between different nodes, the heat kernel is that of their
classes. On the diagonal, a node adds the heat that has not yet left it.

Nodes whose rows are only proportional, such as the differently weighted leaves of
a hub, differ in their rate alone. Large families of them are lumped by bins of the
rate. That blurs their similarities, so bins are split where it matters.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ..._core.arrays import assemble, entry_rows, without_diagonal
from ..._core.network import Network
from .ordering import nearby_order
from .regions import Graph, graph_at

# Smaller families are cheap enough as they are.
_BINNED_FAMILY = 1024
_SPLIT = 20


@dataclass(frozen=True)
class Quotient:
    """The network of classes, in an order that keeps neighbours together."""

    adjacency: sparse.csr_array
    mass: np.ndarray
    rate: np.ndarray
    side: np.ndarray
    # The relative uncertainty that a class's spread of rates adds to a similarity.
    blur: np.ndarray
    # By row of the full network.
    classes: np.ndarray
    member_mass: np.ndarray
    member_rate: np.ndarray

    def at(self, t: float) -> Graph:
        matrix = self.adjacency
        links = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return graph_at(*links, matrix.data, self.mass, self.rate, t)

    def hidden_trace(self, times: np.ndarray) -> np.ndarray:
        """The part of Z that lumping hides: a mode for each extra twin."""
        lumped = np.bincount(self.classes) > 1
        members, classes = self.member_rate[lumped[self.classes]], self.rate[lumped]
        return np.array(
            [np.exp(-t * members).sum() - np.exp(-t * classes).sum() for t in times]
        )

    def unspread_heat(self, t: float) -> tuple[np.ndarray, np.ndarray]:
        """The part of h_ii that has never left, by class and by member."""
        return (
            np.exp(-t * self.rate) / self.mass,
            np.exp(-t * self.member_rate) / self.member_mass,
        )


class Twins:
    """The classes of a network, whose weights are divided by `unit`."""

    def __init__(self, network: Network, tol: float) -> None:
        links = without_diagonal(network.adjacency)
        connectivity = links.sum(axis=1)
        self.unit = float(links.data.max())
        # With the last bits gone, any unit of weight gives the very same numbers.
        self._links = links.copy()
        self._links.data = _rounded(links.data / self.unit, 34)
        self._mass = _rounded(network.mass, 34)
        self._sides = network._sides
        self._rate = _rounded(connectivity / network.mass / self.unit, 30)

        shares = _rounded(links.data / connectivity[entry_rows(links)], 30)
        entries = _mixed(
            _mixed(links.indices.astype(np.uint64)) + shares.view(np.uint64)
        )
        self._family = np.add.reduceat(entries, links.indptr[:-1])
        self._bin_width = np.zeros(network.n_nodes)
        self._classes, first = self._label()
        families, sizes = np.unique(self._family[first], return_counts=True)
        if sizes.max() > _BINNED_FAMILY:
            binned = np.isin(self._family, families[sizes > _BINNED_FAMILY])
            # Other nodes feel a bin's width only in second order.
            self._bin_width[binned] = math.sqrt(tol / 10)
            self._classes, _ = self._label()

    def sharpen(self, rows: np.ndarray) -> None:
        """Move these rows to narrower bins."""
        self._bin_width[rows] /= _SPLIT
        self._classes, _ = self._label()

    def quotient(self) -> Quotient:
        links, size = self._links, self._classes.max() + 1
        rows = entry_rows(links)
        order = nearby_order(
            *_lumped(self._classes, rows, links, size, parts=True),
        )
        position = np.empty(size, dtype=np.intp)
        position[order] = np.arange(size)
        classes = position[self._classes]
        adjacency = _lumped(classes, rows, links, size)
        mass = np.bincount(classes, self._mass)
        rate = adjacency.sum(axis=1) / mass
        member_rate = links.sum(axis=1) / self._mass
        side, blur = np.empty(size, dtype=np.int8), np.zeros(size)
        side[classes] = self._sides
        binned = np.flatnonzero(self._bin_width)
        spread = abs(np.log(member_rate[binned] / rate[classes[binned]]))
        np.maximum.at(blur, classes[binned], 2 * spread)
        return Quotient(
            adjacency, mass, rate, side, blur, classes, self._mass, member_rate
        )

    def _label(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's class, in order of appearance, and each class's first row."""
        key, width = self._rate.copy(), self._bin_width
        binned = np.flatnonzero(width)
        key[binned] = np.floor(np.log(key[binned]) / width[binned])
        keys = self._family + _mixed(
            _mixed(key.view(np.uint64)) + width.view(np.uint64)
        )
        return _in_order_of_appearance(keys)


def _in_order_of_appearance(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    labels, distinct = pd.factorize(keys)
    first = np.empty(len(distinct), dtype=np.intp)
    first[labels[::-1]] = np.arange(len(keys))[::-1]
    return labels, first


def _lumped(classes, rows, links, size, parts=False):
    matrix = assemble(
        classes[rows], classes[links.indices], links.data, size, mirror=False
    )
    return (matrix.indptr, matrix.indices, matrix.data) if parts else matrix


def _rounded(values: np.ndarray, bits: int) -> np.ndarray:
    """Positive floats, rounded to `bits` bits of mantissa."""
    unit = 1 << (52 - bits)
    return ((values.view(np.int64) + unit // 2) & -unit).view(np.float64)


def _mixed(bits: np.ndarray) -> np.ndarray:
    """A 64-bit hash, so that sums of hashes do not collide."""
    for multiplier in (0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93):
        bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(multiplier) + np.uint64(1)
    return bits ^ (bits >> np.uint64(32))
