"""One step's supernodes: what to ask of an engine, and which engine to ask."""

import numpy as np

from .._core.coarsen import partition_of
from .._core.errors import AccuracyError
from .._core.hierarchy import Step
from .._core.network import Network
from .._core.options import Options
from . import dense
from .linkage import Merging
from .resources import blas_threads, dense_fits, thread_count

# The dense engine is faster up to this many nodes, or from this share of all links.
_SMALL = 200
_CROWDED = 0.05


def fewest_nodes(network: Network) -> int:
    """The size at which a flow ends: one node per side of each component."""
    return int(np.count_nonzero(_side_counts(network)[1]))


def find_step(network: Network, options: Options, n_nodes: int = 0) -> Step | None:
    """The next step, leaving at least `n_nodes`; None if nothing is left to merge."""
    components, counts = _side_counts(network)
    unfinished = counts.max(axis=1) > 1
    active = unfinished[components]
    n_active = int(active.sum())
    merges = min(
        options.merges(n_active),
        network.n_nodes - max(n_nodes, int(np.count_nonzero(counts))),
    )
    if merges <= 0:
        return None
    modes = options.modes(n_active, int(unfinished.sum()))
    part = network if active.all() else network._subnetwork(active)
    merging = _merge(part, merges, modes, options)
    labels = np.empty(network.n_nodes, dtype=np.intp)
    labels[active] = merging.labels
    labels[~active] = np.arange(n_active, network.n_nodes) - merges
    # The part's masses were scaled back to mean 1, which changed its clock.
    clock = network.mass[active].mean() / part.mass.mean()
    return Step(partition_of(network, labels), float(merging.t_c * clock), merging.cut)


def _side_counts(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Each row's component, and each component's number of nodes on each side."""
    count, components = network._components()
    sizes = np.bincount(2 * components + network._sides, minlength=2 * count)
    return components, sizes.reshape(count, 2)


def _merge(network: Network, merges: int, modes: float, options: Options) -> Merging:
    if network.directed and options.engine == "sparse":
        raise ValueError(
            "The sparse engine does not take directed graphs. Use engine='dense'."
        )
    if _starts_sparse(network, options):
        from . import local

        threads = thread_count(options.n_threads)
        try:
            return local.merge(network, merges, modes, options.tol, threads)
        except AccuracyError:
            if not _dense_may_step_in(network.n_nodes, options):
                raise
    with blas_threads(options.n_threads):
        return dense.merge(network, merges, modes)


def _starts_sparse(network: Network, options: Options) -> bool:
    if network.directed or options.engine == "dense":
        return False
    if options.engine == "sparse":
        return True
    size = network.n_nodes
    dense_is_faster = size <= _SMALL or network.adjacency.nnz >= _CROWDED * size**2
    return not (dense_is_faster and _dense_may_step_in(size, options))


def _dense_may_step_in(size: int, options: Options) -> bool:
    return size <= _SMALL or (
        options.engine == "auto" and dense_fits(size, dense.ARRAYS)
    )
