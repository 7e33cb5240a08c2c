"""Compiled kernels on disk, never out of date and never the reason for a failure.

A compiled kernel contains the kernels that it calls and the constants that it reads,
but Numba would look only at the kernel's own file.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.misc.appdirs import user_cache_dir

from ... import __version__
from ..atomic_files import atomic_write
from . import allocation, backend, frontend, lowering

_PACKAGE = __name__.partition(".")[0]
_settings: Any = numba.config

# Read on import, since an upgrade may replace the files under a running program.
_sources: dict[str, bytes] = {}
# All that this process has loaded or compiled, with its key.
_in_use: list[tuple["KernelCache", object, bytes]] = []


class KernelCache:
    """A file for each signature and processor, which a newer version overwrites.

    It starts with a checksum of its content and of all that went into it. So one
    comparison finds a file that is stale, truncated or otherwise damaged.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        self._module, self._name = sys.modules[function.__module__], function.__name__
        if function.__module__ not in _sources:
            _sources[function.__module__] = _source(function.__module__)

    def load(self, key: object) -> bytes | None:
        for _, payload in self._found(key):
            _in_use.append((self, key, payload))
            return payload
        return None

    def save(self, key: object, payload: bytes) -> None:
        """If no folder takes it, the next process compiles again."""
        _in_use.append((self, key, payload))
        self.folder_with(key, payload)

    def folder_with(self, key: object, payload: bytes) -> Path | None:
        """The first folder that has this code, or else the first that takes it."""
        for path, _ in self._found(key):
            return path.parent
        for path in self._paths(key):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_write(path) as file:
                    file.write(self._checksum(key, payload) + payload)
                return path.parent
        return None

    def _found(self, key: object) -> Iterator[tuple[Path, bytes]]:
        for path in self._paths(key):
            try:
                content = path.read_bytes()
            except OSError:
                continue
            checksum, payload = content[:32], content[32:]
            if checksum == self._checksum(key, payload):
                yield path, payload

    def _paths(self, key: object) -> list[Path]:
        module = self._module.__name__.removeprefix(f"{_PACKAGE}.")
        digest = hashlib.sha256(_target(key)).hexdigest()[:16]
        name = f"{module}.{self._name}.{digest}.nbc"
        return [folder / name for folder in cache_folders()]

    def _checksum(self, key: object, payload: bytes) -> bytes:
        digest = hashlib.sha256(_target(key) + _COMPILER)
        for part in _ingredients(self._module, set()):
            digest.update(part)
        digest.update(payload)
        return digest.digest()


def save_all() -> Path:
    """See that all the code in use is on disk. Returns the last folder with any."""
    folders, last = cache_folders(), 0
    for cache, key, payload in list(_in_use):
        if (folder := cache.folder_with(key, payload)) is None:
            raise OSError(
                f"Compiled code cannot be saved in {' or '.join(map(str, folders))}. "
                "Set NUMBA_CACHE_DIR to a folder that is writable and has room."
            )
        last = max(last, folders.index(folder))
    return folders[last]


def cache_folders() -> list[Path]:
    """Where kernels are looked for, in order."""
    _settings.reload_config()  # The environment may have changed since the import.
    own = f"hnx-eqlrg-{__version__}"
    if chosen := _settings.CACHE_DIR:
        return [Path(chosen, own)]
    installed = Path(__file__).parents[2] / "__pycache__"
    return [installed, Path(user_cache_dir("numba", appauthor=False), own)]


def _target(key: object) -> bytes:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return repr((key, versions, _settings.OPT, _settings.BOUNDSCHECK)).encode()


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


_COMPILER = b"".join(
    _source(own.__name__) for own in (allocation, backend, frontend, lowering)
)
