"""The models to measure on, and timing in a fresh process."""

import functools
import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse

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


def warm_up(rule="propagator"):
    """Load the compiled kernels."""
    network = generators.ba_hypergraph(400)
    flow = eq.rg_flow(network, steps=1, rule=rule, progress=False)
    if rule == "propagator":
        eq.rg_flow(network, steps=1, engine="core", progress=False)
    return flow[1].lambda_2


def in_fresh_process(function, *args, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args, **options).result()


def _time_flow(network, repeats, options):
    warm_up(options.get("rule", "propagator"))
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
