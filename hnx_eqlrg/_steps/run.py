"""A whole flow: steps until a stopping rule holds."""

from .._core.hierarchy import Step
from .._fitting import LevelWeights
from .._measures.reference import Reference
from .._options import StepOptions
from .._rules import check_rule
from .._runtime.progress import progress_bar
from .descent import Descent
from .distinct import distinct_step
from .min_size import MinSize
from .pooling import pooling_step
from .stopping import check_not_above, check_stopping, final_size


def check_together(options: StepOptions) -> None:
    """Refuse options that are each valid, but contradict each other."""
    check_rule(options)
    check_stopping(options)


def run_steps(
    reference: Reference, options: StepOptions, steps: list[Step]
) -> LevelWeights:
    """Fill the list `steps`, so that the caller keeps them if a later one fails.

    Returns the weights, of which `max_error` may have had some fitted already.
    """
    base, descent = reference.base, Descent(reference, options, steps)
    check_not_above(base, descent.options)
    if step := pooling_step(base, descent.components, descent.options):
        descent.take(step)
        check_not_above(descent.network, descent.options, is_pooled=True)
    elif descent.is_distinct and (step := distinct_step(base)):
        descent.take(step)
    size = final_size(descent.network, descent.components, descent.options)
    min_size = MinSize(descent, options["min_size"]) if options["min_size"] else None
    merges = descent.network.n_nodes - size
    # Counting merges rather than steps makes the bar's pace follow the work.
    with progress_bar(options["progress"], merges, "merges") as bar:
        descent.follow_rule(bar.update)
        if min_size:
            min_size.enforce()
        bar.total = bar.n
    weights = LevelWeights(descent.hierarchy(), reference, options["progress"])
    del steps[descent.limit.last_allowed(weights) :]
    return weights
