"""The rules for which nodes merge. A new one is a module and a row in `RULES`."""

from collections.abc import Callable
from typing import NamedTuple

from .._core.network import Network
from .._linalg.dense import check_directed_size
from .._options import StepOptions
from . import propagator, spectral
from .contract import Merging, Request


class Rule(NamedTuple):
    # Raises if the options do not suit the rule.
    check: Callable[[StepOptions], None]
    merge: Callable[[Network, Request, StepOptions], Merging]
    # Raises if a directed graph is beyond the rule, before any work is spent on it.
    check_directed: Callable[[Network], None] | None = None


RULES = {
    "propagator": Rule(propagator.check, propagator.merge, check_directed_size),
    "spectral": Rule(spectral.check, spectral.merge),
}
