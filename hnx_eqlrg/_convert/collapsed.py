"""Coarse hypergraphs after HyperNetX's `collapse_edges` or `collapse_nodes`.

These add up the incidences of identical nodes, but keep the mass and the members of
only the first. Our masses average 1, so their sum tells whether a repair is exact.
"""

import math
import numbers
from collections.abc import Hashable

from .._core.annotations import WEIGHTED_BY
from .._core.network import Properties
from .._errors import warn
from .build import MASS, MEMBERS

# Left by HyperNetX on a node when a property is set.
SET_BY_HYPERNETX = "_level"

_COUNT = "equivalence_class_size"
_ADVICE = (
    "Pass n_hyperedges='distinct' instead of collapsing, or give HyperNetX "
    f"aggregate_edges_by={{{MASS!r}: 'sum', {MEMBERS!r}: 'sum'}}, and "
    "aggregate_nodes_by likewise."
)


def restore_masses(nodes: list[Properties]) -> float:
    """Give each node the mass of all that it replaced, and say what is lost.

    Returns the factor for the weights. As in any step, it keeps the rates of diffusion
    when the masses are scaled to mean 1 again.
    """
    coarse = all(MEMBERS in own and _is_number(own.get(MASS)) for own in nodes)
    if not coarse or math.isclose(_total(nodes), len(nodes)) or not _repaired(nodes):
        return 1
    return len(nodes) / _total(nodes)


def _repaired(nodes: list[Properties]) -> bool:
    """False if there is no sign of a collapse: nodes may just have been removed."""
    # Without `return_counts`, only the summed weights tell how many there were.
    stated, implied = _counts(nodes, _COUNT), _counts(nodes, "weight")
    # A count that came with the original data lacks the mark of one that was just set.
    if not any(SET_BY_HYPERNETX in own for own in nodes):
        stated = [1] * len(nodes)
    for counts in (stated, implied):
        if math.isclose(_total(nodes), sum(counts)):  # The user had the masses summed.
            pairs = zip(nodes, counts, strict=True)
            if any(len(own[MEMBERS]) < count for own, count in pairs):
                warn(f"HyperNetX's collapse dropped some nodes' members. {_ADVICE}")
            return True
        if _adds_up(nodes, counts):
            _multiply(nodes, counts, "restored")
            return True
    if max(stated) > 1:
        _multiply(nodes, stated, "only estimated")
        return True
    if max(implied) > 1 and not any(WEIGHTED_BY in own for own in nodes):
        warn(
            "The masses of this coarse hypergraph do not add up. If it was collapsed, "
            f"the masses and members of the dropped nodes are lost. {_ADVICE}"
        )
    return False


def _total(nodes: list[Properties]) -> float:
    return math.fsum(own[MASS] for own in nodes)


def _multiply(nodes: list[Properties], counts: list[int], outcome: str) -> None:
    for own, count in zip(nodes, counts, strict=True):
        own[MASS] *= count
    warn(
        f"HyperNetX's collapse dropped {sum(counts) - len(nodes):,} nodes with their "
        f"masses and members. The masses are {outcome} from the counts, and the "
        f"members are lost. {_ADVICE}"
    )


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _counts(nodes: list[Properties], name: Hashable) -> list[int]:
    values = [own.get(name, 1) for own in nodes]
    if all(_is_number(value) and value >= 1 and value % 1 == 0 for value in values):
        return [int(value) for value in values]
    return [1] * len(nodes)


def _adds_up(nodes: list[Properties], counts: list[int]) -> bool:
    masses = (own[MASS] * count for own, count in zip(nodes, counts, strict=True))
    return math.isclose(math.fsum(masses), sum(counts))
