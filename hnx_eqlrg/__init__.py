"""Equilibrium-preserving Laplacian renormalization of hypergraphs and graphs."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ._api import (
        Supernodes,
        coarse_grain,
        find_supernodes,
        laplacian,
        largest_component,
        renormalize,
        rg_flow,
    )
    from ._convert import as_network, to_hypernetx, to_networkx
    from ._core.errors import AccuracyError
    from ._core.network import Network
    from ._flow import Flow, Level

# Names load on first use, so that `hnx-eqlrg --help` does not wait for SciPy.
_SUBMODULES = ("datasets", "generators", "plot")
_HOMES = {
    "AccuracyError": "_core.errors",
    "Flow": "_flow",
    "Level": "_flow",
    "Network": "_core.network",
    "Supernodes": "_api",
    "as_network": "_convert",
    "coarse_grain": "_api",
    "find_supernodes": "_api",
    "laplacian": "_api",
    "largest_component": "_api",
    "renormalize": "_api",
    "rg_flow": "_api",
    "to_hypernetx": "_convert",
    "to_networkx": "_convert",
}
__all__ = [*_HOMES, *_SUBMODULES]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
