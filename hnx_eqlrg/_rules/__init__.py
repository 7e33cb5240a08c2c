"""The rules for which nodes merge. A new one is a module and a row in `RULES`."""

from collections.abc import Callable
from typing import NamedTuple

from .._core.network import Network
from .._core.options import StepOptions
from . import propagator, spectral
from .contract import Merging, Request


class Rule(NamedTuple):
    # Raises if the options do not suit the rule.
    check: Callable[[StepOptions], None]
    merge: Callable[[Network, Request, StepOptions], Merging]


RULES = {
    "propagator": Rule(propagator.check, propagator.merge),
    "spectral": Rule(spectral.check, spectral.merge),
}
