"""A folder of finished realizations: `parameters.json`, and a JSON file for each."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._convert import as_network
from .._core.files import atomic_write
from .._core.network import links_of, vertex_count
from .._core.options import InputOptions, ModelOptions, selected

Tables = dict[str, pd.DataFrame]

_VERSION = 1
_FORMAT = "hnx-eqlrg ensemble"


class Checkpoint:
    """Each file appears whole or not at all, so a kill loses only work in progress."""

    def __init__(
        self, folder: str | os.PathLike[str], parameters: dict[str, Any]
    ) -> None:
        self._folder = Path(folder)
        path = self._folder / "parameters.json"
        text = json.dumps(
            {"format": _FORMAT, "version": _VERSION} | parameters, default=_plain
        )
        if path.exists():
            self._check(_read(path), json.loads(text))
            return
        if any(self._folder.glob("realization-*.json")):
            raise ValueError(
                f"{self._folder} has realizations but no parameters.json, so their "
                "origin is unknown. Use another checkpoint folder."
            )
        self._folder.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(text.encode())

    def load(self, n: int) -> dict[int, Tables]:
        """Those of the first `n` realizations that are finished."""
        paths = {index: self._path(index) for index in range(n)}
        return {
            index: {
                name: pd.DataFrame(columns) for name, columns in _read(path).items()
            }
            for index, path in paths.items()
            if path.exists()
        }

    def save(self, index: int, tables: Tables) -> None:
        content = {name: table.to_dict("list") for name, table in tables.items()}
        with atomic_write(self._path(index)) as file:
            file.write(json.dumps(content).encode())

    def _path(self, index: int) -> Path:
        return self._folder / f"realization-{index:06}.json"

    def _check(self, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
        # An option that a release did not know had its default there.
        stored, wanted = (
            dict(selected(ModelOptions, {})) | both | both.get("options", {})
            for both in (stored, wanted)
        )
        changed = [k for k in wanted if k != "options" and stored.get(k) != wanted[k]]
        if changed:
            raise ValueError(
                f"The checkpoint in {self._folder} was made with other parameters; it "
                f"differs in {', '.join(changed)}. Use those, or another folder."
            )


def fingerprint(make: Callable[[int], Any], n: int, options: ModelOptions) -> str:
    """A hash of the first realization that can be made.

    It changes with the model and its parameters, however `make` is written.
    """
    for index in range(n):
        with suppress(Exception):  # The run itself reports a failure, with its seed.
            network = as_network(make(index), **selected(InputOptions, options))
            digest = hashlib.sha256(
                repr((vertex_count(network), network.directed)).encode()
            )
            for part in (*links_of(network), network.mass):
                digest.update(part.astype("<f8").tobytes())
            return digest.hexdigest()
    raise ValueError("make failed for every seed. Run without checkpoint to see why.")


def _plain(value: Any) -> float | int:
    return int(value) if isinstance(value, np.integer) else float(value)


def _read(path: Path) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    raise ValueError(f"The checkpoint file {path} is damaged. Delete it and run again.")
