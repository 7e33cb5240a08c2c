"""Random generators that never touch global state."""

import numpy as np

from .._errors import check_count

Seed = int | np.random.Generator


def random_generator(seed: Seed) -> np.random.Generator:
    if not isinstance(seed, np.random.Generator):
        check_count("seed", seed, 0)
    return np.random.default_rng(seed)


def own_generator(purpose: str) -> np.random.Generator:
    """Fixed numbers that are part of a method, and that no user's seed repeats.

    A result that was measured with the probes that chose it would look too good.
    """
    return np.random.default_rng(list(purpose.encode()))
