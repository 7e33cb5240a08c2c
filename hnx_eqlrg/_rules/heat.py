"""The heat rule: merge the nodes whose diffusion on level 0 is most alike.

docs/heat.md describes the method. Numba is imported only to sketch and to merge.
"""

import numpy as np

from .._core.coarsen import coarsen, partition_of
from .._core.network import Network, sides_of
from .._linalg.spectrum import symmetric_part
from .._measures.reference import Reference
from .._options import StepOptions
from .._runtime.threads import blas_threads
from .contract import Merging, Request, paced
from .sketch import sketch_of

# Each hub's neighbours are sorted along this many random directions in the sketch.
_DIRECTIONS = 4


def merge(network: Network, request: Request, options: StepOptions) -> Merging:
    """Merge the pairs that lose the least heat, by Ward's criterion."""
    from .pairs import cheapest_pairs

    network, sketch = symmetric_part(network), request.sketch
    if sketch is None or not sketch.covers(network):
        reference = Reference(network, options["n_modes"], options["n_threads"])
        sketch = sketch_of(reference)
    merges, room = paced(network, request, options)
    labels, rng = np.arange(network.n_nodes), np.random.default_rng(0)
    while True:
        directions = rng.standard_normal((sketch.points.shape[1], _DIRECTIONS))
        with blas_threads(1):
            positions = sketch.points @ directions.astype(sketch.points.dtype)
        groups = cheapest_pairs(
            network.adjacency,
            sides_of(network),
            sketch.points,
            sketch.mass,
            positions,
            merges,
            room,
            options["n_threads"],
        )
        merges -= network.n_nodes - int(groups.max() + 1)
        if not merges:
            return Merging(groups[labels])
        # A node merges once in a round, which may leave too few pairs.
        partition = partition_of(network, groups)
        labels, sketch = partition.parent[labels], sketch.merged(partition)
        network = coarsen(network, partition, "equilibrium")
