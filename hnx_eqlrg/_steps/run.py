"""A whole flow: steps until a stopping rule holds."""

from collections.abc import Iterator

from .._core.coarsen import coarsen
from .._core.hierarchy import Step
from .._core.network import Network, components_of, sizes_of
from .._options import StepOptions
from .._rules import RULES
from .._runtime.progress import progress_bar
from .step import find_step
from .stopping import ErrorLimit, check_stopping, final_size


def check_together(options: StepOptions) -> None:
    """Refuse options that are each valid, but contradict each other."""
    RULES[options["rule"]].check(options)
    check_stopping(options)


def run_steps(network: Network, options: StepOptions) -> Iterator[Step]:
    """The steps one by one, so that the caller keeps them if a later one fails."""
    _, components = components_of(network)
    merges = network.n_nodes - final_size(network, components, options)
    n_original = int(sizes_of(network).sum())
    count = 0
    # Counting merges rather than steps makes the bar's pace follow the work.
    with progress_bar(options["progress"], merges, "merges") as bar:
        limit = ErrorLimit(network, options)
        while count != options["steps"] and (
            step := find_step(network, components, options, n_original)
        ):
            coarser = coarsen(network, step.partition, options["scheme"])
            if not limit.allows(coarser):
                break
            yield step
            bar.update(network.n_nodes - coarser.n_nodes)
            network, count = coarser, count + 1
            # Components never merge, so they need not be found again.
            components = components[step.partition.namesake]
        bar.total = bar.n
