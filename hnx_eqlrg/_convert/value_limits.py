"""Typed values that a few bytes of JSON could make arbitrarily large or slow."""

import datetime as dt
import decimal
import fractions
import re
from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

# As `dtype.str` spells them. Anything else could have fields or a shape of its own.
_DTYPE = re.compile(r"[<>|=]?[biufcmMOSUVT]\d{0,10}(?:\[\w{1,12}\])?|StringDType\(\)")
_NUMBERS = (bool, int, float, complex)
_TIMES = (int, type(None), dt.date, dt.timedelta)
_ITEMS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys("biufc", _NUMBERS),
    **dict.fromkeys("mM", _TIMES),
    **dict.fromkeys("SV", (bytes,)),
    **dict.fromkeys("UT", (str,)),
}
# An array of fixed width may be this many times as large as the text that it holds.
_SWELLING = 256
# Beyond this many bytes, a width that no item needs is taken for an attack.
_PADDING = 2**26


def to_array(parts: list[Any]) -> Any:
    """An array, or a scalar: indexing an array without axes by () gives one."""
    name, content, *shape = parts
    if not _DTYPE.fullmatch(name):
        raise ValueError(name)
    dtype = np.dtype("T" if name.startswith("String") else name)
    if shape and dtype.kind == "O":
        return np.fromiter(content, dtype).reshape(*shape)
    items = [] if dtype.kind == "O" else list(_leaves(content))
    if not all(isinstance(item, _ITEMS[dtype.kind]) for item in items):
        raise TypeError(name)
    if dtype.kind in "SUV":
        dtype = _affordable(dtype, [len(item) for item in items] or [0])
    array = np.array(content, dtype=dtype)
    return array.reshape(*shape) if shape else array[()]


def to_decimal(text: str) -> decimal.Decimal:
    value = decimal.Decimal(str.strip(text))
    if abs(value.adjusted()) > 999_999:  # The range of Python's own arithmetic.
        raise OverflowError(text)
    return value


def to_fraction(parts: list[Any]) -> fractions.Fraction:
    """From two integers only: the text "1e999999999" would be multiplied out."""
    numerator, denominator = parts
    return fractions.Fraction(int.__index__(numerator), int.__index__(denominator))


def to_timestamp(parts: list[Any]) -> pd.Timestamp:
    text, zone = parts
    time = pd.Timestamp(str.strip(text))
    # pandas would open any path that follows "dateutil/".
    if not isinstance(zone, str | ZoneInfo | None) or str(zone).startswith("dateutil/"):
        raise ValueError(zone)
    return time.tz_convert(zone) if zone else time


def _leaves(content: object) -> Iterator[Any]:
    if isinstance(content, list):
        for item in content:
            yield from _leaves(item)
    else:
        yield content


def _affordable(dtype: np.dtype, lengths: list[int]) -> np.dtype:
    """A type that holds the same items, without memory out of all proportion."""
    budget = _SWELLING * (sum(lengths) + len(lengths) + 4)
    width = dtype.itemsize or 4 * max(lengths)
    if width * len(lengths) <= budget:
        return dtype
    narrow = np.dtype(f"{dtype.kind}{max(*lengths, 1)}")
    if (width - narrow.itemsize) * len(lengths) > _PADDING:
        raise OverflowError(dtype)
    return narrow if narrow.itemsize * len(lengths) <= budget else np.dtype(object)
