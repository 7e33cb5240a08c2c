"""What the columns of a table mean, in a file and in a DataFrame alike."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from .._core.network import Properties
from .._errors import warn

# By option. The first name is the one that we write.
USUAL_NAMES = {
    "edge_col": "edges edge hyperedges hyperedge edgeid hyperedgeid group groupid",
    "node_col": "nodes node vertices vertex nodeid vertexid member memberid",
    "source_col": "source src from u node1 nodea sourceid fromnode fromnodeid id1",
    "target_col": "target dst to v node2 nodeb targetid tonode tonodeid id2 "
    "destination",
    "weight": "weight weights w cellweight edgeweight incidenceweight",
}
# Weights too, if they hold numbers and no other column does the job.
_COUNTS = ("count", "counts")


def normalized(name: Hashable) -> str:
    return re.sub(r"[\s_\-#]", "", str(name)).casefold()


def usual_position(names: Sequence[Hashable], role: str) -> int | None:
    """The position of the one column that has a usual name for a role."""
    usual = USUAL_NAMES[role].split()
    found = [k for k, name in enumerate(names) if normalized(name) in usual]
    found = [k for k in found if names[k] == usual[0]] or found
    if len(found) > 1:
        raise ValueError(
            f"Several columns could be {role}: {[names[k] for k in found]}. Name one "
            f"with {role}."
        )
    return found[0] if found else None


def default_weight(
    names: Sequence[Hashable],
    is_numeric: Callable[[int], bool],
    *,
    also: Iterable[str] = (),
) -> int | None:
    """Which of the columns beside the ids holds the weights, if nobody said so.

    If none does, a warning names those that might.
    """
    if (position := usual_position(names, "weight")) is not None:
        return position
    numeric = [k for k in range(len(names)) if is_numeric(k)]
    for wanted in (*_COUNTS, *also):
        for position in numeric:
            if normalized(names[position]) == wanted:
                return position
    similar = [
        name for name in names if re.search("weight|^counts?$", normalized(name))
    ]
    if unused := list(dict.fromkeys(similar + [names[k] for k in numeric])):
        others = f", nor is any of {unused[1:8]}" if unused[1:] else ""
        warn(
            f"The column {unused[0]!r} is not used as the weights{others}. Pass "
            f"weight={unused[0]!r} to use it, or weight=None to ignore it."
        )
    return None


def types_of(properties: Sequence[Properties]) -> tuple[Hashable, set[str]]:
    """The column "type", where Gephi states the direction, and its values."""
    names = dict.fromkeys(name for own in properties for name in own)
    name = next((name for name in names if normalized(name) == "type"), None)
    return name, {str(own.get(name)).casefold() for own in properties}


def stated_direction(
    properties: Sequence[Properties], unstated: bool = False
) -> bool | np.ndarray:
    """Whether a column "type" says Directed: by row, if they differ. Takes it out."""
    name, kinds = types_of(properties)
    if kinds != {"undirected"} and "directed" not in kinds:
        return bool(unstated)
    if not kinds <= {"directed", "undirected", "mutual"}:
        raise ValueError(
            f"The column {name!r} says Directed for only some edges. Say Directed or "
            "Undirected for all, or pass directed to read."
        )
    arcs = np.array([str(own.pop(name)).casefold() == "directed" for own in properties])
    return arcs if len(kinds) > 1 else kinds == {"directed"}
