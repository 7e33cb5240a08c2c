"""A file that is being read, with the caller's options."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..._convert import values
from .streams import decode, first_text, read_bytes

Column = str | int

# What a node costs once it is in a NetworkX graph, rounded up.
_NODE_BYTES = 2**10


@dataclass(frozen=True)
class Source:
    """See `read` for the meanings. The content is read on first use."""

    path: Path
    format: str | None
    as_network: bool
    weight: Column | None
    columns: dict[str, Column | None]
    directed: bool | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    comments: bool | None
    sheet: str | None
    max_bytes: int

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path, self.max_bytes)

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def start(self) -> str:
        """The first lines, good enough to tell the format by."""
        return first_text(self.data)

    @cached_property
    def document(self) -> Any:
        """The content as JSON."""
        return values.parse(self.text)

    @property
    def weighted(self) -> bool:
        return self.weight is not None

    @property
    def names_columns(self) -> bool:
        return any(column is not None for column in self.columns.values())

    @property
    def may_be_matrix(self) -> bool:
        return not self.names_columns and self.weight in ("weight", None)

    def lines(self) -> list[str]:
        return split_lines(self.text)

    def refuse_direction(self) -> None:
        if self.directed:
            raise ValueError(
                "directed applies only to pairwise edges, and these are incidences."
            )

    def check_declared(self, n_nodes: int) -> None:
        """Nodes that only a header mentions take memory, but no room in the file."""
        if (n_nodes - len(self.data)) * _NODE_BYTES > self.max_bytes:
            raise ValueError(
                f"The header declares {n_nodes:,} nodes, which would exceed the limit "
                f"of {self.max_bytes:,} bytes. If it is genuine, raise max_bytes."
            )


def split_lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, only at line ends."""
    return re.split(r"\r\n?|\n", text)
