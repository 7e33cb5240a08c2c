"""A whole flow: steps until a stopping rule holds."""

from .._core.coarsen import coarsen
from .._core.errors import check_count
from .._core.hierarchy import Hierarchy, Step
from .._core.network import Network
from .._core.options import Options
from .._core.progress import progress_bar
from .step import fewest_nodes, find_step


def run_steps(
    base: Network,
    options: Options,
    steps: int | None,
    n_nodes: int | None,
    progress: bool | None,
) -> Hierarchy:
    final_size = _final_size(base, options, steps, n_nodes)
    network = base
    found: list[Step] = []
    # Counting merges rather than steps makes the bar's pace follow the work.
    with progress_bar(progress, base.n_nodes - final_size, "merges") as bar:
        while len(found) != steps and (
            step := find_step(network, options, n_nodes or 0)
        ):
            found.append(step)
            bar.update(network.n_nodes - len(step.partition.namesake))
            network = coarsen(network, step.partition, options.scheme)
        bar.total = bar.n
    return Hierarchy(base, found, options.scheme)


def _final_size(
    network: Network, options: Options, steps: int | None, n_nodes: int | None
) -> int:
    """Check the stopping rule, and estimate how many nodes it leaves."""
    fewest = fewest_nodes(network)
    if steps is not None and n_nodes is not None:
        raise ValueError("Pass steps or n_nodes, not both.")
    if steps is not None:
        check_count("steps", steps, 0)
        size = network.n_nodes
        for _ in range(min(steps, size)):
            size -= options.merges(size)
        return max(size, fewest)
    if n_nodes is None:
        return fewest
    check_count("n_nodes", n_nodes, 1)
    if n_nodes > network.n_nodes:
        raise ValueError(
            f"n_nodes={n_nodes} is more than the network's {network.n_nodes:,} nodes. "
            "Ask for fewer."
        )
    if n_nodes < fewest:
        raise ValueError(
            f"n_nodes={n_nodes} cannot be reached: components never merge, nor do "
            f"vertices with hyperedges, so at least {fewest} nodes remain. Ask for "
            "that many, or use largest_component(net) first."
        )
    return n_nodes
