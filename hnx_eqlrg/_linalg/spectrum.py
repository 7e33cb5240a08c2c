"""Eigenvalues and slow eigenvectors of the Laplacian."""

import contextlib
import math

import numpy as np
from scipy import linalg, sparse

from .._core.arrays import assemble, entry_rows, first_of_groups
from .._core.network import Network, components_of, links_of, replaced
from .._errors import AccuracyError
from . import scales
from .dense import check_size, eigvals
from .graded import RESOLVED, graded_eigenvalues, graded_modes
from .scales import Joins

# Up to here, all eigenvalues cost less than an iteration for a few.
_SMALL = 600
# Up to these sizes, `graded_modes` is the first choice and the last resort.
_GRADED, _GRADED_AT_MOST = 150, 2_000
# In decades from the fastest mode wanted: links above the first are as good as rigid,
# and those below the second as good as cut for the modes above the third.
_RIGID, _SLACK, _BAND = 14.1, 7.1, 2.9
# The share of an eigenvalue that cut links may hold. Its square is the error.
_PERTURBATION = 1e-3
# An iteration to a tolerance below this needs modes that are closer together.
_TIGHT = 1e-6
_FAILURES = AccuracyError, np.linalg.LinAlgError
_SMALLEST = np.finfo(float).smallest_subnormal

Modes = tuple[np.ndarray, np.ndarray]


def eigenvalues(network: Network) -> np.ndarray:
    """All eigenvalues by increasing real part, with an exact zero per component."""
    check_size(network, 3, "Use method='stochastic', or a coarser level.")
    n_components, _ = components_of(network)
    rates = eigvals(network.laplacian.toarray(), symmetric=not network.directed)
    rates[:n_components] = 0
    decaying = rates[n_components:]
    least = max(RESOLVED * rates.real.max(initial=0), np.finfo(float).tiny)
    if lost := int((decaying.real < least).sum()):
        if network.directed:
            decaying[:] = graded_eigenvalues(network)
        else:
            decaying[:lost] = slow_modes(network, lost)[0]
    return rates


def slow_modes(
    network: Network, count: int, tol: float = 1e-11, n_threads: int | None = 1
) -> Modes:
    """Up to `count` smallest non-zero eigenvalues, and their vectors as columns.

    For undirected networks. The vectors are orthonormal, and `tol` bounds their
    squared relative residuals. However small an eigenvalue is, its error is relative.
    """
    n_components, _ = components_of(network)
    count = min(count, network.n_nodes - n_components)
    if count == 0:
        return np.empty(0), np.empty((network.n_nodes, 0))
    if not scales.is_stiff(network):
        if modes := _dense_modes(network, n_components, count):
            return modes
        if not _are_far_apart(network, count, tol):
            with contextlib.suppress(*_FAILURES):
                return _iterated_modes(network, count, tol, n_threads)
    return _stiff_modes(network, count, tol)


def _dense_modes(network: Network, n_components: int, count: int) -> Modes | None:
    if network.n_nodes > max(_SMALL, 8 * count):
        return None
    laplacian, last = network.laplacian.toarray(), n_components + count
    try:
        rates, vectors = linalg.eigh(
            laplacian, subset_by_index=(n_components, last - 1)
        )
    except np.linalg.LinAlgError:
        # LAPACK's search for a few eigenvalues can fail where many are equal.
        rates, vectors = np.linalg.eigh(laplacian)
        rates, vectors = rates[n_components:last], vectors[:, n_components:last]
    # Rounding is relative to the fastest rate, which may swamp the slowest.
    accurate = rates[0] > 1e-6 * network.laplacian.diagonal().max()
    return (rates, vectors) if accurate else None


def _iterated_modes(
    network: Network, count: int, tol: float, n_threads: int | None = 1
) -> Modes:
    from .lobpcg import slowest

    return slowest(network, count, tol, n_threads)


def _are_far_apart(network: Network, count: int, tol: float) -> bool:
    """Whether the slowest modes differ too much for one iteration to find them all."""
    decades = scales.GAP if tol < _TIGHT else _SLACK
    if count == 1 or not scales.spans(network, decades):
        return False
    speed = scales.joins_of(network).speed
    return bool(speed[-count] - speed[-1] > decades)


