"""The resolvent ``(z + L)⁻¹`` at each pole, through its part `G` on the core.

A node's *flows* `x` lead to its block's border, and the resolvent's entry for two nodes
is ``x[i] @ G @ x[j]``, plus their block's own if they share one.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...._runtime.interruption import Pool
from ...._runtime.jit import kernel
from . import tuning
from .blocks import Blocks, parts
from .inverse import invert
from .poles import Poles


class PoleResolvents(NamedTuple):
    """Each array has a row per pole."""

    poles: Poles
    core: np.ndarray
    # Laid out like `Blocks.exits`.
    flows: np.ndarray
    # By node: the diagonal, and an estimate of its error from inverting the core.
    diagonal: np.ndarray
    rounding: np.ndarray

    def on_core(self, residues: np.ndarray, rows: slice) -> np.ndarray:
        """Some rows of a function of L, among the core's nodes."""
        panels = self.core[:, rows]
        values = residues @ panels.reshape(len(panels), -1)
        return values.real.reshape(panels.shape[1:])


def resolvents_at(
    blocks: Blocks,
    on_core: sparse.coo_array,
    poles: Poles,
    single: bool,
    pool: Pool,
) -> PoleResolvents:
    """`on_core` is the Laplacian's part among the core's nodes."""
    size, count = blocks.n_core, poles.n_poles
    core = np.zeros((count, size, size), complex)
    flows = np.empty((count, len(blocks.exits)), complex)
    diagonal = np.empty((count, len(blocks.rows)), complex)
    rounding = np.empty(diagonal.shape)

    def solve(pole: int, pool: Pool) -> None:
        matrix, shift = core[pole], poles.shifts[pole]
        fractions = 1 / (shift + blocks.rates)
        matrix[on_core.row, on_core.col] = on_core.data
        matrix.flat[:: size + 1] += shift
        _eliminate(blocks, fractions, matrix, flows[pole], diagonal[pole])
        errors = invert(matrix, single, pool)
        own = flows[pole], matrix, errors, diagonal[pole], rounding[pole]
        _add_passed(blocks.indptr, blocks.exits, *own)

    # Each thread takes whole poles, and they share the work of any that are left.
    shared = count % pool.n_threads if size > 4 * tuning.PANEL else 0
    pool.share(partial(solve, pole, Pool(0)) for pole in range(shared, count))
    for pole in range(shared):
        solve(pole, pool)
    return PoleResolvents(poles, core, flows, diagonal, rounding)


@kernel
def _scaled(value: complex, factor: float) -> complex:
    # The operator would make the factor complex first.
    return complex(value.real * factor, value.imag * factor)


@kernel
def _eliminate(
    blocks: Blocks,
    fractions: np.ndarray,
    matrix: np.ndarray,
    flows: np.ndarray,
    diagonal: np.ndarray,
) -> None:
    """Make `matrix` the Schur complement, and find the flows and the own diagonals."""
    for node in range(blocks.n_core):
        flows[node], diagonal[node] = 1, 0
    indptr, exits, weights = blocks.indptr, blocks.exits, blocks.couplings
    for node in range(blocks.n_core, blocks.n_single):
        diagonal[node] = fractions[node]
        for a in range(indptr[node], indptr[node + 1]):
            u, flow = exits[a], _scaled(fractions[node], weights[a])
            flows[a] = flow
            for b in range(indptr[node], indptr[node + 1]):
                matrix[u, exits[b]] -= _scaled(flow, weights[b])
    real, imag = np.empty(blocks.n_core), np.empty(blocks.n_core)
    entry = np.intp(indptr[blocks.n_single])
    for block in range(blocks.n_single, len(blocks.starts) - 1):
        first, border, vectors, couplings = parts(blocks, block)
        size, width = couplings.shape
        # The same sum over the modes gives a node's flows and a row of the update.
        for row in range(size + width):
            for v in range(width):
                real[v] = imag[v] = 0
            own = 0j
            for mode in range(size):
                weight = (
                    vectors[row, mode] if row < size else couplings[mode, row - size]
                )
                share = _scaled(fractions[first + mode], weight)
                own += _scaled(share, weight)
                for v in range(width):
                    real[v] += share.real * couplings[mode, v]
                    imag[v] += share.imag * couplings[mode, v]
            if row < size:
                diagonal[first + row] = own
                for v in range(width):
                    flows[entry + v] = complex(real[v], imag[v])
                entry += width
            else:
                u = border[row - size]
                for v in range(width):
                    matrix[u, border[v]] -= complex(real[v], imag[v])


