"""Compiled kernels on disk, never out of date and never the reason for a failure.

A compiled kernel contains the kernels that it calls and the constants that it reads,
but Numba would look only at the kernel's own file.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
from numba.core import caching, serialize

from .atomic_files import atomic_write

_PACKAGE = __name__.partition(".")[0]

# Read on import, since an upgrade may replace the files under a running program.
_sources: dict[str, bytes] = {}


class KernelCache(caching.FunctionCache):
    """Numba chooses the folder and serializes; `_Files` replaces its index."""

    def __init__(self, function: Callable[..., object], options: object) -> None:
        super().__init__(function)
        _sources[function.__module__] = _source(function.__module__)
        self._cache_file = _Files(Path(self.cache_path), function, options)

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(OSError):  # A full disk costs only another compilation.
            super().save_overload(sig, data)


class _Files:
    """A file for each signature and processor, which a newer version overwrites.

    It starts with a checksum of its content and of all that went into it. So one
    comparison finds a file that is stale, truncated or otherwise damaged.
    """

    def __init__(
        self, folder: Path, function: Callable[..., object], options: object
    ) -> None:
        self._folder, self._function, self._options = folder, function, options

    def load(self, key: tuple[object, ...]) -> object:
        with suppress(OSError):
            content = self._path(key).read_bytes()
            checksum, payload = content[:32], content[32:]
            if checksum == self._checksum(key, payload):
                return pickle.loads(payload)
        return None

    def save(self, key: tuple[object, ...], data: object) -> None:
        payload = serialize.dumps(data)
        with atomic_write(self._path(key)) as file:
            file.write(self._checksum(key, payload) + payload)

    def _path(self, key: tuple[object, ...]) -> Path:
        signature, processor, _ = key
        target = repr((signature, processor, sys.implementation.cache_tag))
        module = self._function.__module__.rpartition(".")[2]
        digest = hashlib.sha256(target.encode()).hexdigest()[:16]
        return self._folder / f"{module}.{self._function.__name__}.{digest}.nbc"

    def _checksum(self, key: tuple[object, ...], payload: bytes) -> bytes:
        tools = sys.version, numba.__version__, np.__version__, self._options
        digest = hashlib.sha256(repr((key, tools)).encode())
        for part in _ingredients(sys.modules[self._function.__module__], set()):
            digest.update(part)
        digest.update(payload)
        return digest.digest()


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[bytes]:
    """The source of a module with kernels, and all that they can use of others.

    Constants and named tuples count by value, so other edits to their files are free.
    """
    if module in seen or module.__name__.partition(".")[0] not in (_PACKAGE, *_sources):
        return
    seen.add(module)
    yield _sources.get(module.__name__, b"")
    for name, value in list(vars(module).items()):
        if name.startswith("__"):
            continue
        if isinstance(value, ModuleType):
            yield from _ingredients(value, seen)
        elif type(value).__module__.startswith(("numba", _PACKAGE)) and callable(value):
            home = value.__module__  # Of a kernel or an intrinsic.
            if home.startswith(_PACKAGE) and home not in _sources:
                _sources[home] = _source(home)
            yield from _ingredients(sys.modules[home], seen)
        elif frozen := _frozen(value):
            yield name.encode() + frozen


def _frozen(value: object) -> bytes:
    """What compiled code would keep of a global, if anything."""
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape)).encode() + value.tobytes()
    if isinstance(value, tuple):
        return b",".join(map(_frozen, value))
    if isinstance(value, type) and hasattr(value, "_fields"):
        inner = tuple(value.__annotations__.values())
        return repr(value._fields).encode() + _frozen(inner)
    if isinstance(value, int | float | complex | str | np.generic):
        return repr(value).encode()
    return b""


def _source(name: str) -> bytes:
    module = sys.modules[name]
    content = module.__loader__.get_data(module.__file__)  # type: ignore[union-attr]
    return hashlib.sha256(content).digest()
