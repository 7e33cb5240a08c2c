"""The heat rule and fitted weights: their errors beside the peers', and their speed."""

import networkx as nx
import numpy as np
from scipy import sparse

import hnx_eqlrg as eq

from .measure import MODELS, dense_baseline, in_fresh_process, peak_memory, timed
from .networks import load

# The errors at the longest and the shortest time that the method was to reach.
TARGETS = {
    "airfoil": (0.046, 0.122),
    "minnesota": (0.086, 0.210),
    "bunny": (0.106, 0.262),
    "bio-yeast": (0.261, 0.326),
    "socfb-Haverford76": (0.012, 0.024),
    "drug-classes": (0.250, 0.407),
    "house-committees": (0.271, 0.509),
}
# These have no target.
OTHERS = (
    "out.asoiaf",
    "out.moreno_crime_crime",
    "CA-GrQc",
    "diseasome",
    "email-Eu-core",
)
UNITS = {"email-Eu": 0.15, "road-luxembourg-osm": 0.3, "tags-ask-ubuntu": 1}
STAND_IN = {"rule": "heat", "scheme": "fitted"}


def dense_errors(network):
    """A function that gives a level's error and floor at the two ends of the times."""
    rates, vectors = np.linalg.eigh(network.laplacian.toarray())
    rates, vectors = rates[1:], vectors[:, 1:]

    def errors(level):
        own, modes = np.linalg.eigh(level.laplacian.toarray())
        own, modes = own[1:] * rates[0] / own[1], modes[:, 1:]
        restricted, found = level.restrict(vectors), []
        for t in 1 / rates[[0, 9]]:
            best = (restricted * np.exp(-t * rates)) @ restricted.T
            total = np.exp(-2 * t * rates).sum()
            floor = total - (best**2).sum()
            misfit = ((best - (modes * np.exp(-t * own)) @ modes.T) ** 2).sum()
            found.append(np.sqrt(np.array([floor + misfit, floor]) / total))
        return np.transpose(found)

    return errors


def metis_flows(network, size):
    """Equal parts with the least cut, by both methods of METIS, without weights."""
    import pymetis

    links = network.adjacency - sparse.diags_array(network.adjacency.diagonal())
    pattern = pymetis.CSRAdjacency(links.indptr, links.indices)
    for recursive in (False, True):
        _, parts = pymetis.part_graph(size, pattern, recursive=recursive)
        yield eq.custom_flow(network, [dict(zip(network.ids, parts, strict=True))])


def heat_error(size, options):
    """Dense errors at the longest and shortest time, at a twentieth of the nodes."""
    ratios = []
    for name in options.only or (*TARGETS, *OTHERS):
        network = load(name, options.data)
        errors, n_nodes = dense_errors(network), network.n_nodes // 20
        flow = eq.rg_flow(network, n_nodes=n_nodes, **STAND_IN)
        error, floor = errors(flow[-1])
        estimate = eq.diffusion_error(flow, levels=[-1])["error"].to_numpy()[[-1, 0]]
        rates = eq.fidelity(flow, n_modes=10, levels=[-1])["error"].abs().max()
        print(
            f"{name}: {error.round(3)}, floor {floor.round(3)}, rates within "
            f"{rates:.2%}, estimate within {abs(estimate / error - 1).max():.1%}"
        )
        if name in TARGETS:
            ratios.extend(error / TARGETS[name])
        for rule in ("heat", "propagator", "spectral"):
            summed, fitted = (
                errors(eq.rg_flow(network, rule=rule, scheme=s, n_nodes=n_nodes)[-1])[0]
                for s in ("equilibrium", "fitted")
            )
            print(f"    {rule}: {summed.round(3)}, fitted {fitted.round(3)}")
        if not network.is_hypergraph:
            found = [errors(flow[-1])[0] for flow in metis_flows(network, n_nodes)]
            print(f"    the better of METIS: {np.min(found, axis=0).round(3)}")
    if ratios:
        print(f"over the target: mean {np.mean(ratios):.2f}, worst {max(ratios):.2f}")
    model = eq.renormalize(load("minnesota", options.data), max_error=0.2, **STAND_IN)
    print(f"minnesota with max_error=0.2: {model.n_nodes} nodes (target: below 200)")


def _time_stand_in(network):
    for net in nx.grid_2d_graph(30, 30), network:  # The first loads the kernels.
        n_nodes = eq.as_network(net).n_nodes // 20
        seconds, _ = timed(
            eq.renormalize, net, n_nodes=n_nodes, progress=False, **STAND_IN
        )
    return seconds, peak_memory()


def heat_speed(size, options):
    """The flow to a twentieth of the nodes, and the fit of its last level."""
    unit = dense_baseline("BA", size(4000))
    print(f"the unit: {unit:.1f} s")

    def measure(name, network, target=None):
        seconds, memory = in_fresh_process(_time_stand_in, network)
        units = f"{seconds / unit:.2f} units" + (
            f" (target {target})" if target else ""
        )
        print(f"{name}: {seconds:.1f} s, {units}, {memory:.2f} GiB")
        return seconds

    for name in options.only or UNITS:
        measure(name, load(name, options.data), UNITS.get(name))
    if not options.only:
        small = measure("ER of 10,000", MODELS["ER"](size(10**4)))
        large = measure("ER of 100,000", MODELS["ER"](size(10**5)), 1.5)
        print(f"ten times the nodes take {large / small:.1f} times as long (target 15)")
