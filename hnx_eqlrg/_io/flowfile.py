"""A saved flow: a zip archive of `flow.json` and raw arrays; see docs/files.md."""

import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._convert import Origin
from .._core.annotations import Aggregate
from .._core.coarsen import SCHEMES, Partition
from .._core.files import atomic_write
from .._core.hierarchy import Hierarchy, Step
from .._core.ids import object_array
from .._core.network import Annotations, Network
from . import values
from .streams import DAMAGE, check_size

VERSION = 1

_FORMAT = "hnx-eqlrg flow"
_HEADER = "flow.json"


def save(
    path: Path, hierarchy: Hierarchy, origin: Origin, aggregate: Aggregate | None
) -> None:
    if any(callable(how) for how in (aggregate or {}).values()):
        raise TypeError(
            "A flow whose aggregate holds a function cannot be saved without pickle. "
            "Use a name such as 'sum', or write a level's network instead."
        )
    base, own = hierarchy.base, hierarchy.base._annotations
    header = {
        "format": _FORMAT,
        "version": VERSION,
        "scheme": hierarchy.scheme,
        "library": origin.library,
        "weight": origin.weight,
        "aggregate": None if aggregate is None else dict(aggregate),
        "directed": bool(base.directed),
        "n_vertices": base._n_vertices,
        "has_mass": base._has_mass,
        "steps": [[float(step.t_c), float(step.cut)] for step in hierarchy.steps],
        "ids": base.ids.tolist(),
        "members": [[row, list(members)] for row, members in own.members.items()],
        "nodes": [[row, properties] for row, properties in own.nodes.items()],
        "links": [[i, j, properties] for (i, j), properties in own.links.items()],
        "network": own.network,
    }
    integers = {"indptr": base.adjacency.indptr, "indices": base.adjacency.indices}
    for number, step in enumerate(hierarchy.steps):
        integers[f"parent-{number}"], integers[f"namesake-{number}"] = step.partition
    parts = {
        _HEADER: json.dumps(values.encode(header)).encode(),
        "weights": base.adjacency.data.astype("<f8").tobytes(),
        "mass": base.mass.astype("<f8").tobytes(),
    }
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal flows give equal files.
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        for name, array in integers.items():
            data = np.diff(array, prepend=0).astype("<i4").tobytes()
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def load(path: Path, max_bytes: int) -> tuple[Hierarchy, Origin, Aggregate | None]:
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                check_size(
                    sum(part.file_size for part in archive.infolist()), max_bytes
                )
                header = values.parse(archive.read(_HEADER))
                _check_version(header)
                header = values.decode(header)
                origin = Origin(header["library"], header["weight"])
                return _hierarchy(archive, header), origin, header["aggregate"]
        except (*DAMAGE, LookupError, TypeError, OSError, RuntimeError) as error:
            raise ValueError(
                f"This is not a saved flow, or it is damaged or cut short ({error}). "
                "Copy it again; to read a network, use read."
            ) from None


def _check_version(header: dict[str, Any]) -> None:
    _require(header["format"] == _FORMAT and header["version"] >= 1, "format")
    if header["version"] > VERSION:
        raise ValueError(
            f"This flow has format version {header['version']}, which is newer than "
            f"this release's {VERSION}. Upgrade hnx-eqlrg to open it."
        )


def _hierarchy(archive: zipfile.ZipFile, header: dict[str, Any]) -> Hierarchy:
    def integers(name: str, limit: int) -> np.ndarray:
        array = np.cumsum(np.frombuffer(archive.read(name), "<i4"), dtype=np.int32)
        _require(((array >= 0) & (array < limit)).all(), name)
        return array

    def floats(name: str, count: int) -> np.ndarray:
        array = np.frombuffer(archive.read(name), "<f8").astype(float)
        _require(len(array) == count and (np.isfinite(array) & (array > 0)).all(), name)
        return array

    # Compiled code does not check bounds, so everything it will index is checked here.
    size = len(header["ids"])
    indices = integers("indices", size)
    indptr = integers("indptr", len(indices) + 1)
    _require(len(indptr) == size + 1 and (np.diff(indptr) >= 0).all(), "indptr")
    _require(header["scheme"] in SCHEMES, "scheme")
    base = Network._new(
        sparse.csr_array(
            (floats("weights", len(indices)), indices, indptr), (size, size)
        ),
        object_array(header["ids"]),
        n_vertices=header["n_vertices"],
        mass=floats("mass", size) if header["has_mass"] else None,
        directed=header["directed"],
        annotations=Annotations(
            {row: tuple(members) for row, members in header["members"]},
            dict(header["nodes"]),
            {(i, j): properties for i, j, properties in header["links"]},
            header["network"],
        ),
    )
    steps = []
    for number, (t_c, cut) in enumerate(header["steps"]):
        namesake = integers(f"namesake-{number}", size)
        parent = integers(f"parent-{number}", len(namesake))
        _require(len(parent) == size, f"step {number}")
        _require((parent[namesake] == np.arange(len(namesake))).all(), f"step {number}")
        steps.append(Step(Partition(parent, namesake), t_c, cut))
        size = len(namesake)
    return Hierarchy(base, steps, header["scheme"])


def _require(condition: object, part: str) -> None:
    if not condition:
        raise zipfile.BadZipFile(f"inconsistent {part}")
