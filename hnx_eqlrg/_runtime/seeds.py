"""Random generators that never touch global state."""

import numpy as np

from .._errors import check_count

Seed = int | np.random.Generator


def random_generator(seed: Seed) -> np.random.Generator:
    if not isinstance(seed, np.random.Generator):
        check_count("seed", seed, 0)
    return np.random.default_rng(seed)
