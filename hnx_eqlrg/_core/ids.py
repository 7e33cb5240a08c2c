"""Node ids: arrays of any hashable values, and their canonical order."""

import dataclasses
import numbers
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd


def object_array(values: Iterable[Any]) -> np.ndarray:
    """A one-dimensional array of Python objects, even if they are tuples."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        values = pd.Index(values)  # NumPy would turn nanosecond times into ints.
    if isinstance(values, pd.api.extensions.ExtensionArray):
        values = pd.Series(values)
    if isinstance(values, np.ndarray | pd.Index | pd.Series) and values.ndim == 1:
        return np.array(values.astype(object), dtype=object)
    return np.fromiter(values, dtype=object)


def canonical_order(ids: np.ndarray) -> np.ndarray:
    """The permutation that sorts ids, whatever their types and the hash seed."""
    values = ids.tolist()
    if set(map(type, values)) not in ({int}, {str}):
        values = [_sort_key(value) for value in values]
    return np.array(sorted(range(len(values)), key=values.__getitem__), dtype=np.intp)


def factorize(
    ids: Iterable[Hashable], describe: Callable[[int], str]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each item's code and the distinct ids, in canonical order.

    `describe` names the item at a position, for errors.
    """
    values = object_array(ids)
    missing = np.flatnonzero(pd.isna(values))
    if missing.size:
        raise ValueError(
            f"The id of {describe(missing[0])} is missing ({values[missing[0]]!r}). "
            "Give it an id, or remove it."
        )
    # A dict rather than pandas.factorize, which cuts strings at a NUL.
    seen: dict[Hashable, int] = {}
    codes = []
    try:
        for value in values.tolist():
            codes.append(seen.setdefault(value, len(seen)))
    except TypeError:
        raise TypeError(
            f"The id of {describe(len(codes))} is not hashable "
            f"({values[len(codes)]!r}). Use a string, a number or a tuple."
        ) from None
    distinct = object_array(seen)
    order = canonical_order(distinct)
    return np.argsort(order)[np.array(codes, dtype=np.intp)], distinct[order]


def _sort_key(value: Any) -> tuple[Any, ...]:
    if isinstance(value, numbers.Real) and value == value:
        return 0, value
    if isinstance(value, str):
        return 1, value
    if isinstance(value, tuple):
        return 2, [_sort_key(item) for item in value]
    if isinstance(value, frozenset | set):
        return 3, sorted(map(_sort_key, value))
    kind = type(value)
    # A repr may hold an address or a hash-ordered set; the fields do not.
    if dataclasses.is_dataclass(value):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
        return 4, kind.__qualname__, [_sort_key(field) for field in fields]
    if kind.__repr__ is object.__repr__:
        fields = list(getattr(value, "__dict__", {}).values())
        plain = [field for field in fields if isinstance(field, str | numbers.Real)]
        return 4, kind.__qualname__, [_sort_key(field) for field in plain]
    return 5, kind.__qualname__, repr(value)
