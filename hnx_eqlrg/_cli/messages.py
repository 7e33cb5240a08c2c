"""The library's errors, warnings and advice, in the command's words."""

import ast
import logging
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import logger
from .arguments import FLOW_OPTIONS, flag

_OPTIONS = [
    *FLOW_OPTIONS,
    *("edge_col", "node_col", "source_col", "target_col", "id_col", "max_bytes"),
    *("format", "weight", "split", "directed", "encoding", "delimiter", "decimal"),
    *("comments", "sheet", "network"),
]
_PHRASES = {
    "largest_component(net) first": "--largest-component",
    "largest_component(net)": "--largest-component",
    "summary(spectrum=False)": "--no-spectrum",
    "positions=('lon', 'lat')": "--positions lon lat",
    "positions has no": "--positions has no",
    "positions puts": "--positions puts",
    "leave positions out": "leave --positions out",
    "omit path": "omit --data",
    "pass directed to read": "pass --directed or --no-directed",
}

# The library quotes all of a user's text but paths. A long one may be cut short.
_QUOTED = r"""'(?:[^'\\]|\\.)*(?:'|$)|"(?:[^"\\]|\\.)*(?:"|$)"""
_VALUE = rf"{_QUOTED}|True|False|None|-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?"
_NAME = "|".join(_OPTIONS)
_LONG_NAME = "|".join(name for name in _OPTIONS if "_" in name)
_START, _END = r"(?<![^\s(])", r"(?=[.,:;)]*(?:\s|$))"
# An option whose name is an ordinary word counts only where its place tells.
_OPTION = "|".join(
    [
        rf"{_START}(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})",
        rf"{_START}(?P<name>{_NAME})=(?P<value>{_VALUE})?{_END}",
        rf"{_START}(?:{_LONG_NAME}){_END}",
        rf"(?:^|(?<=: ))(?:{_NAME})(?= (?:must|is for|does not|belongs|applies) )",
        rf"(?:(?<=[Oo]mit |[Pp]ass |with )|(?<=[Rr]aise ))(?:{_NAME})(?=[.,]| or )",
        rf"(?<=smaller )(?:{_NAME})(?= than )",
    ]
)


class Messages:
    """Says each thing once, on one line of standard error."""

    def __init__(self, paths: Iterable[str]) -> None:
        self.advice: list[str] = []
        self._said: set[str] = set()
        names = sorted({n for path in paths for n in _spellings(path)}, key=len)
        own = "|".join(map(re.escape, reversed(names))) or "$"
        kept = rf"(?<!\w)(?:{_QUOTED})|{_START}(?:{own}){_END}"
        self._pattern = re.compile(rf"(?P<kept>{kept})|{_OPTION}")

    def reworded(self, message: object) -> str:
        """The message with options as flags, and the user's text and paths as given."""
        return " ".join(self._pattern.sub(_as_flag, str(message)).splitlines())

    def say(self, kind: str, message: object) -> None:
        line = f"hnx-eqlrg: {kind}: {self.reworded(message)}"
        if line not in self._said:
            self._said.add(line)
            print(line, file=sys.stderr)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Warnings are said at once, and advice after the table that it is about."""
        handler = _Collector(self.advice)
        propagate, logger.propagate = logger.propagate, False
        logger.addHandler(handler)
        try:
            with warnings.catch_warnings():
                if not sys.warnoptions:
                    warnings.simplefilter("always", UserWarning)
                warnings.showwarning = lambda text, *_, **__: self.say("warning", text)
                yield
        finally:
            logger.removeHandler(handler)
            logger.propagate = propagate
            for advice in self.advice:
                self.say("warning", advice)


class _Collector(logging.Handler):
    def __init__(self, texts: list[str]) -> None:
        super().__init__(logging.WARNING)
        self._texts = texts

    def emit(self, record: logging.LogRecord) -> None:
        self._texts.append(record.getMessage())


def _spellings(path: str) -> set[str]:
    """The ways in which a message may name a file or its folders."""
    forms = Path(path), Path(os.path.abspath(path)), Path(os.path.realpath(path))
    parts = [part for form in forms for part in (form, form.name, *form.parents)]
    return {path, *map(str, parts)} - {""}


def _as_flag(found: re.Match[str]) -> str:
    if found["kept"] is not None:
        return found[0]
    if found["phrase"]:
        return _PHRASES[found["phrase"]]
    name, value = found["name"] or found[0], found["value"]
    if value in (None, "True"):
        return flag(name)
    if value == "False" or (name, value) == ("weight", "None"):
        return flag(f"no_{name}")
    if value[0] in "'\"":
        try:
            value = shlex.quote(ast.literal_eval(value).replace("\t", r"\t"))
        except (SyntaxError, ValueError):
            return found[0]
    return f"{flag(name)} {value}"
