"""Twins: nodes that can be swapped without changing the Laplacian.

Only the first of them needs a search. Any other has a single pair that can be a join:
that with the first, or that with the first one's nearest node.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from ...._core.arrays import entry_rows, first_of_groups


def first_twins(laplacian: sparse.csr_array) -> np.ndarray:
    """For each row, the first one with the same links and the same diagonal entry."""
    size = laplacian.shape[0]
    own = laplacian.indices == entry_rows(laplacian)
    columns = np.where(own, size, laplacian.indices)
    rows = sparse.csr_array(
        (laplacian.data * ~own, columns, laplacian.indptr), (size, size + 1)
    )
    # Two random projections tell any different rows apart.
    probes = np.random.default_rng(0).random((size + 1, 2))
    keys = rows @ probes + np.outer(laplacian.diagonal(), probes[-1])
    labels, _ = pd.factorize(keys.view(complex).ravel())
    return first_of_groups(labels, np.ones(size, bool))[labels]
