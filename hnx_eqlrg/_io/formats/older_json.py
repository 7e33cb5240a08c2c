"""The JSON that XGI and hypergraphx wrote before HIF."""

from collections.abc import Hashable
from typing import Any

from ..._convert import values
from ..._convert.members import from_members, with_ends, with_listed_weights
from ..._core.network import Network, Properties
from ..._core.weighting import with_hyperedge_weights
from ..parsing.source import Source
from .hif import warn_of_no_listed_weights

_HEADER = {"hypergraph_type", "hypergraph_metadata"}


def json_format(source: Source) -> str:
    """All three formats end in .json, so their keys tell them apart."""
    document = source.document
    if isinstance(document, dict) and "incidences" not in document:
        return "xgi" if "edge-dict" in document else "hif"
    first = document[0] if isinstance(document, list) and document else None
    if isinstance(first, str) and first.startswith("{"):
        return "hypergraphx"
    is_record = isinstance(first, dict) and first.keys() & {*_HEADER, "type"}
    return "hypergraphx" if is_record else "hif"


def read_xgi(source: Source) -> Network:
    """Ids are text, as the keys of JSON are."""
    document = _object(values.decode(source.document), "The top level")
    groups = _object(document.get("edge-dict"), "edge-dict")
    vertices, hyperedges = (
        {
            uid: _object(own, f"{part} of {uid!r}")
            for uid, own in _object(document.get(part, {}), part).items()
        }
        for part in ("node-data", "edge-data")
    )
    network = from_members(
        {
            uid: list(map(str, _ids(ids, f"edge {uid!r}")))
            for uid, ids in groups.items()
        }.items(),
        vertex_properties=vertices,
        hyperedge_properties=hyperedges,
        attributes=_object(document.get("hypergraph-data", {}), "hypergraph-data"),
    )
    if source.weighted:
        warn_of_no_listed_weights(network)
    return with_listed_weights(network, source.weighted)


def read_hypergraphx(source: Source) -> Network:
    """Hyperedges are numbered from 0, and their weights multiply their incidences."""
    if not isinstance(source.document, list):
        raise ValueError("The top level must be a list of records.")
    vertices: dict[Hashable, Properties] = {}
    hyperedges: dict[Hashable, Properties] = {}
    groups: list[list[Hashable] | dict[Hashable, Properties]] = []
    header: Properties = {}
    for number, item in enumerate(source.document):
        place = f"record {number}"
        # Early versions wrote each record as text.
        plain = values.parse(item) if isinstance(item, str) else item
        record = _object(values.decode(plain), place)
        own = _object(record.get("metadata") or {}, f"The metadata of {place}")
        if record.get("type") == "node":
            (uid,) = _ids([record.get("idx", record.get("name"))], place)
            vertices[uid] = own
        elif record.get("type") == "edge":
            members = record.get("interaction", record.get("name"))
            if header.get("hypergraph_type") == "DirectedHypergraph":
                tail, head = (
                    members
                    if isinstance(members, list) and len(members) == 2
                    else (None, None)
                )
                groups.append(with_ends(_ids(tail, place), _ids(head, place)))
            else:
                groups.append(_ids(members, place))
            listed = {"weight": record["weight"]} if "weight" in record else {}
            hyperedges[len(hyperedges)] = own | listed
        elif record.keys() & _HEADER:
            header |= record
        else:
            raise ValueError(
                f"In hypergraphx's JSON, {place} must have the type 'node' or 'edge'."
            )
    metadata = _object(header.get("hypergraph_metadata", {}), "hypergraph_metadata")
    weighted = metadata.get("weighted", True) and source.weighted
    for own in hyperedges.values():
        if not source.weighted or own.get("weight") is None:
            own.pop("weight", None)
    network = from_members(
        enumerate(groups),
        vertex_properties=vertices,
        hyperedge_properties=hyperedges,
        attributes={k: v for k, v in metadata.items() if k not in ("weighted", "type")},
    )
    weighted = weighted and any("weight" in own for own in hyperedges.values())
    return with_hyperedge_weights(network, "weight" if weighted else None)


def _object(value: object, place: str) -> Properties:
    if not isinstance(value, dict):
        raise ValueError(f"{place} is {repr(value)[:60]}, but it must be an object.")
    return value


def _ids(value: Any, place: str) -> list[Hashable]:
    if not isinstance(value, list) or not set(map(type, value)) <= {str, int, float}:
        raise ValueError(
            f"The nodes of {place} are {repr(value)[:60]}, but they must be a list of "
            "texts or numbers."
        )
    return value
