"""The options of a flow, checked once."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

from .coarsen import SCHEMES
from .errors import check_between, check_choice, check_count

ENGINES = ("auto", "dense", "sparse")


@dataclass(frozen=True)
class Options:
    """See `rg_flow` for the meanings."""

    f: float = 0.1
    kappa: float = 4.0
    scheme: str = "equilibrium"
    engine: str = "auto"
    tol: float = 1e-3
    n_threads: int | None = None

    def __post_init__(self) -> None:
        check_between("f", self.f, 0, 1)
        check_between("kappa", self.kappa, 0)
        check_choice("scheme", self.scheme, SCHEMES)
        check_choice("engine", self.engine, ENGINES)
        check_between("tol", self.tol, 1e-7, 1)
        if self.n_threads is not None:
            check_count("n_threads", self.n_threads, 1)
        if _exact(self.kappa) * _exact(self.f) >= 1:
            raise ValueError(
                f"kappa * f must be below 1, or no time reaches the entropy "
                f"ln((1 - kappa * f) N); got kappa={self.kappa} and f={self.f}. "
                "To coarsen further, keep f small and pass steps or n_nodes."
            )

    def merges(self, n_nodes: int) -> int:
        """How many joins a full step makes among `n_nodes` nodes."""
        return max(n_nodes - math.floor((1 - _exact(self.f)) * n_nodes), 1)

    def modes(self, n_nodes: int, n_components: int) -> float:
        """``exp(S(t_c))``. Each component keeps one mode for ever."""
        modes = (1 - _exact(self.kappa) * _exact(self.f)) * n_nodes
        return float(modes) if modes > n_components else n_components + 0.5


@functools.lru_cache
def _exact(value: float) -> Fraction:
    """The fraction that was meant: in floats, (1 - 0.3) * 90 is below 63."""
    return Fraction(float(value)).limit_denominator(10**9) or Fraction(float(value))
