"""``small_components="pool"``: one supernode per side for all the small components."""

import numpy as np

from .._core.annotations import POOLED
from .._core.coarsen import partition_of
from .._core.hierarchy import Step
from .._core.network import Network, annotations_of, sides_of, sizes_of
from .._options import StepOptions
from .stopping import main_target


def pooling_step(
    network: Network, components: np.ndarray, options: StepOptions
) -> Step | None:
    """The step that pools the components smaller than an average final group."""
    if options["small_components"] != "pool":
        return None
    target, counted = main_target(network, options)
    sizes = np.bincount(components, sizes_of(network) * counted)
    is_small = sizes * target < sizes.sum()
    if not is_small.any():
        return None
    # The pool of an earlier call has grown large, but there is only one pool.
    for row, own in annotations_of(network).nodes.items():
        if own.get(POOLED):
            is_small[components[row]] = True
    pooled, size = is_small[components], network.n_nodes
    labels = np.where(pooled, size + sides_of(network).astype(np.intp), np.arange(size))
    partition = partition_of(network, np.unique(labels, return_inverse=True)[1])
    pools = np.unique(partition.parent[pooled]).tolist()
    return Step(
        partition,
        rule="small_components",
        properties={row: {POOLED: True} for row in pools},
    )
