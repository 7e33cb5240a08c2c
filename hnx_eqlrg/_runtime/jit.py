"""How kernels are compiled. Importing this imports Numba."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and cache wherever we may write."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the package nor the user's cache is writable.
        return njit(**options)(function)
