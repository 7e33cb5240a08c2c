"""What GraphML and GEXF share: XML that is safe to parse, and its typed values."""

import codecs
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..._convert.values import MAX_DEPTH
from .streams import decode

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_REQUIRED = {"node": ("id",), "edge": ("source", "target")}


def as_declared(data: bytes) -> bytes:
    """Editors that save as UTF-16 leave the declared encoding as it was."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return re.sub(r"^\s*<\?xml[^>]*>", "", decode(data)).encode()
    return data.lstrip()


def parse(data: bytes, *, without: str | None = None) -> Element:
    """The tree without namespaces, less the elements that are named `without`.

    Refuses what would swell in memory, and what a reader would drop or invent.
    """
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = graphs = skipped = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, graphs, skipped
        tag = name.rpartition(":")[2]
        depth += 1
        graphs += tag == "graph"
        if depth > MAX_DEPTH:
            raise ValueError(
                f"Elements are nested beyond the limit of {MAX_DEPTH} levels."
            )
        if graphs > 1:
            raise ValueError(
                "The file holds several or nested graphs. Save one flat graph."
            )
        for field in _REQUIRED.get(name, ()):
            if field not in attributes:
                raise ValueError(
                    f"The {name} in line {parser.CurrentLineNumber} has no {field}. "
                    f"Add it, or remove the {name}."
                )
        if skipped or (tag == without and depth > 1):
            skipped += 1
        else:
            builder.start(tag, attributes)

    def end(name: str) -> None:
        nonlocal depth, skipped
        depth -= 1
        if skipped:
            skipped -= 1
        else:
            builder.end(name.rpartition(":")[2])

    def text(content: str) -> None:
        if not skipped:
            builder.data(content)

    def declaration(*parts: object) -> None:
        raise ValueError(
            "The file declares XML entities or attributes. Save it without them."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = text, True
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(
            f"This is not well-formed XML: {error}. Check that it is whole, and in the "
            "encoding that it declares (UTF-8 if none)."
        ) from None
    return builder.close()


def typed(text: str, kind: str | None, name: str) -> str | float | bool:
    """An attribute's value as the type that was declared for it."""
    try:
        match kind and kind.lower():
            case "int" | "integer" | "long" | "short" | "byte" | "biginteger":
                return int(text)
            case "float" | "double" | "bigdecimal":
                return float(text)
            case "boolean":
                return _TRUTH[text.strip().lower()]
    except (ValueError, KeyError):
        raise ValueError(
            f"The attribute {name!r} is declared as {kind}, but has the value "
            f"{text[:40]!r}. Correct one of them."
        ) from None
    return text
