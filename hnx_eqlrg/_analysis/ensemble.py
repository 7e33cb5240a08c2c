"""Statistics over many realizations of a model."""

import inspect
import os
import traceback
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Unpack

import joblib
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._api import rg_flow
from .._convert import NetworkLike
from .._core.errors import check_count, warn
from .._core.options import ModelOptions, StepOptions, selected
from .._core.signatures import takes_options
from .._runtime.progress import progress_bar
from .._runtime.threads import blas_threads
from .._steps.run import check_together
from .checkpoint import Checkpoint, Tables, fingerprint
from .inputs import checked_times, stacked
from .structure import degree_by_size, distributions, structure
from .thermodynamics import thermodynamics

_DEFAULT_TIMES = 10 ** (np.arange(-30, 71) / 10)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The result of :func:`ensemble`.

    Attributes
    ----------
    structure : DataFrame
        By level, the mean of each column of :func:`structure`, its standard
        deviation as ``<column>_std``, and ``n_realizations`` that got so far.
    thermodynamics : DataFrame
        Likewise by level and time, on the original clock. Empty if not asked for.
    distributions, degree_by_size : DataFrame
        The tables of the functions with these names, with all nodes pooled.
    realizations : DataFrame
        :func:`structure` for each ``realization``, with its ``seed``.
    failures : DataFrame
        The ``realization``, ``seed`` and ``error`` of each one that failed.
    """

    structure: pd.DataFrame
    thermodynamics: pd.DataFrame
    distributions: pd.DataFrame
    degree_by_size: pd.DataFrame
    realizations: pd.DataFrame
    failures: pd.DataFrame

    def __repr__(self) -> str:
        return (
            f"<Ensemble: {self.realizations['realization'].nunique():,} realizations, "
            f"{len(self.failures):,} failed, {len(self.structure)} levels>"
        )


@dataclass(frozen=True)
class _Job:
    """What to do with each realization."""

    options: ModelOptions
    levels: list[int] | None
    times: list[float] | None

    def measure(self, net: NetworkLike) -> Tables:
        flow = rg_flow(net, n_threads=1, progress=False, **self.options)
        wanted = range(0, len(flow), 10) if self.levels is None else self.levels
        levels = [index for index in wanted if index < len(flow)]
        tables = {"structure": structure(flow)}
        if levels:
            tables["distributions"] = distributions(flow, levels=levels)
            tables["degree_by_size"] = degree_by_size(flow, levels=levels)
        if levels and self.times:
            tables["thermodynamics"] = thermodynamics(
                flow, self.times, levels=levels, clock="original", n_threads=1
            ).drop(columns=["entropy_error", "heat_capacity_error"])
        return tables


@takes_options
def ensemble(
    make: Callable[..., NetworkLike],
    n: int,
    *,
    seed: int = 0,
    n_jobs: int | None = None,
    levels: Iterable[int] | None = None,
    spectrum: bool = True,
    t: ArrayLike | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    **options: Unpack[ModelOptions],
) -> Ensemble:
    """Renormalize `n` realizations of a model, and pool their statistics.

    Each realization runs on one thread and returns only its tables, so the result
    does not depend on the workers, and no flow is kept. A realization that fails is
    left out, with a warning that gives its seed. The other parameters are those of
    :func:`rg_flow`.

    Parameters
    ----------
    make : callable
        Takes an integer ``seed`` and returns a network.
    n : int
        The number of realizations.
    seed : int
        Decides the seed of each realization, whatever `n` is.
    n_jobs : int, optional
        Workers, as in joblib: -1 for every core. For a Dask cluster, call this
        inside ``joblib.parallel_config(backend="dask")``.
    levels : iterable of int, optional
        Where to take distributions and thermodynamics; by default every tenth level.
    spectrum : bool
        Include the thermodynamics, which usually costs more than the flow.
    t : array, optional
        Its times, on the original clock; by default 10 per decade from 1e-3 to 1e7.
    checkpoint : path, optional
        A folder that keeps each finished realization. Running again resumes, also
        with a larger `n`. A folder made with other parameters is refused.

    Examples
    --------
    >>> import hnx_eqlrg as eq
    >>> eq.ensemble(lambda seed: eq.generators.ba_hypergraph(20, seed=seed), 3, steps=5)
    <Ensemble: 3 realizations, 0 failed, 6 levels>
    """
    if not callable(make):
        raise TypeError(
            f"make must be a function from a seed to a network; got {make!r}."
        )
    levels = None if levels is None else list(levels)
    check_count("n", n, 1)
    check_count("seed", seed, 0)
    check_together(selected(StepOptions, options))
    for index in levels or ():
        check_count("each level", index, 0)
    job = _Job(
        options,
        None if levels is None else sorted(set(map(int, levels))),
        np.unique(_DEFAULT_TIMES if t is None else checked_times(t)).tolist()
        if spectrum
        else None,
    )
    seeds = [_realization_seed(seed, index) for index in range(n)]
    store = None
    if checkpoint is not None:
        sample = fingerprint(lambda index: _make(make, seeds[index]), n, options)
        store = Checkpoint(checkpoint, asdict(job) | {"seed": seed, "networks": sample})
    done = store.load(n) if store else {}
    errors: dict[int, str] = {}

    run = joblib.delayed(_run)
    tasks = [run(make, job, k, seeds[k]) for k in range(n) if k not in done]
    with progress_bar(progress, len(tasks), "realizations") as bar:
        for index, result in joblib.Parallel(n_jobs, return_as="generator_unordered")(
            tasks
        ):
            if isinstance(result, str):
                errors[index] = result
            else:
                done[index] = result
                if store:
                    store.save(index, result)
            bar.update()

    failures = [(index, seeds[index], errors[index]) for index in sorted(errors)]
    if failures:
        report = (
            f"{len(failures)} of {n} realizations failed. The first has "
            f"seed={failures[0][1]}: {failures[0][2]}"
        )
        if not done:
            raise RuntimeError(report)
        warn(f"{report}\nThey are left out, and listed in .failures.")
    return _pooled(done, seeds, failures)


def _realization_seed(seed: int, index: int) -> int:
    # 32 bits suit every library's seed argument; the offset keeps them distinct.
    start = int(np.random.SeedSequence(seed).generate_state(1)[0])
    return (start + index) % 2**32


def _make(make: Callable[..., NetworkLike], seed: int) -> NetworkLike:
    parameter = inspect.signature(make).parameters.get("seed")
    by_name = parameter is not None and parameter.kind != parameter.POSITIONAL_ONLY
    return make(seed=seed) if by_name else make(seed)


def _run(
    make: Callable[..., NetworkLike], job: _Job, index: int, seed: int
) -> tuple[int, Tables | str]:
    try:
        with blas_threads(1):
            return index, job.measure(_make(make, seed))
    except Exception as error:  # One bad realization must not lose the others.
        return index, "".join(traceback.format_exception_only(error)).strip()


def _pooled(
    done: dict[int, Tables], seeds: list[int], failures: list[tuple[int, int, str]]
) -> Ensemble:
    def gathered(
        name: str, pool: Callable[[pd.DataFrame], pd.DataFrame]
    ) -> pd.DataFrame:
        tables = [done[index][name] for index in sorted(done) if name in done[index]]
        return pool(pd.concat(tables, ignore_index=True)) if tables else pd.DataFrame()

    realizations = stacked(
        "realization", ((k, done[k]["structure"]) for k in sorted(done))
    )
    realizations.insert(1, "seed", np.array(seeds)[realizations["realization"]])
    return Ensemble(
        gathered("structure", lambda table: _averaged(table, ["level"])),
        gathered("thermodynamics", lambda table: _averaged(table, ["level", "t"])),
        gathered("distributions", _pooled_distributions),
        gathered("degree_by_size", lambda table: _pooled_bins(table, "kind")),
        realizations,
        pd.DataFrame(failures, columns=["realization", "seed", "error"]),
    )


def _averaged(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = table.groupby(keys)
    parts = (
        groups.size().rename("n_realizations"),
        groups.mean(),
        groups.std().add_suffix("_std"),
    )
    return pd.concat(parts, axis=1).reset_index()


def _pooled_bins(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Add up the counts in each bin, and average the other columns by them."""
    keys = ["level", name, "low", "high"]
    means = table.columns.difference([*keys, "count"])
    table[means] = table[means].mul(table["count"], axis=0)
    pooled = table.groupby(keys, as_index=False).sum(min_count=1)
    pooled[means] = pooled[means].div(pooled["count"], axis=0)
    return pooled


def _pooled_distributions(table: pd.DataFrame) -> pd.DataFrame:
    pooled = _pooled_bins(table, "quantity")
    totals = pooled.groupby(["level", "quantity"])["count"].transform("sum")
    return pooled.assign(density=pooled["count"] / totals / pooled["width"])
