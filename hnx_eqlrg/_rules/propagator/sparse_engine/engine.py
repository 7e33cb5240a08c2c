"""One step: find `t_c`, then refine the ratios until the cut is certain.

The words of this package:

- heat kernel: `h_ij = ρ_ij / sqrt(m_i m_j)`, the heat at j from a unit at the source i.
- similarity: `h_ij / sqrt(h_ii h_jj)`, the square root of the paper's ratio.
- cut: the similarity of the last join.
- rate: a node's entry on the Laplacian's diagonal.
- class: a set of twins, which is one node of the quotient network.
- region: the nodes on which a column is solved. Its border, the nodes next to it,
  absorbs heat (a Dirichlet condition), and the rest is its exterior.
- threshold: the least heat for which a node joins a region.
- batch: the sources that share a region, each in one lane of a vector register.
- sweep: one pass over some batches.
"""

from functools import partial

import numpy as np

from ...._core.network import Network
from ...._runtime.threads import thread_count
from ...._runtime.workers import Workers
from ...contract import Merging
from ..compiled_linkage import join
from ..linkage import Linkage
from ..task import Task
from .clock import find_time
from .search import Search, relative_widths
from .twins import Twins


def merge(network: Network, task: Task) -> Merging:
    tol = task.tol
    with Workers(thread_count(task.n_threads), network.n_nodes) as workers:
        twins = Twins(network, tol, workers)
        quotient = twins.quotient()
        t_c, diagonal = find_time(quotient, task.modes, tol, workers)
        search = Search(quotient, t_c, diagonal, workers, task.sides)
        linkage = Linkage(network.n_nodes, task.merges, join)
        labels, cut = _link(search, twins, linkage, tol, workers)
    return Merging(labels, t_c / twins.unit, cut**2)


def _link(
    search: Search, twins: Twins, linkage: Linkage, tol: float, workers: Workers
) -> tuple[np.ndarray, float]:
    """Each row's group, and the similarity of the last join.

    Each similarity is known as an interval. So is the cut, between that of the lower
    ends and that of the upper ends. A node's region grows only while the node may
    have an unlisted pair above the cut, or widens an interval that straddles it.
    """
    # A tied pair and the cut may each be off by this, and ratios are squares.
    width = (1 + tol) ** 0.25 - 1
    cut_low = 0.0
    while True:
        pairs = search.pairs(floor=0.99 * cut_low)
        cut_low, cut_high = workers.together(
            partial(linkage.cut, pairs, pairs.low),
            partial(linkage.cut, pairs, pairs.high),
        )
        if search.list_pairs_above(cut_low):
            continue
        undecided = pairs.select(linkage.undecided(pairs, cut_low, cut_high))
        widths = relative_widths(undecided)
        if widths.max() <= width:
            return linkage.labels(pairs, cut_low, cut_high), (cut_low + cut_high) / 2
        # Narrow pairs wait: the cut may yet move away from them.
        wide = undecided.select(widths > max(width, (cut_high / cut_low - 1) / 2))
        if (binned := search.coarsely_binned_rows(wide)).size:
            twins.split_bins(binned)
            search = search.on(twins.quotient())
        else:
            search.narrow(wide, width, cut_low)
