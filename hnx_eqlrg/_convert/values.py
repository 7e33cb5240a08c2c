"""Python values as JSON, keeping their types and never using pickle.

JSON's own types stand for themselves. Any other is `{"eqlrg:<type>": <parts>}`.
"""

import datetime as dt
import decimal
import fractions
import json
import math
import re
import uuid
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from . import value_limits

MAX_DEPTH = 100

_TAG = "eqlrg:"


def _zone(time: pd.Timestamp) -> str | None:
    return getattr(time.tzinfo, "key", None) or getattr(time.tzinfo, "zone", None)


# By name: the type, how to take a value apart, and how to put it together.
_CODECS: dict[str, tuple[type, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "tuple": (tuple, list, tuple),
    "frozenset": (frozenset, lambda v: sorted(v, key=repr), frozenset),
    "set": (set, lambda v: sorted(v, key=repr), set),
    "dict": (dict, lambda v: [list(item) for item in v.items()], dict),
    "float": (float, repr, float),
    "complex": (complex, repr, complex),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "date": (dt.date, dt.date.isoformat, dt.date.fromisoformat),
    "time": (dt.time, dt.time.isoformat, dt.time.fromisoformat),
    "datetime": (dt.datetime, dt.datetime.isoformat, dt.datetime.fromisoformat),
    "timedelta": (
        dt.timedelta,
        lambda v: [v.days, v.seconds, v.microseconds],
        lambda parts: dt.timedelta(*parts),
    ),
    "decimal": (decimal.Decimal, str, value_limits.to_decimal),
    "fraction": (
        fractions.Fraction,
        lambda v: [v.numerator, v.denominator],
        value_limits.to_fraction,
    ),
    "uuid": (uuid.UUID, str, uuid.UUID),
    "pandas.Timestamp": (
        pd.Timestamp,
        lambda v: [v.isoformat(), _zone(v)],
        value_limits.to_timestamp,
    ),
    "pandas.Timedelta": (pd.Timedelta, lambda v: v.value, pd.Timedelta),
    "pandas.NA": (type(pd.NA), lambda _: None, lambda _: pd.NA),
    "pandas.NaT": (type(pd.NaT), lambda _: None, lambda _: pd.NaT),
    "numpy": (np.ndarray, lambda v: [v.dtype.str, v.tolist()], value_limits.to_array),
}
_NAMES = {kind: name for name, (kind, _, _) in _CODECS.items()}


def encode(value: Any, *, for_others: bool = False, depth: int = 0) -> Any:
    """What `json.dumps` takes. `for_others` turns NumPy's numbers into plain ones."""
    check_depth(depth)
    if for_others and isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    kind = np.ndarray if isinstance(value, np.generic) else type(value)
    if (
        value is None
        or kind in (str, int, bool)
        or (kind is float and math.isfinite(value))
    ):
        return value

    def inner(part: Any) -> Any:
        return encode(part, for_others=for_others, depth=depth + 1)

    if kind is list:
        return [inner(item) for item in value]
    if kind is dict and all(type(k) is str and not k.startswith(_TAG) for k in value):
        return {key: inner(item) for key, item in value.items()}
    if kind not in _NAMES:
        raise TypeError(
            f"Cannot write {value!r}, of type {kind.__name__}. Convert it to text, a "
            "number, a date or a tuple of those, or remove it."
        )
    name = _NAMES[kind]
    return {_TAG + name: inner(_CODECS[name][1](value))}


def decode(value: Any, depth: int = 0) -> Any:
    check_depth(depth)
    if isinstance(value, list):
        return [decode(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    items = {key: decode(item, depth + 1) for key, item in value.items()}
    key = next(iter(items), "")
    if len(items) != 1 or not key.startswith(_TAG):
        return items
    try:
        return _CODECS[key.removeprefix(_TAG)][2](items[key])
    except OverflowError:
        raise ValueError(
            f"{str(value)[:80]} is too large for what it holds, or beyond the limit of "
            "its type. Correct it, or remove it."
        ) from None
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
        raise ValueError(f"{str(value)[:80]} is not a valid typed value.") from None


def parse(text: str | bytes) -> Any:
    """JSON, with errors that name the place."""
    try:
        return json.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}."
        ) from None


def check_nesting(text: str) -> None:
    """Before text with brackets goes to a parser that has no such limit."""
    if len(text) > 2 * MAX_DEPTH:
        depth = 0
        for mark in re.findall(r"""'[^']*'|"[^"]*"|[][(){}]""", text):
            depth += (mark in "([{") - (mark in ")]}")
            check_depth(depth)


def stand_ins(ids: Iterable[Hashable], fits: Callable[[Any], bool]) -> list[Any]:
    """Each id if a format can hold it, or else a text that no other id has."""
    values = [
        uid.item() if isinstance(uid, np.integer | np.str_) else uid for uid in ids
    ]
    taken = {uid for uid in values if fits(uid)}
    for position, uid in enumerate(values):
        if not fits(uid):
            text = (
                ascii(uid)
                if not isinstance(uid, frozenset)
                else ascii(sorted(uid, key=repr))
            )
            while text in taken:
                text += "_"
            taken.add(text)
            values[position] = text
    return values


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise _too_deep()


def _too_deep() -> ValueError:
    return ValueError(
        f"Values are nested beyond the limit of {MAX_DEPTH} levels. Flatten them."
    )
