"""What the propagator rule asks of an engine."""

from typing import NamedTuple


class Task(NamedTuple):
    """Make `merges` joins on `sides`, at the time when `modes` modes are left."""

    merges: int
    modes: float
    sides: tuple[int, ...]
    tol: float
    n_threads: int | None
    # The nodes that the flow began with, before any earlier calls merged them.
    n_original: int
    n_components: int

    @property
    def is_worth_compiling(self) -> bool:
        """If not, compiling would take longer than the dense engine's whole flow."""
        return self.n_original > 600
