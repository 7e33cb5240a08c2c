"""Which levels to measure, where measuring all of them would take too long."""

import numpy as np

from .._core.hierarchy import Hierarchy
from .._core.schemes import SCHEMES

# Weights are fitted for levels of at most so many nodes, or times the last level's.
_FITTED_NODES, _FITTED_RATIO = 1_000, 3


def spread_levels(hierarchy: Hierarchy, count: int) -> list[int]:
    """The last level and others at even distances, but not level 0.

    Fitting weights is costly, so with that scheme they are all coarse levels.
    """
    last, skipped = len(hierarchy.steps), 0
    if SCHEMES[hierarchy.scheme].is_fitted:
        largest = max(_FITTED_NODES, _FITTED_RATIO * hierarchy.n_nodes(last))
        skipped = sum(hierarchy.n_nodes(k) > largest for k in range(1, last))
    spread = np.ceil(np.linspace(skipped, last, count + 1)[1:]).astype(int)
    return sorted(set(spread.tolist()) - {0})
