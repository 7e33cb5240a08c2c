"""Explicit signatures and docstrings for functions that take a group of options."""

import difflib
import functools
import inspect
import textwrap
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from ._options import Option, declared, value_type

_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")


def takes_options(
    function: Callable[_Arguments, _Result],
) -> Callable[_Arguments, _Result]:
    """Spell out ``**options`` in the signature, and at ``{options}`` in the docstring.

    The function gets every option of its group, checked, or else at its default.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    options = declared(get_args(rest.annotation)[0])
    keywords = [
        inspect.Parameter(
            name, rest.KEYWORD_ONLY, default=option.default, annotation=kind
        )
        for name, (kind, option) in options.items()
    ]
    spelled = signature.replace(parameters=own + keywords)

    @functools.wraps(function)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if unknown := [name for name in kwargs if name not in spelled.parameters]:
            close = difflib.get_close_matches(unknown[0], spelled.parameters, 1)
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument "
                f"{unknown[0]!r}." + (f" Did you mean {close[0]!r}?" if close else "")
            )
        for name, (_, option) in options.items():
            value = kwargs.setdefault(name, option.default)
            if option.check and value is not option.default:
                option.check(name, value)
        return function(*args, **kwargs)

    entries = "\n".join(_entry(name, *option) for name, option in options.items())
    checked.__doc__ = (inspect.getdoc(function) or "").replace("{options}", entries)
    checked.__signature__ = spelled  # type: ignore[attr-defined]
    return checked


def _entry(name: str, kind: Any, option: Option) -> str:
    note = "optional" if option.default is None else f"default {option.default!r}"
    text = textwrap.fill(" ".join(option.doc.split()), 80, break_on_hyphens=False)
    return f"{name} : {_type_name(kind)}, {note}\n{textwrap.indent(text, '    ')}"


def _type_name(kind: Any) -> str:
    """A type in the words of a NumPy docstring, which lists choices in braces."""
    if get_origin(kind) is Literal:
        return "{" + ", ".join(f'"{choice}"' for choice in get_args(kind)) + "}"
    if get_origin(kind) in (Union, UnionType):
        parts = [part for part in get_args(kind) if part is not NoneType]
        return " or ".join(map(_type_name, parts))
    return value_type(kind).__name__
