"""What GraphML and GEXF share: XML that is safe to parse, and its typed values."""

import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..._convert.values import MAX_DEPTH
from .source import Source
from .streams import decode

# Starts the tag of an element from another vocabulary, such as yEd's.
FOREIGN = "foreign-"

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_REQUIRED = {"node": ("id",), "edge": ("source", "target"), "endpoint": ("node",)}
_INTEGERS = ("int", "integer", "long", "short", "byte", "biginteger")
_FLOATS = ("float", "double", "bigdecimal")
# What Gephi and R write for a number or a truth value that is missing.
_MISSING = ("", "null", "NA")
# A file in which this can be read is not in UTF-16, whatever it says.
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.:-]+)""", re.I)


def graphs_in(source: Source, kind: str) -> tuple[Element, list[Element]]:
    """The root of the document, and the graphs at its top."""
    declared = _ENCODING.match(source.data)
    encoding = source.encoding or (declared[1].decode() if declared else None)
    root = _parse(decode(source.data, encoding).lstrip())
    if not (graphs := root.findall("graph")):
        raise ValueError(
            f"This is not {kind}: it has no <graph> inside <{kind.lower()}>."
        )
    return root, graphs


def _parse(text: str) -> Element:
    """The tree without namespaces.

    Refuses what would swell in memory, and what a reader would drop or invent.
    """
    builder, parser = TreeBuilder(), expat.ParserCreate()
    tags: list[str] = []
    own_prefix = ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal own_prefix
        prefix, _, tag = name.rpartition(":")
        if not tags:
            own_prefix = prefix
        if len(tags) >= MAX_DEPTH:
            raise ValueError(
                f"Elements are nested beyond the limit of {MAX_DEPTH} levels."
            )
        if prefix not in ("", own_prefix):
            tag = FOREIGN + tag
        for field in _REQUIRED.get(tag, ()):
            if field not in attributes:
                raise ValueError(
                    f"The {tag} in line {parser.CurrentLineNumber} has no {field}. "
                    f"Add it, or remove the {tag}."
                )
        tags.append(tag)
        builder.start(tag, attributes)

    def end(name: str) -> None:
        builder.end(tags.pop())

    def declaration(*parts: object) -> None:
        raise ValueError(
            "The file declares XML entities or attributes. Save it without them."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(
            f"This is not well-formed XML: {error}. Check that it is whole, and in the "
            "encoding that it declares (UTF-8 if none)."
        ) from None
    return builder.close()


def typed(text: str, kind: str | None, name: str) -> Any:
    """An attribute's value as the type that was declared for it; None if missing."""
    declared = (kind or "string").lower()
    if declared.removeprefix("vector_") not in (*_INTEGERS, *_FLOATS, "boolean"):
        return text
    if text.strip() in _MISSING:
        return None
    try:
        if declared.startswith("vector_"):  # As graph-tool writes them.
            item = declared.removeprefix("vector_")
            return [_scalar(part.strip(), item) for part in text.split(",")]
        return _scalar(text.strip(), declared)
    except (ValueError, KeyError, OverflowError):
        raise ValueError(
            f"The attribute {name!r} is declared as {kind}, but has the value "
            f"{text[:40]!r}. Correct one of them."
        ) from None


def _scalar(text: str, kind: str) -> float | bool:
    if kind == "boolean":
        return _TRUTH[text.lower()]
    if kind in _INTEGERS:
        with suppress(ValueError):
            return int(text)
    # graph-tool writes floats in hexadecimal, and some programs call 2.5 an integer.
    number = float.fromhex(text) if "0x" in text else float(text)
    return int(number) if kind in _INTEGERS and number.is_integer() else number
