"""Several schemes on one input, side by side."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._api import Groups, custom_flow, rg_flow
from .._convert import NetworkLike
from .._core.network import Network, summary_of
from .._errors import check_count
from .._flow import Flow, NodeValues
from .._linalg.diffusion import evolve
from .._options import (
    CompareOptions,
    InputOptions,
    SchemeName,
    StopOptions,
    changed,
    selected,
)
from .._signatures import takes_options
from .baselines import modes_slower_than, threshold_supernodes
from .dynamics import error_table, initial_state, state_error, trace_error, trace_table
from .fidelity import fidelity
from .inputs import stacked, time_grid
from .structure import degree_by_size, distributions, structure
from .thermodynamics import thermodynamics

_PAPERS_SCHEMES: tuple[SchemeName, ...] = "equilibrium", "binary"


class Comparison:
    """The result of :func:`compare`.

    Each method returns the table of the function with its name, for all the schemes,
    with ``scheme`` as a first column. Times are on the original clock. The truncated
    propagator has no coarse network, so it appears only in the two errors.

    Attributes
    ----------
    flows : dict
        Each scheme's :class:`Flow`, by name.
    """

    def __init__(self, flows: dict[str, Flow], t_c: float | None, seed: int) -> None:
        self.flows = flows
        self._original = flows["equilibrium"][0]
        self._seed = seed
        self._slow = (
            None if t_c is None else modes_slower_than(self._original._arrays, t_c)
        )

    def summary(self) -> pd.DataFrame:
        """A row per scheme, for its last level.

        ``delta_Z`` is taken at ``t = 1 / λ_2``, and ``max_delta_x``, the largest
        ``abs(δx)``, at ``t = 10 / λ_2``.
        """
        relaxation = np.nan_to_num(1 / self._original.lambda_2, nan=1.0)
        states = self.state_error(10 * relaxation)
        errors = states["delta_x"].abs().groupby(states["scheme"], sort=False)
        scales = {name: flow[-1].time_scale for name, flow in self.flows.items()}
        traces = self.trace_error(relaxation).set_index("scheme")
        return pd.DataFrame(
            {
                "n_nodes": errors.size(),
                "time_scale": pd.Series(scales).reindex(traces.index, fill_value=1.0),
                "delta_Z": traces["delta_Z"],
                "max_delta_x": errors.max(),
            }
        )

    def structure(self) -> pd.DataFrame:
        """Every level; see :func:`structure`."""
        return self._each(structure)

    def fidelity(self, *, n_modes: int = 5) -> pd.DataFrame:
        """Every level; see :func:`fidelity`."""
        return self._each(lambda flow: fidelity(flow, n_modes=n_modes))

    def distributions(self, *, levels: Iterable[int] = (-1,)) -> pd.DataFrame:
        """By default the last level; see :func:`distributions`."""
        chosen = list(levels)
        return self._each(lambda flow: distributions(flow, levels=chosen))

    def degree_by_size(self, *, levels: Iterable[int] = (-1,)) -> pd.DataFrame:
        """By default the last level; see :func:`degree_by_size`."""
        chosen = list(levels)
        return self._each(lambda flow: degree_by_size(flow, levels=chosen))

    def thermodynamics(
        self, t: ArrayLike | None = None, *, levels: Iterable[int] = (-1,)
    ) -> pd.DataFrame:
        """By default the last level; see :func:`thermodynamics`."""
        times, chosen = time_grid(self._original, t), list(levels)
        return self._each(
            lambda flow: thermodynamics(
                flow, times, levels=chosen, clock="original", seed=self._seed
            )
        )

    def trace_error(self, t: ArrayLike | None = None) -> pd.DataFrame:
        """The last level; see :func:`trace_error`."""
        times = time_grid(self._original, t)
        tables = {
            name: trace_error(flow[-1], times, seed=self._seed)
            for name, flow in self.flows.items()
        }
        if self._slow is not None:
            trace = np.exp(-np.outer(times, self._slow[0])).sum(axis=1)
            tables["truncated"] = trace_table(tables["equilibrium"], trace)
        return stacked("scheme", tables.items())

    def state_error(
        self, t: ArrayLike | None = None, *, x0: NodeValues | None = None
    ) -> pd.DataFrame:
        """The last level, all from one initial state; see :func:`state_error`."""
        times, network = time_grid(self._original, t), self._original._arrays
        start = initial_state(network, x0, self._seed)
        tables = {
            name: state_error(flow[-1], times, x0=start)
            for name, flow in self.flows.items()
        }
        if self._slow is not None:
            rates, vectors = self._slow
            slow = (np.exp(-np.outer(times, rates)) * (start.T @ vectors)) @ vectors.T
            exact = evolve(network, start, times)[:, :, 0]
            tables["truncated"] = error_table(network, times, exact, slow)
        return stacked("scheme", tables.items())

    def _each(self, measure: Callable[[Flow], pd.DataFrame]) -> pd.DataFrame:
        return stacked(
            "scheme", ((name, measure(flow)) for name, flow in self.flows.items())
        )

    def __repr__(self) -> str:
        names = [*self.flows, *(["truncated"] if self._slow else [])]
        return (
            f"<Comparison of {', '.join(names)}: {summary_of(self._original._arrays)}>"
        )


@takes_options
def compare(
    net: NetworkLike,
    *,
    seed: int = 0,
    baselines: Mapping[str, Groups | Callable[[Any], Groups] | Flow] | None = None,
    t_c: float | None = None,
    **options: Unpack[CompareOptions],
) -> Comparison:
    """Run the equilibrium and binary schemes, and any baselines, on one network.

    The other parameters are those of :func:`rg_flow`. Without a stopping rule, both
    schemes take ten steps.

    Parameters
    ----------
    seed : int
        For the random initial state of the diffusion.
    baselines : dict, optional
        Further schemes by name. Each is one partition, as :func:`coarse_grain` takes
        it; or a function from a network to a partition, applied at each step; or a
        :class:`Flow` of the same network, such as one from :func:`custom_flow`.
    t_c : float, optional
        Add the two earlier methods at this time: ``"threshold"``, which is
        :func:`threshold_supernodes` with binary weights, and ``"truncated"``, which
        is :func:`truncated_propagator`.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> errors = eq.compare(eq.generators.ba_hypergraph(100)).summary()["max_delta_x"]
    >>> bool(errors["equilibrium"] < errors["binary"] / 100)
    True
    """
    check_count("seed", seed, 0)
    if not changed(StopOptions, options):
        options["steps"] = 10
    flows: dict[str, Flow] = {
        scheme: rg_flow(net, scheme=scheme, **options) for scheme in _PAPERS_SCHEMES
    }
    steps = options["steps"] or len(flows["equilibrium"]) - 1
    reading = selected(InputOptions, options)
    original = flows["equilibrium"][0]
    if t_c is not None:
        groups = threshold_supernodes(original, t_c)
        flows["threshold"] = custom_flow(net, [groups], scheme="binary", **reading)
    for name, baseline in (baselines or {}).items():
        if name in flows or (name == "truncated" and t_c is not None):
            raise ValueError(f"The name {name!r} is taken. Give that baseline another.")
        if not isinstance(baseline, Flow):
            partitions = [baseline] * (steps if callable(baseline) else 1)
            baseline = custom_flow(net, partitions, **reading)
        elif not _same_network(baseline[0]._arrays, original._arrays):
            raise ValueError(
                f"The baseline {name!r} is a flow of another network. Make it from "
                "the same network and weights."
            )
        flows[name] = baseline
    return Comparison(flows, t_c, seed)


def _same_network(a: Network, b: Network) -> bool:
    return (
        a.ids.tolist() == b.ids.tolist()
        and (a.adjacency != b.adjacency).nnz == 0
        and np.array_equal(a.mass, b.mass)
    )
