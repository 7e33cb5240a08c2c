"""Writing files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` only if the block ends without an error."""
    check_writable(path)
    path = path.resolve()
    draft = _spare_name(path)
    try:
        with _durable(draft, path) as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, or leave every one as it was."""
    for path in contents:
        check_writable(path)
    targets = [path.resolve() for path in contents]
    drafts = {path: _spare_name(path) for path in targets}
    try:
        for path, data in zip(targets, contents.values(), strict=True):
            with _durable(drafts[path], path) as file:
                file.write(data)
        _swap_in(drafts)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _swap_in(drafts: dict[Path, Path]) -> None:
    """Even a rename can fail on a full disk, so the old files are kept to the end."""
    # The last rename is the one that completes the change, and needs no way back.
    *earlier, last = drafts
    kept = {path: _spare_name(path) for path in earlier if path.exists()}
    try:
        for path, spare in kept.items():
            path.replace(spare)
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        if drafts[last].exists():
            for path in earlier:
                if path not in kept:
                    path.unlink(missing_ok=True)
                elif kept[path].exists():
                    kept[path].replace(path)
        for spare in kept.values():
            spare.unlink(missing_ok=True)


@contextmanager
def _durable(draft: Path, path: Path) -> Iterator[BinaryIO]:
    """A new file that is on the disk when the block ends, with the mode of `path`."""
    with draft.open("xb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)


def _spare_name(path: Path) -> Path:
    """Not made from the name, which may already be as long as a name can be."""
    return path.with_name(f".eqlrg-{secrets.token_hex(8)}.tmp")


def check_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise FileNotFoundError(
            f"The folder {path.parent} does not exist. Create it first."
        )
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file. Give the name of a file.")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"The folder {path.parent} is not writable. Use another.")
