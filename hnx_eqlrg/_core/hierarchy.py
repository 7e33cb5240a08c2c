"""A flow stored compactly: its input and one partition per step."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .coarsen import Partition, coarsen
from .network import Network


class Step(NamedTuple):
    """A level's partition, and what chose it. NaN or None where that has no meaning."""

    partition: Partition
    t_c: float = math.nan
    cut: float = math.nan
    rule: str | None = None
    engine: str | None = None


class Hierarchy:
    """Rebuilds any level on demand, and remembers only the last one built.

    Levels together hold tens of times the links of the input, and replaying a
    step costs little beside finding it. The replay is exact to the last bit.
    """

    def __init__(self, base: Network, steps: Sequence[Step], scheme: str) -> None:
        self.base = base
        self.steps = tuple(steps)
        self.scheme = scheme
        self._last_network = 0, base
        self._last_assignment = 0, np.arange(base.n_nodes, dtype=np.int32)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.base, self.steps, self.scheme)

    def n_nodes(self, index: int) -> int:
        return (
            len(self.steps[index - 1].partition.namesake)
            if index
            else self.base.n_nodes
        )

    def network(self, index: int) -> Network:
        """Level `index`. Only level 0 has annotations."""
        if index == 0:
            return self.base
        start, network = self._last_network
        if start > index:
            start, network = 0, self.base
        for step in self.steps[start:index]:
            network = coarsen(network, step.partition, self.scheme)
        self._last_network = index, network
        return network

    def assignment(self, index: int) -> np.ndarray:
        """For each row of level 0, its row at level `index`."""
        start, assignment = self._last_assignment
        if start > index:
            start, assignment = 0, np.arange(self.base.n_nodes, dtype=np.int32)
        for step in self.steps[start:index]:
            assignment = step.partition.parent[assignment]
        self._last_assignment = index, assignment
        return assignment.astype(np.intp)
