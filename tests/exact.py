"""A plain dense calculation that shares no code with the package."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree


def dense_laplacian(level):
    weights = level.adjacency.toarray()
    np.fill_diagonal(weights, 0)
    root = np.sqrt(level.nodes["mass"].to_numpy())
    return (np.diag(weights.sum(axis=0)) - weights) / np.outer(root, root)


def by_squaring(generator):
    """exp(-generator) from positive terms alone, so that tiny entries are right too."""
    shift = generator.diagonal().max()
    squarings = math.ceil(math.log2(shift)) + 2
    step = (shift * np.eye(len(generator)) - generator) / 2**squarings
    total = term = np.eye(len(generator)) * math.exp(-shift / 2**squarings)
    for k in range(1, 18):
        term = term @ step / k
        total = total + term
    return np.linalg.matrix_power(total, 2**squarings)


def check_step(level, coarser, *, tol, f="0.1", kappa="4", kind=None):
    """Assert the accuracy promise for one step; return the error in t_c.

    With `kind`, only the nodes of that kind merge.
    """
    _, component = connected_components(level.adjacency)
    side = 2 * component + (level.nodes["kind"] == "hyperedge").to_numpy()
    free = (level.nodes["kind"] == (kind or level.nodes["kind"])).to_numpy()
    unfinished = np.unique(component[free & (np.bincount(side)[side] > 1)])
    active = np.isin(component, unfinished)
    size = int(active.sum())
    count = int((active & free).sum())
    side = np.where(free, side, -1 - np.arange(len(side)))[active]
    merges = count - min(math.floor((1 - Fraction(f)) * count), count - 1)
    merges = min(merges, size - len(np.unique(side)))
    assert coarser.n_nodes == level.n_nodes - merges

    laplacian = dense_laplacian(level)[np.ix_(active, active)]
    rates, vectors = np.linalg.eigh(laplacian)
    rates[: len(unfinished)] = 0
    modes = (1 - Fraction(kappa) * Fraction(f)) * size
    modes = modes if modes > len(unfinished) else len(unfinished) + 0.5

    def excess(t):
        weights = np.exp(-t * rates)
        return math.log(weights.sum() / modes) + t * (rates @ weights) / weights.sum()

    t_c = brentq(excess, level.t_c / 2, level.t_c * 2, xtol=level.t_c * 1e-13)
    error = abs(level.t_c / t_c - 1)
    assert error <= tol

    if (level.t_c * rates[-1]) ** 2 > 1e18 * level.cut:  # Too stiff for eigenvectors.
        propagator = by_squaring(level.t_c * laplacian)
    else:
        propagator = (vectors * np.exp(-level.t_c * rates)) @ vectors.T
    ratio = propagator**2 / np.outer(propagator.diagonal(), propagator.diagonal())
    ratio[side[:, None] != side] = 0
    np.fill_diagonal(ratio, 0)
    # The reported cut only thins out the pairs; too high a value would fail here.
    tree = minimum_spanning_tree(np.where(ratio > level.cut / 2, -ratio, 0) / level.cut)
    cut = -np.sort(tree.data)[merges - 1] * level.cut
    assert abs(level.cut / cut - 1) <= tol

    group = np.empty(level.n_nodes, dtype=int)
    group[level.assignment] = coarser.assignment
    group = group[active]
    together = group[:, None] == group
    assert together[ratio > cut * (1 + tol)].all()
    pieces, _ = connected_components(together & (ratio > cut * (1 - tol)))
    assert pieces == size - merges
    return error


def check_flow(flow, **options):
    return max(check_step(a, b, **options) for a, b in pairwise(flow))
