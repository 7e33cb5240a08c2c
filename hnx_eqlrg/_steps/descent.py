"""A flow in the making: the steps so far, and the level that they lead to."""

from collections.abc import Callable

from .._core.coarsen import Partition, coarsen
from .._core.hierarchy import Hierarchy, Step
from .._core.network import Network, components_of, sizes_of
from .._options import StepOptions
from .advice import advise_on_no_step
from .distinct import with_repeats_merged
from .step import find_step
from .stopping import ErrorLimit


class Descent:
    """The level changes only in `take` and `go_back`."""

    def __init__(self, base: Network, options: StepOptions, steps: list[Step]) -> None:
        self.network = self.base = base
        self.components = components_of(base)[1]
        self.steps = steps
        self.options = options.copy()
        self.is_distinct = options["n_hyperedges"] == "distinct"
        if self.is_distinct:
            # To a rule, these hyperedges are a side without a target.
            self.options["n_hyperedges"] = None
        self._limit = ErrorLimit(base, options)

    def hierarchy(self) -> Hierarchy:
        """The levels so far. Later steps do not change it."""
        return Hierarchy(self.base, self.steps, self.options["scheme"])

    def follow_rule(self, count_merges: Callable[[int], object] | None = None) -> None:
        """Take the rule's steps until a stopping rule holds."""
        n_original = int(sizes_of(self.base).sum())
        while len(self.steps) != self.options["steps"]:
            step = find_step(self.network, self.components, self.options, n_original)
            if step is None or not self.take(step):
                return
            if count_merges:
                count_merges(len(step.partition.parent) - len(step.partition.namesake))

    def take(self, step: Step) -> bool:
        """Go on to the step's level, unless that exceeds `max_error`."""
        if self.is_distinct:
            step = with_repeats_merged(self.network, step)
        coarser = coarsen(self.network, step.partition, self.options["scheme"])
        if not self._limit.allows(coarser):
            if not self.steps:
                advise_on_no_step(self._limit.last_error, self.options)
            return False
        self.steps.append(step)
        self.network = coarser
        if step.rule == "small_components":
            self.components = components_of(coarser)[1]
        else:
            self.components = self.components[step.partition.namesake]
        return True

    def go_back(self, hierarchy: Hierarchy, index: int) -> None:
        """Return to a level of an earlier `hierarchy`. It is rebuilt in one go."""
        self.steps[:] = hierarchy.steps[:index]
        self.network = self.base
        if index:
            whole = Partition(hierarchy.assignment(index), hierarchy.namesakes(index))
            self.network = coarsen(self.base, whole, self.options["scheme"])
        self.components = components_of(self.network)[1]
