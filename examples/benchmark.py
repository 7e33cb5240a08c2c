"""Measure speed, memory and accuracy; docs/performance.md holds the results.

    python examples/benchmark.py                  # the paper's size, about two minutes
    python examples/benchmark.py scaling million  # any of the sections below
    python examples/benchmark.py all --scale 0.01 # every section, at 1% of the sizes

The dense baseline is engine="dense": one full eigendecomposition per step. Each job
runs in a fresh process, after a warm-up that loads the compiled kernels.
"""

import argparse
import functools
import multiprocessing
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

import hnx_eqlrg as eq
from hnx_eqlrg import generators

MODELS = {
    "BA": lambda n: generators.ba_hypergraph(n // 2),
    "ER": lambda n: eq.largest_component(generators.er_hypergraph(n // 2)),
    "static": lambda n: eq.largest_component(generators.static_hypergraph(n // 2)),
    "star, equal": lambda n: eq.Network.from_incidence(np.ones((n, 1))),
    "star, distinct": lambda n: eq.Network.from_incidence(
        rng().uniform(0.5, 2, (n, 1))
    ),
    "BA, 8 orders": lambda n: reweighted(MODELS["BA"](n), 8),
    "ER, 8 orders": lambda n: reweighted(MODELS["ER"](n), 8),
    "path": lambda n: reweighted(nx.path_graph(n), 0.6),
    "lattice": lambda n: reweighted(nx.grid_2d_graph(*[round(n**0.5)] * 2), 0.6),
}


def rng():
    return np.random.default_rng(0)


def reweighted(net, decades):
    network = eq.as_network(net)
    links = sparse.triu(network.adjacency, format="csr")
    links.data = 10 ** (decades * rng().random(links.nnz))
    if not network.is_hypergraph:
        return eq.Network.from_adjacency(links + links.T)
    n_vertices = network.incidence.shape[0]
    return eq.Network.from_incidence(links[:n_vertices, n_vertices:])


def timed(function, *args, **options):
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def warm_up():
    flow = eq.rg_flow(generators.ba_hypergraph(400), steps=1, progress=False)
    return flow[1].lambda_2


def in_fresh_process(function, *args, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args, **options).result()


def _time_flow(network, repeats, options):
    warm_up()
    runs = (
        timed(eq.rg_flow, network, progress=False, **options) for _ in range(repeats)
    )
    return min(seconds for seconds, _ in runs), peak_memory()


def peak_memory():
    """In GiB, where Linux tells. getrusage would include the parent's peak."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return int(found[1]) / 2**20 if found else np.nan


def time_flow(network, repeats=1, **options):
    """The best time of a flow in seconds, and peak memory in GiB."""
    return in_fresh_process(_time_flow, network, repeats, options)


@functools.cache
def dense_baseline(model, size):
    return time_flow(MODELS[model](size), engine="dense")[0]


def compilation(size, options):
    """The first call ever, and the first call in each later process."""
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        cold, warm = (in_fresh_process(timed, warm_up)[0] for _ in range(2))
    del os.environ["NUMBA_CACHE_DIR"]
    print(f"compiling {cold:.1f} s once; loading from the cache {warm:.1f} s")


def paper(size, options):
    """Whole flows at V = E = 2,000, beside the dense baseline."""
    for model in ("BA", "ER"):
        dense = dense_baseline(model, size(4000))
        ours, _ = time_flow(MODELS[model](size(4000)), repeats=5)
        print(
            f"{model}: dense {dense:.1f} s, ours {ours:.2f} s, {dense / ours:.1f} times"
        )


def scaling(size, options):
    """Ten times the nodes: five steps, and whole flows."""
    sizes = [size(2_000), size(20_000), size(200_000)]
    curves = {}
    for model in ("BA", "ER", "static"):
        networks = [MODELS[model](n) for n in sizes]
        for name, steps in [("five steps", 5), ("whole flow", None)]:
            repeats = (3, 3, 3) if steps else (3, 2, 1)
            runs = [
                time_flow(net, r, steps=steps)
                for net, r in zip(networks, repeats, strict=True)
            ]
            (_, _), (small, _), (large, memory) = runs
            print(
                f"{model}, {name}: {small:.2f} s, then {large:.1f} s and "
                f"{memory:.2f} GiB; {large / small:.1f} times"
            )
        curves[model] = [net.n_nodes for net in networks], [run[0] for run in runs]
    if options.plot:
        draw_scaling(curves, options.plot)


def draw_scaling(curves, path):
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(4.8, 3.4), layout="constrained")
    for (model, (nodes, seconds)), marker in zip(curves.items(), "os^", strict=True):
        ax.loglog(nodes, seconds, marker=marker, label=model)
    nodes, seconds = curves["BA"]
    ax.loglog(
        nodes, np.array(nodes) * seconds[-1] / nodes[-1] / 2, ":k", label="linear"
    )
    ax.set(xlabel="nodes $N$", ylabel="seconds for a whole flow")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    figure.savefig(path, dpi=130)


def million(size, options):
    """Whole flows of a million nodes, and their cost per node beside 20,000."""
    for model in ("BA", "ER"):
        small, large = (
            MODELS[model](size(20_000)),
            MODELS[model](size(1_065_000 if model == "ER" else 10**6)),
        )
        base, _ = time_flow(small, repeats=2)
        seconds, memory = time_flow(large)
        ratio = seconds / large.n_nodes / (base / small.n_nodes)
        print(
            f"{model}, {large.n_nodes:,} nodes: {seconds:.0f} s, {memory:.2f} GiB, "
            f"{ratio:.2f} times the cost per node"
        )


def hubs(size, options):
    """One step on a single hyperedge, and a whole flow of all drug products."""
    for model in ("star, equal", "star, distinct"):
        small, large = (
            time_flow(MODELS[model](size(n)), 2, steps=1)[0] for n in (10**4, 10**5)
        )
        print(f"{model}: {small:.3f} s, and {large:.3f} s at ten times the size")
    if options.data:
        drugs = eq.datasets.load_drug_classes(
            options.data, unique=False, as_network=True
        )
        dense = dense_baseline("BA", size(4000))
        print(
            f"drug products: {time_flow(drugs)[0]:.1f} s; dense baseline {dense:.1f} s"
        )


def weights(size, options):
    """Whole flows of 20,000 nodes, with weights over eight orders of magnitude."""
    for model in ("BA, 8 orders", "ER, 8 orders"):
        print(f"{model}: {time_flow(MODELS[model](size(20_000)))[0]:.1f} s")


def threads(size, options):
    """The first steps at 200,000 nodes, on one thread and on two."""
    for model, steps, repeats in [("BA", 5, 3), ("ER", 2, 3), ("static", 1, 2)]:
        network = MODELS[model](size(200_000))
        one, two = (
            time_flow(network, repeats, steps=steps, n_threads=n)[0] for n in (1, 2)
        )
        print(f"{model}, {steps=}: {one:.1f} s and {two:.1f} s, {one / two:.2f} times")


def analysis(size, options):
    """The analysis at 100,000 nodes, and the sampled heat capacity at 4,000."""
    warm_up()
    for model in ("BA", "ER"):
        small = eq.rg_flow(MODELS[model](size(4000)), steps=0)[0]
        exact, sampled = (
            eq.thermodynamics(small, method=m) for m in ("exact", "stochastic")
        )
        error = abs(sampled["heat_capacity"] - exact["heat_capacity"]).max()
        print(f"{model}: sampled heat capacity is off by at most {error:.4f}")
        seconds, flow = timed(eq.rg_flow, MODELS[model](size(10**5)), progress=False)
        times = np.geomspace(0.1, 10 / flow[0].lambda_2, 20)
        jobs = {
            "summary": flow.summary,
            "membership": flow.membership,
            "fidelity": functools.partial(eq.fidelity, flow),
            "diffuse": functools.partial(
                eq.diffuse, flow[0], rng().random(flow[0].n_nodes), times
            ),
        }
        report = ", ".join(
            f"{name} {timed(job)[0]:.1f} s" for name, job in jobs.items()
        )
        heat, table = timed(eq.thermodynamics, flow[0])
        print(
            f"{model}: flow {seconds:.1f} s, {report}, thermodynamics {heat:.1f} s "
            f"(standard error up to {table['heat_capacity_error'].max():.3f})"
        )


def reading(size, options):
    """Reading 100,000 and 1,000,000 incidences into a Network."""
    with tempfile.TemporaryDirectory() as folder:
        networks = [generators.ba_hypergraph(size(n) // 4, m=2) for n in (10**5, 10**6)]
        for name in ("a.csv", "a.json", "a.txt", "a-nverts.txt"):
            path, seconds = Path(folder, name), []
            for network in networks:
                eq.write(network, path)
                seconds.append(timed(eq.read, path, as_network=True)[0])
            print(f"{name}: {seconds[0]:.2f} s and {seconds[1]:.2f} s")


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


SECTIONS = [
    compilation,
    paper,
    scaling,
    million,
    hubs,
    weights,
    threads,
    analysis,
    reading,
    accuracy,
]


def main():
    sections = {section.__name__: section for section in SECTIONS}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "sections", nargs="*", help=f"all, or any of {', '.join(sections)}"
    )
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--data", help="the folder with NDC-classes, for hubs")
    parser.add_argument("--plot", help="where to save the scaling plot")
    options = parser.parse_args()
    chosen = options.sections or ["compilation", "paper"]
    if unknown := set(chosen) - {"all", *sections}:
        parser.error(f"there is no section {unknown.pop()}")
    sys.stdout.reconfigure(line_buffering=True)
    for name in sections if "all" in chosen else chosen:
        print(f"\n{name}: {sections[name].__doc__}")
        sections[name](lambda n: max(round(n * options.scale), 40), options)


if __name__ == "__main__":
    main()
