"""``n_hyperedges="distinct"``: hyperedges merge where they join the same supernodes."""

import numpy as np
from scipy import sparse

from .._core.coarsen import Partition, partition_of
from .._core.hierarchy import Step
from .._core.network import Network, vertex_count


def distinct_step(network: Network) -> Step | None:
    """The step that merges the hyperedges that repeat already, if any do."""
    rows = np.arange(network.n_nodes)
    step = with_repeats_merged(network, Step(Partition(rows, rows), rule="distinct"))
    return step if len(step.partition.namesake) < network.n_nodes else None


def with_repeats_merged(network: Network, step: Step) -> Step:
    """The step, merging also the hyperedges that it leaves with equal members."""
    parent, split = step.partition.parent, vertex_count(network)
    if split == network.n_nodes:
        return step
    links = network.adjacency[split:].tocoo()
    first, size = parent[split:].min(), len(step.partition.namesake)
    members = sparse.csr_array(
        (links.data, (parent[split:][links.row] - first, parent[links.col])),
        shape=(size - first, size),
    )
    merged = np.concatenate([np.arange(first), first + _equal_rows(members)])
    partition = partition_of(network, merged[parent])
    moved_to = partition.parent[step.partition.namesake]
    given = {int(moved_to[row]): own for row, own in (step.properties or {}).items()}
    return step._replace(partition=partition, properties=given or None)


def _equal_rows(matrix: sparse.csr_array) -> np.ndarray:
    """Labels 0, 1, 2, ... that are equal for rows with entries in the same columns."""
    # A row is known by the sum of its columns' random codes. With 128 bits, two
    # different rows among a billion get the same sum with a chance below 1e-20.
    codes = np.random.default_rng(0).integers(
        2**64, size=(2, matrix.shape[1]), dtype=np.uint64
    )
    running = np.zeros((2, matrix.nnz + 1), dtype=np.uint64)
    np.cumsum(codes[:, matrix.indices], axis=1, out=running[:, 1:])
    sums = np.diff(running[:, matrix.indptr], axis=1)
    order = np.lexsort(sums)
    is_new = np.diff(sums[:, order], axis=1).any(axis=0)
    labels = np.zeros(len(order), dtype=np.intp)
    labels[order[1:]] = np.cumsum(is_new)
    return labels
