"""What holds for every `Network`. Compiled code relies on it and checks no bounds."""

from typing import TYPE_CHECKING

import numpy as np

from .arrays import entry_rows

if TYPE_CHECKING:
    from .network import Annotations, Network


def validate(
    network: "Network",
    n_vertices: int | None,
    annotations: "Annotations",
    *,
    structure: bool,
) -> None:
    """Check the numbers, and with `structure` all that a derived network inherits."""
    size = len(network.ids)
    _require(network.adjacency.shape == (size, size), "the matrix has a row per id")
    _require(network.mass.shape == (size,), "there is a mass per id")
    for name, values in [("weight", network.adjacency.data), ("mass", network.mass)]:
        _require((values > 0).all(), f"every {name} is positive")
        with np.errstate(over="ignore"):
            if not np.isfinite(values.sum()):
                raise ValueError(
                    f"The total {name} is too large for a float. Use a larger unit."
                )
    if structure:
        _check_links(network, n_vertices)
        _check_ids(network.ids, n_vertices or 0)
        _check_annotations(annotations, size)


def _check_links(network: "Network", n_vertices: int | None) -> None:
    matrix, size = network.adjacency, len(network.ids)
    starts, columns = matrix.indptr, matrix.indices
    _require(
        starts[-1] == len(columns)
        and (np.diff(starts) >= 0).all()
        and ((columns >= 0) & (columns < size)).all(),
        "the matrix's indices are in range",
    )
    _require(matrix.has_canonical_format, "each link is stored once, in order")
    _require(isinstance(network.directed, bool | np.bool_), "directed is True or False")
    if not network.directed:
        _require((matrix != matrix.T).nnz == 0, "undirected weights are symmetric")
    if n_vertices is not None:
        _require(
            isinstance(n_vertices, int | np.integer)
            and 0 <= n_vertices <= size
            and not network.directed
            and ((entry_rows(matrix) < n_vertices) != (columns < n_vertices)).all(),
            "each incidence joins a vertex and a hyperedge",
        )


def _check_ids(ids: np.ndarray, n_vertices: int) -> None:
    for side in (ids[:n_vertices], ids[n_vertices:]):
        _require(len(set(side.tolist())) == len(side), "the ids are distinct")


def _check_annotations(annotations: "Annotations", size: int) -> None:
    ends = (row for link in annotations.links for row in link)
    rows = {*annotations.members, *annotations.nodes, *ends}
    tables = *annotations.nodes.values(), *annotations.links.values()
    _require(
        all(isinstance(row, int | np.integer) and 0 <= row < size for row in rows)
        and all(isinstance(table, dict) for table in (*tables, annotations.network))
        and all(annotations.members.values()),
        "properties and members belong to its nodes",
    )


def _require(condition: object, rule: str) -> None:
    if not condition:
        raise ValueError(
            f"This network breaks the rule that {rule}. Do not change a Network's "
            "arrays; make a new one with Network.from_adjacency or from_incidence."
        )
