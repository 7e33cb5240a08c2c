"""`Flow` and `Level`: the results of renormalization."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ._convert import Origin
from ._core.annotations import merged_annotations
from ._core.hierarchy import Hierarchy, Step
from ._core.lookup import values_by_row
from ._core.network import (
    Network,
    kinds_of,
    links_of,
    replaced,
    sides_of,
    sizes_of,
    summary_of,
    vertex_count,
)
from ._core.options import Aggregate
from ._io import flowfile
from ._io.formats import naming
from ._io.streams import MAX_BYTES
from ._linalg import spectrum

# Values on nodes: an array in the order of the rows, or a dict or Series by id.
NodeValues = ArrayLike | Mapping[Any, float]

# The share of the vertices in one supernode that earns a hint, and the share of the
# nodes that must still be left then.
_GIANT, _EARLY = 0.5, 0.25


class Level:
    """One level of a :class:`Flow`. Whatever is costly is computed on first use.

    Attributes
    ----------
    index : int
        The number of steps from the input.
    """

    def __init__(
        self,
        hierarchy: Hierarchy,
        index: int,
        first: "Level | None",
        origin: Origin,
        aggregate: Aggregate | None,
    ) -> None:
        self.index = index
        self._hierarchy = hierarchy
        self._first = first
        self._origin = origin
        self._aggregate = aggregate

    @property
    def _arrays(self) -> Network:
        """This level without members and properties."""
        return self._hierarchy.network(self.index)

    def _annotated(self) -> Network:
        if self.index == 0:
            return self._arrays
        annotations = merged_annotations(
            self._hierarchy.base, self.assignment, self._aggregate
        )
        return replaced(self._arrays, annotations=annotations)

    @cached_property
    def network(self) -> Any:
        """This level as the kind of object that went in."""
        return self._origin.export(self._annotated())

    @property
    def n_nodes(self) -> int:
        """``N``: vertices and hyperedges together."""
        return self._hierarchy.n_nodes(self.index)

    @property
    def nodes(self) -> pd.DataFrame:
        """A row per node: ``id``, ``kind``, ``mass``, ``size``, ``connectivity``.

        The rows are in matrix order. ``size`` counts original nodes.
        """
        sizes = np.bincount(self.assignment, sizes_of(self._hierarchy.base))
        return self._arrays.nodes.assign(size=sizes.astype(np.int64))

    @property
    def adjacency(self) -> sparse.csr_array:
        """The weights ``A`` (Eq. 7), shape (N, N)."""
        return self._arrays.adjacency.copy()

    @property
    def laplacian(self) -> sparse.csr_array:
        """``M^(-1/2) (diag(q) - A) M^(-1/2)`` (Eq. 8), shape (N, N)."""
        return self._arrays.laplacian

    @property
    def assignment(self) -> np.ndarray:
        """For each row of level 0, its row here."""
        return self._hierarchy.assignment(self.index)

    @property
    def t_c(self) -> float:
        """The time, on this level's clock, that chose its merges into the next.

        NaN at the last level, and for any rule but the propagator's.
        """
        return self._step.t_c if self._step else math.nan

    @property
    def cut(self) -> float:
        """The ratio (Eq. 9) of the last join made at `t_c`, or NaN without one."""
        return self._step.cut if self._step else math.nan

    @property
    def rule(self) -> str | None:
        """The rule that chose this level's merges into the next.

        None at the last level, and for groups of your own.
        """
        return self._step.rule if self._step else None

    @property
    def engine(self) -> str | None:
        """The engine that computed the propagator rule for this level, or None."""
        return self._step.engine if self._step else None

    @property
    def _step(self) -> Step | None:
        steps = self._hierarchy.steps
        return steps[self.index] if self.index < len(steps) else None

    @cached_property
    def _largest_share(self) -> float:
        base = self._hierarchy.base
        vertices = sides_of(base) == 0
        sizes = np.bincount(self.assignment[vertices], sizes_of(base)[vertices])
        return float(sizes.max() / sizes.sum()) if sizes.size else math.nan

    @cached_property
    def lambda_2(self) -> float:
        """The smallest non-zero eigenvalue, or NaN if no link is left.

        For a directed graph, the smallest non-zero real part.
        """
        return spectrum.lambda_2(self._arrays)

    @cached_property
    def _eigenvalues(self) -> np.ndarray:
        return spectrum.eigenvalues(self._arrays)

    @property
    def time_scale(self) -> float:
        """Original time is `time_scale` times this level's own time (Eq. 6)."""
        return 1.0 if self._first is None else self.lambda_2 / self._first.lambda_2

    def restrict(self, x: NodeValues) -> np.ndarray:
        """Carry a state from level 0 to this level (Eq. 4).

        A supernode gets ``sum(sqrt(m_i / m) * x_i)`` over its members ``i``, where
        ``m`` is the sum of their masses at level 0. In the binary scheme it gets
        their plain mean.

        Parameters
        ----------
        x : array of shape (N0,) or (N0, k), dict or Series
            In the order of level 0's `nodes`, or by id. Ids left out get 0.

        Returns
        -------
        ndarray, shape (N,) or (N, k)
        """
        return self._restriction() @ values_by_row(self._hierarchy.base, x)

    def lift(self, x: NodeValues) -> np.ndarray:
        """Carry a state from this level to level 0, so that `restrict` undoes it.

        Member ``i`` gets ``sqrt(m_i / m)`` times its supernode's value, or in the
        binary scheme the value itself. To copy labels or scores to the members
        unscaled, use ``values[level.assignment]``.

        Parameters
        ----------
        x : array of shape (N,) or (N, k), dict or Series
            In the order of `nodes`, or by id. Ids left out get 0.

        Returns
        -------
        ndarray, shape (N0,) or (N0, k)
        """
        values = values_by_row(self._arrays, x)
        if self._hierarchy.scheme == "binary":
            return values[self.assignment]
        return self._restriction().T @ values

    def _restriction(self) -> sparse.csr_array:
        rows, mass = self.assignment, self._hierarchy.base.mass
        if self._hierarchy.scheme == "binary":
            values = 1 / np.bincount(rows)[rows]
        else:
            values = np.sqrt(mass / np.bincount(rows, mass)[rows])
        return sparse.csr_array((values, (rows, np.arange(len(rows)))))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "network"}

    def __repr__(self) -> str:
        return f"<Level {self.index}: {summary_of(self._arrays)}>"


