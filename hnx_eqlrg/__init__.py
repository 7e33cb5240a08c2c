"""Equilibrium-preserving Laplacian renormalization of hypergraphs and graphs."""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# The public names are listed in __init__.pyi. They load on first use, so that
# `hnx-eqlrg --help` does not wait for SciPy.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
