"""Hashes by which the engines find twins: nodes whose rows are equal."""

import numpy as np


def row_hashes(
    indptr: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """For rows in CSR form. The order of a row's entries is immaterial."""
    entries = mixed(mixed(columns.astype(np.uint64)) + values.view(np.uint64))
    totals = np.zeros(len(entries) + 1, np.uint64)
    np.cumsum(entries, out=totals[1:])
    return np.diff(totals[indptr])


def mixed(bits: np.ndarray) -> np.ndarray:
    """A 64-bit hash, so that sums of hashes do not collide."""
    for multiplier in (0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93):
        bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(multiplier) + np.uint64(1)
    return bits ^ (bits >> np.uint64(32))