def _stiff_modes(network: Network, count: int, tol: float) -> Modes:
    """The modes of the network of parts that are rigid at the modes' own speed."""
    speed = scales.joins_of(network).speed[-count]
    with np.errstate(over="ignore"):
        rigid = np.power(10.0, speed + _RIGID) * network.mass.max()
    parts = scales.parts_above(network, rigid)
    coarse = _network_of(network, parts)
    size = coarse.n_nodes
    modes = _by_bands(coarse, count, tol) if size > max(_GRADED, 8 * count) else None
    if modes is None:
        if size > max(_GRADED_AT_MOST, 8 * count):
            raise AccuracyError(
                f"The slowest eigenvalues of a level with {network.n_nodes:,} nodes "
                "did not converge. Remove its weakest links, or cap its heaviest."
            )
        check_size(coarse, 6, "Ask for fewer modes, or use a coarser level.")
        modes = graded_modes(coarse)
    rates, vectors = modes[0][:count], modes[1][:, :count]
    shares = network.mass / np.bincount(parts, network.mass)[parts]
    # The coarse masses were scaled to mean 1, and the weights were not.
    rates = np.maximum(rates * (coarse.n_nodes / network.n_nodes), _SMALLEST)
    return rates, vectors[parts] * np.sqrt(shares)[:, None]


def _network_of(network: Network, parts: np.ndarray) -> Network:
    """The graph of the links between parts."""
    sources, targets, weights = links_of(network)
    first, second, size = parts[sources], parts[targets], int(parts.max()) + 1
    between = np.where(first != second, weights, 0)
    return replaced(
        network,
        adjacency=assemble(first, second, between, size, mirror=True),
        ids=network.ids[first_of_groups(parts, parts >= 0)],
        n_vertices=None,
        mass=np.bincount(parts, network.mass),
        annotations=None,
    )


def _by_bands(network: Network, count: int, tol: float) -> Modes | None:
    """Try the likeliest places to cut the network, until one of them serves."""
    joins = scales.joins_of(network)
    speeds = joins.speed[-count:]
    gaps = speeds[:-1] - speeds[1:]
    widest = np.argsort(-gaps, kind="stable")[:2]
    clear = [(speeds[k], speeds[k]) for k in widest if gaps[k] > scales.GAP]
    faint = [(speeds[k], speeds[k]) for k in widest if 1 < gaps[k] <= scales.GAP]
    for cut, band in [*clear, (speeds[0] - _SLACK, speeds[0] - _BAND), *faint]:
        with contextlib.suppress(*_FAILURES):
            return _two_bands(network, joins, count, tol, cut, band)
    return None


def _two_bands(
    network: Network, joins: Joins, count: int, tol: float, cut: float, band: float
) -> Modes:
    """Find the modes above the speed `band` without the joins below `cut`."""
    exponent, links = scales.exponent_of(joins.speed[-count]), network.adjacency.copy()
    links.data = np.maximum(np.ldexp(links.data, -exponent), _SMALLEST)
    parts = joins.parts(network.n_nodes, cut)
    pieces = scales.separated(replaced(network, adjacency=links), parts)
    pieces = scales.without_underflow(pieces)
    n_cut, n_slow = (int((joins.speed < speed).sum()) for speed in (cut, band))
    if not n_cut:
        rates, vectors = _iterated_modes(pieces, count, tol)
        return np.ldexp(rates, exponent), vectors

    rates, vectors = slow_modes(pieces, count - n_cut, tol)
    slow_rates, slow = _stiff_modes(network, n_slow, tol)
    # The two sets overlap, so keep the directions that the slow one lacks.
    vectors -= slow @ (slow.T @ vectors)
    vectors = np.linalg.svd(vectors, full_matrices=False)[0][:, : count - n_slow]
    upper = entry_rows(links) < links.indices
    densities = vectors / np.sqrt(network.mass)[:, None]
    drops = densities[entry_rows(links)[upper]] - densities[links.indices[upper]]
    corrected, mixing = np.linalg.eigh(drops.T @ (links.data[upper, None] * drops))
    # Cutting lowers eigenvalues and projecting raises them, so the truth is between.
    if abs(corrected / rates[n_slow - n_cut :] - 1).max() > max(_PERTURBATION, tol):
        raise AccuracyError("The weak links cannot be treated apart from the rest.")
    rates = np.append(slow_rates, np.ldexp(corrected, exponent))
    order = np.argsort(rates)
    return rates[order], np.hstack([slow, vectors @ mixing])[:, order]


def symmetric_part(network: Network) -> Network:
    """The undirected network with the mean of each link's two equilibrium flows."""
    if not network.directed:
        return network
    halves = network.adjacency / 2
    halves.data = np.maximum(halves.data, _SMALLEST)
    flows = sparse.csr_array(halves + halves.T)
    return replaced(network, adjacency=flows, directed=False, annotations=None)


def lambda_2(network: Network) -> float:
    """The smallest non-zero real part of an eigenvalue, or NaN if there is none."""
    if network.directed:
        rates = eigenvalues(network)[components_of(network)[0] :].real
    else:
        rates, _ = slow_modes(network, 1)
    return float(rates[0]) if rates.size else math.nan
