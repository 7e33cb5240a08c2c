"""The Laplacian with each block of the fringe in the basis of its own modes."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...._runtime.interruption import Pool
from ...._runtime.jit import kernel
from .split import Split


class Blocks(NamedTuple):
    """Nodes are numbered block by block, and a block has as many modes as nodes.

    The core comes first. Each of its nodes is a block too, and its own border.
    """

    n_core: int
    # The blocks of one node, with those of the core.
    n_single: int
    # By node: its row in the network, and its block.
    rows: np.ndarray
    block_of: np.ndarray
    # By block, from the smallest: where its nodes and its `vectors` start.
    starts: np.ndarray
    # For each node in CSR form, its block's border: the core nodes that it links to.
    indptr: np.ndarray
    exits: np.ndarray
    # Each block's nodes by modes, and its modes by border (laid out like `exits`).
    vectors: np.ndarray
    couplings: np.ndarray
    # By mode: how fast it decays while the core absorbs all heat.
    rates: np.ndarray


def blocks_of(laplacian: sparse.csr_array, split: Split, pool: Pool) -> Blocks:
    size, in_core = len(split.roots), split.roots < 0
    roots = np.where(in_core, np.arange(size), split.roots)
    sizes = np.where(in_core, 0, np.bincount(roots)[roots])
    rows = np.argsort(sizes * size + roots, kind="stable")
    opens = np.diff(roots[rows], prepend=-1) != 0
    sizes = np.diff(np.flatnonzero(opens), append=size)
    starts = np.zeros((len(sizes) + 1, 2), np.intp)
    starts[1:, 0], starts[1:, 1] = np.cumsum(sizes), np.cumsum(sizes**2)
    place = np.empty(size, np.intp)
    place[rows] = np.arange(size)
    links = laplacian.indptr.astype(np.intp), place[laplacian.indices], laplacian.data
    indptr, exits, vectors, couplings = _gather(*links, rows, split.n_core, starts)
    rates = vectors[starts[:-1, 1]].repeat(sizes)
    n_single = int(np.count_nonzero(sizes == 1))
    vectors[:n_single] = 1

    def diagonalize(width: int) -> None:
        low, high = starts[np.searchsorted(sizes, [width, width + 1])]
        stack = vectors[low[1] : high[1]].reshape(-1, width, width)
        values, stack[:] = np.linalg.eigh(stack)
        rates[low[0] : high[0]] = np.maximum(values.ravel(), 0)

    pool.share(partial(diagonalize, width) for width in np.unique(sizes[sizes > 1]))
    block_of = np.cumsum(opens) - 1
    blocks = Blocks(
        split.n_core,
        n_single,
        rows,
        block_of,
        starts,
        indptr,
        exits,
        vectors,
        couplings,
        rates,
    )
    _to_modes(blocks)
    return blocks


@kernel
def parts(blocks: Blocks, block: int) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """A block's first node, border, vectors and couplings."""
    first, low = blocks.starts[block, 0], blocks.starts[block, 1]
    size = blocks.starts[block + 1, 0] - first
    start = np.intp(blocks.indptr[first])
    width = np.intp(blocks.indptr[first + 1]) - start
    return (
        first,
        blocks.exits[start : start + width],
        blocks.vectors[low : low + size * size].reshape(size, size),
        blocks.couplings[start : start + size * width].reshape(size, width),
    )


@kernel
def stayed_between(
    first: np.ndarray, second: np.ndarray, blocks: Blocks, by_mode: np.ndarray
) -> np.ndarray:
    """For pairs within blocks, the entries of a function of the block's own matrix."""
    starts, block_of, vectors = blocks.starts, blocks.block_of, blocks.vectors
    values = np.empty(len(first))
    for pair in range(len(first)):
        block = block_of[first[pair]]
        base, size = starts[block, 0], starts[block + 1, 0] - starts[block, 0]
        i = np.uintp(starts[block, 1] + (first[pair] - base) * size)
        j = np.uintp(starts[block, 1] + (second[pair] - base) * size)
        total = 0.0
        for mode in range(np.uintp(size)):
            total += (
                vectors[i + mode] * vectors[j + mode] * by_mode[np.uintp(base) + mode]
            )
        values[pair] = total
    return values


@kernel
def _gather(
    link_starts: np.ndarray,
    neighbours: np.ndarray,
    values: np.ndarray,
    rows: np.ndarray,
    n_core: int,
    starts: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The borders, and each block's part of L and weights to its border, by node."""
    indptr, border = np.zeros(len(rows) + 1, np.uintp), np.empty(len(values), np.intp)
    seen, column = np.zeros(n_core, np.intp), np.empty(n_core, np.intp)
    count = entry = 0
    for block in range(len(starts) - 1):
        first, end, before = starts[block, 0], starts[block + 1, 0], count
        for node in range(first, end):
            for link in range(link_starts[rows[node]], link_starts[rows[node] + 1]):
                other = neighbours[link] if node >= n_core else node
                if other < n_core and seen[other] != block + 1:
                    seen[other], border[count] = block + 1, other
                    count += 1
        for node in range(first, end):
            entry += count - before
            indptr[node + 1] = entry

    exits, weights = np.empty(entry, np.uint32), np.zeros(entry)
    matrices = np.zeros(starts[-1, 1])
    count = entry = 0
    for block in range(len(starts) - 1):
        first, end = starts[block, 0], starts[block + 1, 0]
        width = int(np.intp(indptr[first + 1]) - entry)
        for node in range(first, end):
            for u in range(width):
                exits[entry + u], column[border[count + u]] = border[count + u], u
            own = starts[block, 1] + (node - first) * (end - first) - first
            for link in range(link_starts[rows[node]], link_starts[rows[node] + 1]):
                other = neighbours[link]
                if first <= other < end:
                    matrices[own + other] = values[link]
                elif other < n_core <= node:
                    weights[entry + column[other]] = -values[link]
            entry += width
        count += width
    return indptr, exits, matrices, weights


@kernel
def _to_modes(blocks: Blocks) -> None:
    for block in range(blocks.n_single, len(blocks.starts) - 1):
        _, _, vectors, couplings = parts(blocks, block)
        size, width = couplings.shape
        weights = np.empty(size)
        for u in range(width):
            for i in range(size):
                weights[i], couplings[i, u] = couplings[i, u], 0
            for i in range(size):
                if weights[i] == 0:
                    continue
                for mode in range(size):
                    couplings[mode, u] += vectors[i, mode] * weights[i]
