"""GML, the Graph Modelling Language.

NetworkX writes it. Its reader refuses repeated edges, and takes 1e-07, as igraph writes
that number, for 1.
"""

import html
import re
import sys
from collections.abc import Hashable
from typing import Any

from ..._convert.values import check_depth
from ..._core.network import Network, Properties
from ..parsing.attributes import Edge, bundle_misfits, from_records, portable
from ..parsing.source import Source

SIGNATURE = re.compile(
    r"(?:\s*+(?:#[^\n]*+|(?:Creator|Version)\s[^\n]*+))*+\s*graph\s*\["
)

_KEY = re.compile(r"[A-Za-z]\w*", re.ASCII)
_SPACE = r"\s*+(?:#[^\r\n]*+\s*+)*+"
# A key with its value or an opening bracket, or else any one character.
_ENTRY = re.compile(
    rf'{_SPACE}(?:([^\W\d][\w.-]*+){_SPACE}(\[|"[^"]*+"|[^\s[\]"]++)|(\S)|\Z)'
)
_ENTITY = re.compile(r"&#(\d{1,7});|&#?\w{1,32};")
_RESERVED = (
    "id",
    "label",
    "source",
    "target",
    "key",
    "node",
    "edge",
    "directed",
    "multigraph",
)
# NetworkX's way to tell a list of one item from that item.
_LIST_START = "_networkx_list_start"


class _Repeated(list[Any]):
    """The values of a key that occurs more than once."""


def read(source: Source) -> Network:
    """The labels are the ids if all nodes have one and no two the same."""
    graphs = _blocks(_parse(source.text), "graph")
    if not graphs:
        raise ValueError("The file holds 0 graphs. GML needs one 'graph ['.")
    names = [own.get("name", own.get("label")) for own in graphs]
    graph = graphs[source.chosen([name and str(name) for name in names])]
    directed = str(graph.pop("directed", 0)).lower() not in ("0", "0.0", "false")
    graph.pop("multigraph", None)
    nodes: dict[Hashable, Properties] = {}
    for number, own in enumerate(_blocks(graph, "node"), 1):
        uid = own.pop("id", None)
        if not isinstance(uid, int | str) or uid in nodes:
            raise ValueError(
                f"Node number {number} has the id {uid!r}. Give it its own."
            )
        nodes[uid] = own
    labels = [own.get("label") for own in nodes.values()]
    usable = {label for label in labels if isinstance(label, int | str) and label != ""}
    named = len(usable) == len(nodes)
    ids = {uid: own.pop("label") if named else uid for uid, own in nodes.items()}
    edges = []
    for number, own in enumerate(_blocks(graph, "edge"), 1):
        ends = own.pop("source", None), own.pop("target", None)
        for role, end in zip(("source", "target"), ends, strict=True):
            if not isinstance(end, int | str) or end not in ids:
                raise ValueError(
                    f"Edge number {number} has the {role} {end!r}, which is no node's "
                    "id. Correct it, or add the node."
                )
        # Gephi states the direction of each edge.
        is_arc = own.pop("directed") if own.get("directed") in (0, 1) else directed
        edges.append(Edge(ids[ends[0]], ids[ends[1]], own, bool(is_arc)))
    nodes = {ids[uid]: own for uid, own in nodes.items()}
    return from_records(nodes, edges, graph, source, directed=directed, also=["value"])


def write(network: Network) -> bytes:
    import networkx as nx

    graph = portable(network)
    _bundle([own for _, own in graph.nodes(data=True)])
    _bundle([own for *_, own in graph.edges(data=True)])
    _bundle([graph.graph])
    return "".join(f"{line}\n" for line in nx.generate_gml(graph)).encode()


def _bundle(tables: list[Properties]) -> None:
    """NetworkX would write a truth value as a number, and a large integer as text."""
    unfit = set(_RESERVED) | {
        name
        for own in tables
        for name, value in own.items()
        if isinstance(value, bool) or (isinstance(value, int) and abs(value) >= 2**31)
    }
    bundle_misfits(
        tables, lambda name, _: name not in unfit and bool(_KEY.fullmatch(name))
    )


def _parse(text: str) -> Properties:
    stack: list[tuple[str, Properties]] = [("", {})]
    for entry in _ENTRY.finditer(text):
        key, word, other = entry.groups()
        if word == "[":
            stack.append((key, {}))
            check_depth(len(stack))
        elif word:
            _add(stack[-1][1], sys.intern(key), _value(word))
        elif other == "]" and len(stack) > 1:
            key, block = stack.pop()
            if key != "graph":
                block |= {k: list(v) for k, v in block.items() if type(v) is _Repeated}
            _add(stack[-1][1], key, block)
        elif other:
            line = text.count("\n", 0, entry.end()) + 1
            raise ValueError(
                f"Line {line} has {text[entry.end() - 1 :][:30]!r} where GML needs a "
                "key and a value. Check the quotation marks and brackets."
            )
    if len(stack) > 1:
        raise ValueError(
            f"The bracket of {stack[-1][0]!r} never closes. The file is cut short."
        )
    return stack[0][1]


def _add(block: Properties, key: str, value: object) -> None:
    if key not in block:
        block[key] = _Repeated() if value == _LIST_START else value
    elif type(block[key]) is _Repeated:
        block[key].append(value)
    else:
        block[key] = _Repeated([block[key], value])


def _value(word: str) -> str | float:
    if word[0] == '"':
        return unescaped(word[1:-1])
    try:
        return int(word) if word.lstrip("+-").isdecimal() else float(word)
    except ValueError:
        return word


def unescaped(text: str) -> str:
    """Unlike in HTML, an entity needs its semicolon and a code is that character."""

    def character(entity: re.Match[str]) -> str:
        if entity[1] and int(entity[1]) <= sys.maxunicode:
            return chr(int(entity[1]))
        return html.unescape(entity[0])

    return _ENTITY.sub(character, text) if "&" in text else text


def _blocks(parent: Properties, key: str) -> list[Properties]:
    """Take out all the values of a key. Other repeated keys become plain lists."""
    found = parent.pop(key, [])
    parent |= {k: list(v) for k, v in parent.items() if type(v) is _Repeated}
    blocks = found if isinstance(found, list) else [found]
    if not all(isinstance(block, dict) for block in blocks):
        raise ValueError(f"The key {key!r} needs brackets after it: {key} [ ... ].")
    return blocks