@kernel
def _add_passed(
    indptr: np.ndarray,
    exits: np.ndarray,
    flows: np.ndarray,
    core: np.ndarray,
    errors: np.ndarray,
    diagonal: np.ndarray,
    rounding: np.ndarray,
) -> None:
    """Add ``x[i] @ G @ x[i]`` to the diagonal, and note what `errors` do to it."""
    for node in range(len(diagonal)):
        total, error = 0j, 0.0
        for a in range(indptr[node], indptr[node + 1]):
            u, others = exits[a], 0j
            for b in range(indptr[node], a):
                others += core[u, exits[b]] * flows[b]
            total += flows[a] * (others + others + core[u, u] * flows[a])
            error += errors[u] * (flows[a].real ** 2 + flows[a].imag ** 2)
        diagonal[node] += total
        rounding[node] = error


@kernel
def passed_between(
    first: np.ndarray,
    second: np.ndarray,
    blocks: Blocks,
    core: np.ndarray,
    numbers: np.ndarray,
    flows: np.ndarray,
    residues: np.ndarray,
) -> np.ndarray:
    """What the core adds to some entries of a function of L.

    A run of pairs with one `first` node shares that node's column ``x[i] @ G``.
    `numbers` is `core` seen as real numbers.
    """
    size, block_of = blocks.n_core, blocks.block_of
    indptr, exits = blocks.indptr, blocks.exits
    count, values = len(residues), np.empty(len(first))
    column, known = np.empty((size, count), np.complex128), np.zeros(size, np.intp)
    by_real, by_imag = np.empty(2 * size), np.empty(2 * size)
    source, whole = -1, False
    for pair in range(len(first)):
        if first[pair] != source:
            source, ahead, picks = first[pair], pair, 0.0
            while ahead < len(first) and first[ahead] == source and picks < size:
                if block_of[second[ahead]] != block_of[source]:
                    picks += indptr[second[ahead] + 1] - indptr[second[ahead]]
                ahead += 1
            whole = picks * tuning.PICKING >= size
            for pole in range(count if whole else 0):
                for k in range(2 * size):
                    by_real[k] = by_imag[k] = 0
                for a in range(indptr[source], indptr[source + 1]):
                    u, flow = exits[a], flows[pole, a] * residues[pole]
                    for k in range(2 * size):
                        by_real[k] += flow.real * numbers[pole, u, k]
                        by_imag[k] += flow.imag * numbers[pole, u, k]
                for k in range(size):
                    real = by_real[2 * k] - by_imag[2 * k + 1]
                    column[k, pole] = complex(real, by_real[2 * k + 1] + by_imag[2 * k])
        total = 0.0
        for b in range(indptr[second[pair]], indptr[second[pair] + 1]):
            v = exits[b]
            if not whole and known[v] != source + 1:
                known[v] = source + 1
                for pole in range(count):
                    picked = 0j
                    for a in range(indptr[source], indptr[source + 1]):
                        picked += flows[pole, a] * core[pole, exits[a], v]
                    column[v, pole] = picked * residues[pole]
            term = 0.0
            for pole in range(count):
                term += (column[v, pole] * flows[pole, b]).real
            total += term
        values[pair] = total
    return values
