"""Graphs in the formats whose nodes and edges carry named attributes."""

from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from .._core.arrays import checked_numbers
from .._core.columns import default_weight, normalized
from .._core.network import Properties
from .numerals import is_number


def take_weights(
    edges: Sequence[Properties],
    weight: Hashable | None,
    place: Callable[[int], str],
    *,
    also: Iterable[str] = (),
) -> np.ndarray:
    """Take each edge's weight out of its attributes. An edge without one counts 1."""
    names = list(dict.fromkeys(name for own in edges for name in own))
    if weight == "weight":
        names = [
            name for name in names if normalized(name) not in ("id", "edgeid", "key")
        ]
        position = default_weight(
            names,
            lambda k: all(type(own.get(names[k], 1)) in (int, float) for own in edges),
            also=also,
        )
        weight = None if position is None else names[position]
    elif weight is not None and edges and weight not in names:
        raise ValueError(
            f"No edge has the attribute {weight!r}; the edges have {names}. Pass one "
            "of those as weight, or weight=None."
        )
    values = [1 if weight is None else own.pop(weight, 1) for own in edges]
    for own in edges:
        own.pop("weight", None)  # The name is the method's own.
    return checked_numbers(
        (
            float(v) if isinstance(v, str) and is_number(v) and "," not in v else v
            for v in values
        ),
        lambda k: f"The weight of {place(k)}",
    )
