"""What nodes and supernodes are called."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._core.lookup import RowFinder
from .._core.network import Network, annotations_of

# The name of a node property, or its values by id.
Property: TypeAlias = Hashable | Mapping[Any, object] | pd.Series


def property_values(
    network: Network, option: str, source: Property
) -> dict[int, object]:
    """The values by row, without those that are missing."""
    values: dict[int, object]
    if isinstance(source, Mapping | pd.Series):
        find = RowFinder(network)
        values = {find(key): value for key, value in source.items()}
    elif isinstance(source, Hashable):
        tables = annotations_of(network).nodes
        values = {row: own[source] for row, own in tables.items() if source in own}
        if not values:
            known = sorted({name for own in tables.values() for name in own}, key=repr)
            raise ValueError(
                f"{option} names the property {source!r}, which no node has. "
                + (f"Use one of {known}, or" if known else "There are none, so")
                + " pass a dict of values by id."
            )
    else:
        raise TypeError(
            f"{option} must be the name of a node property, or a dict or Series by "
            f"id; got a {type(source).__name__}."
        )
    return {row: value for row, value in values.items() if pd.isna(value) is not True}


def node_names(network: Network, label: Property | None) -> np.ndarray:
    """Each row's label as text, or its id where it has none."""
    names = np.array(list(map(str, network.ids.tolist())), dtype=object)
    if label is not None:
        for row, value in property_values(network, "label", label).items():
            names[row] = str(value) or names[row]
    return names


def group_name(members: Sequence[str] | np.ndarray, width: int) -> str:
    """The name that most members have or else the first's, and how many more."""
    common, count = Counter(members).most_common(1)[0]
    name = shortened(common if 2 * count > len(members) else members[0], width)
    return f"{name} +{len(members) - 1:,}" if len(members) > 1 else name


def shortened(text: str, width: int) -> str:
    """One line of at most `width` characters."""
    line = "".join(char if char.isprintable() else " " for char in text[: width + 1])
    return line if len(line) <= width else line[: width - 1].rstrip() + "…"


def plural(network: Network, side: int) -> str:
    return ("vertices", "hyperedges")[side] if network.is_hypergraph else "nodes"
