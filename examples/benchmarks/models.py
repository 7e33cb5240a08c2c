"""The paper's rule on the paper's sparse models, and on hubs."""

import contextlib
import functools
import os
import tempfile
import time
from unittest import mock

import numpy as np

import hnx_eqlrg as eq

from . import networks
from .measure import (
    MODELS,
    dense_baseline,
    in_fresh_process,
    rng,
    time_flow,
    timed,
    warm_up,
)

FIRST_CALLS = {
    "sparse": ("bio-yeast", {}),
    "both": ("house-committees", {}),
    "core": ("contact-primary-school-classes", {}),
    "spectral": (
        "contact-primary-school-classes",
        {"rule": "spectral", "n_vertices": 11},
    ),
    "heat": ("bio-yeast", {"rule": "heat"}),
    "fitted": ("bio-yeast", {"rule": "heat", "scheme": "fitted", "n_nodes": 150}),
}


def first_call(size, options):
    """A flow and its summary with nothing compiled, and again in a new process."""
    with _empty_cache():
        print(f"Les Misérables: {in_fresh_process(_time_example):.1f} s")
    unit = dense_baseline("BA", size(4000))
    print(f"a unit, the dense baseline: {unit:.1f} s")
    for case, (name, settings) in FIRST_CALLS.items():
        if options.only and case not in options.only:
            continue
        if options.data:
            network = networks.load(name, options.data)
        else:
            name, network = _stand_in(name, size)
        with _empty_cache():
            first, second = (
                in_fresh_process(_time_summary, network, settings) for _ in range(2)
            )
        print(
            f"{case}, {name}: {first:.1f} s, {first / unit:.2f} units; "
            f"then {second:.1f} s"
        )
    if not options.only or "precompile" in options.only:
        with _empty_cache():
            seconds, _ = in_fresh_process(timed, eq.precompile, progress=False)
        print(f"precompile: {seconds:.1f} s")


def _stand_in(name, size):
    """Without the public data, a model of that kind."""
    if name == "bio-yeast":
        return "BA", MODELS["BA"](size(1500))
    members = rng().random((size(240), size(1400))) < 0.04
    return "random dense", eq.largest_component(eq.Network.from_incidence(members))


@contextlib.contextmanager
def _empty_cache():
    """For the processes that start in the meantime."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder),
    ):
        yield


def _time_summary(network, settings):
    start = time.perf_counter()
    flow = eq.rg_flow(network, progress=False, **settings)
    flow.summary()
    _ = flow[-1].adjacency  # Fitted weights are found on demand.
    return time.perf_counter() - start


def _time_example():
    hypergraph = eq.datasets.load_les_miserables()
    start = time.perf_counter()
    eq.renormalize(hypergraph, n_nodes=50)
    eq.rg_flow(hypergraph).summary()
    return time.perf_counter() - start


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
        graphs = [MODELS[model](n) for n in sizes]
        for name, steps in [("five steps", 5), ("whole flow", None)]:
            repeats = (3, 3, 3) if steps else (3, 2, 1)
            runs = [
                time_flow(net, r, steps=steps)
                for net, r in zip(graphs, repeats, strict=True)
            ]
            (_, _), (small, _), (large, memory) = runs
            print(
                f"{model}, {name}: {small:.2f} s, then {large:.1f} s and "
                f"{memory:.2f} GiB; {large / small:.1f} times"
            )
        curves[model] = [net.n_nodes for net in graphs], [run[0] for run in runs]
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
