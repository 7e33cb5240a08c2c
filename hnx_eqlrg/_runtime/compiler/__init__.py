"""Numba's compiler, arranged so that a first call waits less.

Numba optimizes each function, makes machine code and two wrappers for it, and does so
again within every caller. Here `frontend.py` only translates a kernel. When Python
calls one, `backend.py` joins it with all that it calls, and optimizes the whole once.

This package holds all our uses of Numba's internals. It changes nothing for other
users of Numba in the process, and `jit.py` does without it if it does not fit.
"""

from .dispatcher import Kernel
from .probe import check_numba

__all__ = ["Kernel", "check_numba"]
