"""The promise of the sparse engine, at a size where no dense answer exists."""

import numpy as np
from scipy.sparse.linalg import expm_multiply

import hnx_eqlrg as eq

from .measure import MODELS, rng


def accuracy(size, options):
    """Pairs near the cut at 200,000 nodes, against SciPy's expm_multiply."""
    for model in ("BA", "ER", "static", "ER, 8 orders", "path", "lattice"):
        network = MODELS[model](size(200_000))
        found = eq.find_supernodes(network, engine="sparse")
        pairs = pairs_near_cut(network, 200)
        if not len(pairs):
            print(f"{model}: too small to have separate pairs near the cut")
            continue
        generator = network.laplacian * found.t_c
        ratios = np.array([exact_ratio(generator, pair, 5_000) for pair in pairs])
        check = exact_ratio(generator, pairs[0], network.n_nodes) / ratios[0] - 1
        margins = ratios / found.cut - 1
        joined = found.labels[pairs[:, 0]] == found.labels[pairs[:, 1]]
        worst = np.where(joined, -margins, margins).max()
        print(
            f"{model}: {len(pairs)} pairs within "
            f"{abs(margins).max():.1e} of the cut; the worst is {max(worst, 0):.1e} on "
            f"the wrong side (tol 1e-3; reference good to {abs(check):.0e})"
        )


def pairs_near_cut(network, count):
    """Supernodes of two that appear between a smaller and a larger step.

    With kappa * f fixed, all these steps have the same t_c.
    """
    fewer, more = (
        eq.find_supernodes(network, f=f, kappa=0.4 / f, engine="sparse").labels
        for f in (0.0985, 0.1015)
    )
    alone = np.bincount(fewer)[fewer] == 1
    rows = np.flatnonzero(alone & (np.bincount(more)[more] == 2))
    pairs = rows[np.argsort(more[rows], kind="stable")].reshape(-1, 2)
    return rng().permutation(pairs)[:count]


def exact_ratio(generator, pair, n_nodes):
    """Eq. 9 from two columns, on the `n_nodes` that Jacobi sweeps find closest."""
    start = np.zeros(generator.shape[0])
    start[pair] = 1
    closeness, diagonal = start, generator.diagonal()
    for _ in range(30):
        closeness = (start + diagonal * closeness - generator @ closeness) / (
            diagonal + 2
        )
    near = closeness >= max(np.sort(closeness)[-n_nodes:][0], 1e-300)
    near = np.flatnonzero(near | (n_nodes >= len(near)))
    halves = expm_multiply(-generator[near][:, near] / 2, 1.0 * (near[:, None] == pair))
    (a, b), (_, c) = halves.T @ halves
    return b**2 / (a * c)
