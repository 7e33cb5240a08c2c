"""One step's supernodes: what to ask of an engine, and which engine to ask."""

from contextlib import suppress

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
# The fastest rate times t_c. Beyond this, rounding swamps the sparse engine's series.
_MAX_STIFFNESS = 1e11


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
    if options.engine != "dense" and not network.directed:
        size, automatic = network.n_nodes, options.engine == "auto"
        if not (size <= _SMALL or (automatic and dense_fits(size, dense.ARRAYS))):
            return _merge_sparse(network, merges, modes, options, _MAX_STIFFNESS)
        # From here on the dense engine can step in, wherever it is faster or needed.
        if not automatic or (
            size > _SMALL and network.adjacency.nnz < _CROWDED * size**2
        ):
            # The two costs cross here: N³ against N √stiffness.
            stiffness = min(max(1e4, 1e-8 * size**4), _MAX_STIFFNESS)
            with suppress(AccuracyError):
                return _merge_sparse(network, merges, modes, options, stiffness)
    with blas_threads(options.n_threads):
        return dense.merge(network, merges, modes)


def _merge_sparse(
    network: Network, merges: int, modes: float, options: Options, max_stiffness: float
) -> Merging:
    from . import local

    threads = thread_count(options.n_threads)
    return local.merge(network, merges, modes, options.tol, threads, max_stiffness)
