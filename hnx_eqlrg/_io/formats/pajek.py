"""Pajek's networks and projects.

NetworkX's reader knows neither two modes nor lists, and merges equal labels.
"""

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from ..._convert.build import graph_from_links, hypergraph_from_links
from ..._core.network import Network, Properties, links_of, vertex_count
from ..parsing.numbered import Line, NumberLines, check_count, counts_in, data_lines
from ..parsing.numerals import is_number
from ..parsing.source import Source
from .gml import unescaped

SIGNATURE = re.compile(
    r"(?:\s*+(?:%|\*network\b)[^\n]*+)*+\s*\*vertices\s+\d", re.IGNORECASE
)

_HEADING = re.compile(r"\*\s*(\w*)\s*(.*)")
_VERTEX = re.compile(r'(\d{1,30})(?:\s+(?:"(.*?)"(?!\S)|(\S+)).*)?')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_OTHERS = ("network", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    kind: str
    heading: Line  # What follows the kind.
    lines: list[Line]


def read(source: Source) -> Network:
    """The labels are the ids if all vertices have one and no two the same.

    Two modes make a hypergraph. Partitions and vectors become node properties.
    """
    sections = list(_sections(source))
    listed = [section for section in sections if section.kind == "vertices"]
    if len(listed) != 1:
        raise ValueError(
            f"The file has {len(listed)} networks that start with *Vertices. Save one."
        )
    size, *modes = counts_in(listed[0].heading, "vertices [first-mode]")
    source.check_declared(size)
    split = modes[0] if modes else 0
    if split > size:
        raise ValueError(f"The first mode has {split:,} of only {size:,} vertices.")
    nodes = _nodes(listed[0], sections, size)
    ids = np.array(
        _ids(nodes[:split], 1) + _ids(nodes[split:], split + 1), dtype=object
    )
    found = [
        (section.kind, *_links(section, size, split, source))
        for section in sections
        if section.kind in _LINKS and section.lines
    ]
    kinds = {kind.removesuffix("list") for kind, *_ in found}
    directed = not split and bool(kinds - {"edges"})
    parts = [(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))]
    for kind, tails, heads, weights in found:
        parts.append((tails, heads, weights))
        if directed and kind.startswith("edges"):
            parts.append((heads, tails, weights * (tails != heads)))
    tails, heads, weights = map(np.concatenate, zip(*parts, strict=True))
    if not split:
        return graph_from_links(
            ids[tails],
            ids[heads],
            weights,
            directed=directed,
            mirrored_once=directed and "arcs" not in kinds,
            node_properties=dict(zip(ids, nodes, strict=True)),
        )
    if (within := np.flatnonzero((tails < split) == (heads < split))).size:
        raise ValueError(
            f"The link {tails[within[0]] + 1} {heads[within[0]] + 1} lies within one "
            "of the two modes. Remove it, or the second number after *Vertices."
        )
    return hypergraph_from_links(
        ids[np.minimum(tails, heads)],
        ids[np.maximum(tails, heads)],
        weights,
        vertex_properties=dict(zip(ids[:split], nodes[:split], strict=True)),
        hyperedge_properties=dict(zip(ids[split:], nodes[split:], strict=True)),
    )


def write(network: Network) -> bytes:
    modes = f" {vertex_count(network)}" if network.is_hypergraph else ""
    lines = [f"*Vertices {network.n_nodes}{modes}"]
    for number, uid in enumerate(network.ids, 1):
        label = re.sub(r'["\\\r\n]|&(?=#?\w+;)', lambda m: f"&#{ord(m[0])};", str(uid))
        lines.append(f'{number} "{label}"')
    lines.append("*Arcs" if network.directed else "*Edges")
    links = zip(*(part.tolist() for part in links_of(network)), strict=True)
    lines += (f"{i + 1} {j + 1} {weight}" for i, j, weight in links)
    return "".join(f"{line}\n" for line in lines).encode()


def _sections(source: Source) -> Iterator[_Section]:
    section = _Section("network", (0, ""), [])
    for number, text in data_lines(source.lines()):
        if not (heading := text[0] == "*" and _HEADING.fullmatch(text)):
            if section.kind == "network":
                raise ValueError(
                    f"Line {number} comes before *Vertices. Start it with % if it is a "
                    "comment, or pass format='edges' for a plain list of pairs."
                )
            section.lines.append((number, text))
            continue
        kind = heading[1].lower()
        if kind not in ("vertices", *_LINKS, *_VALUES, *_OTHERS):
            raise ValueError(f"Line {number} starts the unknown section {text[:40]!r}.")
        # A partition or the like counts its vertices again.
        if (
            kind != "vertices"
            or section.kind not in (*_VALUES, *_OTHERS[1:])
            or section.lines
        ):
            yield section
            section = _Section(kind, (number, heading[2]), [])
    yield section


def _nodes(vertices: _Section, sections: list[_Section], size: int) -> list[Properties]:
    nodes: list[Properties] = [{} for _ in range(size)]
    for number, text in vertices.lines:
        if not (vertex := _VERTEX.fullmatch(text)) or not 1 <= int(vertex[1]) <= size:
            raise ValueError(
                f"Line {number} is {text[:40]!r}, but a vertex starts with its number, "
                f"from 1 to {size:,}."
            )
        own = nodes[int(vertex[1]) - 1]
        if "label" in own:
            raise ValueError(
                f"Line {number} lists the vertex {vertex[1]} a second time."
            )
        if label := vertex[2] or vertex[3]:
            own["label"] = unescaped(label)
    for kind, (_, name), lines in sections:
        if kind in _VALUES:
            values = NumberLines(lines).numbers.values
            check_count(len(values), size, f"vertices for the {kind} {name}")
            for own, value in zip(nodes, values.tolist(), strict=True):
                whole = kind == "partition" and value.is_integer()
                own[name.strip('"') or kind] = int(value) if whole else value
    return nodes


def _ids(nodes: list[Properties], first: int) -> list[Hashable]:
    if len({own["label"] for own in nodes if "label" in own}) == len(nodes):
        return [own.pop("label") for own in nodes]
    return list(range(first, first + len(nodes)))


def _links(
    section: _Section, size: int, split: int, source: Source
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tails and heads from 0, and weights."""
    if section.kind == "matrix":
        cells = NumberLines(section.lines).numbers
        check_count(len(cells.values), (split or size) * (size - split), "matrix cells")
        places = np.flatnonzero(cells.values)
        tails, columns = np.divmod(places, size - split)
        return tails, columns + split, cells[places].weights(source.weighted)
    if section.kind.endswith("list"):
        table = NumberLines(section.lines)
        others = table.columns > 0
        tails = table.column(0).nodes(size)[table.rows[others]]
        return tails - 1, table.numbers[others].nodes(size) - 1, np.ones(len(tails))
    table = NumberLines((number, _link(text)) for number, text in section.lines)
    table.require(table.widths == 3, "two vertices")
    tails, heads = (table.column(k).nodes(size) - 1 for k in (0, 1))
    return tails, heads, table.column(2).weights(source.weighted)


def _link(text: str) -> str:
    """Two vertices and a weight, without a relation before or a style after them."""
    words = text.split(maxsplit=4)
    if words[0].endswith(":"):
        del words[0]
    if len(words) == 2 or (len(words) > 2 and not _is_weight(words[2])):
        words[2:] = ["1"]
    return " ".join(words[:3])


def _is_weight(word: str) -> bool:
    return is_number(word) or word.lower() in ("nan", "inf") or word[0].isdigit()