class Flow(Sequence[Level]):
    """The levels of a renormalization, with the input at index 0.

    Made by :func:`rg_flow`. A flow stores its input and one partition per step,
    and rebuilds levels on demand, so going through them in order is fastest.
    """

    def __init__(
        self, hierarchy: Hierarchy, origin: Origin, parameters: dict[str, Any]
    ) -> None:
        self._hierarchy = hierarchy
        self._parameters = parameters
        aggregate = parameters["aggregate"]
        first = Level(hierarchy, 0, None, origin, aggregate)
        self._levels = [first] + [
            Level(hierarchy, index + 1, first, origin, aggregate)
            for index in range(len(hierarchy.steps))
        ]

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The options that made this flow, read-only. They are saved with it.

        A file of format version 1 has only its ``scheme``, ``aggregate`` and ``rule``.
        """
        return MappingProxyType(
            {
                name: dict(value) if isinstance(value, dict) else value
                for name, value in self._parameters.items()
            }
        )

    def __len__(self) -> int:
        return len(self._levels)

    @overload
    def __getitem__(self, index: int) -> Level: ...
    @overload
    def __getitem__(self, index: slice) -> list[Level]: ...
    def __getitem__(self, index: int | slice) -> Level | list[Level]:
        try:
            return self._levels[index]
        except IndexError:
            raise IndexError(
                f"There is no level {index}; this flow has levels 0 to {len(self) - 1}."
            ) from None

    def _chosen(self, levels: Iterable[int] | None) -> list[Level]:
        if levels is None:
            return self._levels
        if not isinstance(levels, Iterable):
            raise TypeError(f"levels must be a list, such as [{levels!r}].")
        if not (chosen := [self[index] for index in levels]):
            raise ValueError("levels is empty. List at least one level, or omit it.")
        return chosen

    def summary(self, *, spectrum: bool = True) -> pd.DataFrame:
        """A table with a row per level.

        Parameters
        ----------
        spectrum : bool
            Include ``lambda_2`` and ``time_scale``. They take an eigenvalue
            calculation per level; pass ``False`` to leave them out.

        Returns
        -------
        DataFrame
            Indexed by ``level``, with ``n_nodes``, ``n_vertices`` and
            ``n_hyperedges`` (hypergraphs only), ``n_links``,
            ``mean_connectivity``, ``t_c`` and ``cut`` (NaN but for the propagator
            rule), and ``largest_share``: the share of the original vertices, or of a
            graph's nodes, in the largest supernode.
        """
        rows = []
        for level in self:
            network = level._arrays
            row: dict[str, float] = {"n_nodes": network.n_nodes}
            if (split := vertex_count(network)) is not None:
                row["n_vertices"] = split
                row["n_hyperedges"] = network.n_nodes - split
            row["n_links"] = len(links_of(network)[0])
            row["mean_connectivity"] = network.connectivity.mean()
            row |= {"t_c": level.t_c, "cut": level.cut}
            if spectrum:
                row |= {"lambda_2": level.lambda_2, "time_scale": level.time_scale}
            rows.append(row | {"largest_share": level._largest_share})
        return pd.DataFrame(rows).rename_axis("level")

    def membership(self, levels: Iterable[int] | None = None) -> pd.DataFrame:
        """The id of each input node's supernode at each level.

        Parameters
        ----------
        levels : iterable of int, optional
            The levels to include; by default all.

        Returns
        -------
        DataFrame
            A row per node of level 0, in matrix order and indexed by ``kind`` and
            ``id``, and a column per level.
        """
        base = self._hierarchy.base
        chosen = self._chosen(levels)
        table = np.empty((len(chosen), base.n_nodes), dtype=object)
        for column, level in zip(table, chosen, strict=True):
            column[:] = level._arrays.ids[level.assignment]
        ids = pd.Index(base.ids, dtype=object, tupleize_cols=False)
        return pd.DataFrame(
            table.T,
            index=pd.MultiIndex.from_arrays(
                [kinds_of(base), ids], names=["kind", "id"]
            ),
            columns=pd.Index([level.index for level in chosen], name="level"),
            dtype=object,
            copy=False,
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole flow to one file, for :func:`load_flow`.

        The file is versioned, holds no pickle, and is replaced whole or not at all.
        It keeps ids and properties with their types; one that it cannot keep raises
        ``TypeError``.
        """
        flowfile.save(Path(path), self._hierarchy, self[0]._origin, self._parameters)

    def _hint(self) -> str | None:
        """Advice if the paper's rule has made a giant supernode early in the flow."""
        first = self[0]
        for level in self[1:]:
            if first.rule != "propagator" or level.n_nodes < _EARLY * first.n_nodes:
                break
            # In a network this small, a giant is a handful of nodes.
            if level._largest_share > _GIANT and first.n_nodes > 30:
                what = "vertices" if first._arrays.is_hypergraph else "nodes"
                return (
                    f"One supernode holds {level._largest_share:.0%} of the {what} at "
                    f'level {level.index}. For more even groups, try rule="spectral".'
                )
        return None

    def __repr__(self) -> str:
        rule = self._parameters.get("rule", "propagator")
        text = (
            f"<Flow: {len(self)} levels from {self[0].n_nodes:,} to "
            f"{self[-1].n_nodes:,} nodes, {self._hierarchy.scheme} scheme"
            + (">" if rule == "propagator" else f", {rule} rule>")
        )
        return f"{text}\n{hint}" if (hint := self._hint()) else text


def load_flow(path: str | os.PathLike[str], *, max_bytes: int = MAX_BYTES) -> Flow:
    """Open a file from :meth:`Flow.save`.

    Parameters
    ----------
    path : path
    max_bytes : int
        The most that the file may hold once decompressed; 1 GiB by default.

    Raises
    ------
    ValueError
        If the file is damaged, cut short, or from a newer release.
    """
    with naming(Path(path)):
        return Flow(*flowfile.load(Path(path), max_bytes))
