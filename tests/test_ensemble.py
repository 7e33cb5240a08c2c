import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import hnx_eqlrg as eq

MAKE = partial(eq.generators.ba_hypergraph, 20)
OPTIONS = {"steps": 4, "levels": [0, 4], "t": [1.0, 10.0]}


@pytest.fixture(scope="module")
def expected():
    return eq.ensemble(MAKE, 5, **OPTIONS)


def assert_equal(a, b, **tolerance):
    for name, table in vars(a).items():
        pd.testing.assert_frame_equal(
            table, getattr(b, name), check_exact=not tolerance, **tolerance
        )


def test_statistics_are_those_of_the_single_flows(expected):
    seeds = expected.realizations["seed"].unique().tolist()
    levels = [eq.rg_flow(MAKE(seed=seed), steps=4)[4] for seed in seeds]
    degrees = [
        level.nodes.query("kind == 'vertex'")["connectivity"] for level in levels
    ]
    etas = [np.std(values) / np.mean(values) for values in degrees]
    row = expected.structure.iloc[4]
    assert (
        row["eta_degree"],
        row["eta_degree_std"],
        row["n_realizations"],
    ) == pytest.approx((np.mean(etas), np.std(etas, ddof=1), 5))
    traces = [eq.trace_error(level, 10.0)["Z_coarse"].item() for level in levels]
    assert expected.thermodynamics["Z"].iloc[-1] == pytest.approx(np.mean(traces))
    pooled = expected.distributions.query("level == 4 and quantity == 'degree'")
    counts, _ = np.histogram(np.concatenate(degrees), [*pooled["low"], np.inf])
    assert pooled["count"].tolist() == counts.tolist()
    assert pooled["density"] @ pooled["width"] == pytest.approx(1)


def test_workers_change_nothing(expected):
    assert_equal(eq.ensemble(MAKE, 5, n_jobs=2, **OPTIONS), expected)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_dask_cluster_changes_nothing(expected):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with cluster, distributed.Client(cluster), joblib.parallel_config(backend="dask"):
        with distributed.get_task_stream() as stream:
            assert_equal(eq.ensemble(MAKE, 5, **OPTIONS), expected)
        assert stream.data


def test_realizations_use_one_thread_and_restore_the_limit():
    def blas():
        return {
            pool["num_threads"]
            for pool in threadpool_info()
            if pool["user_api"] == "blas"
        }

    before, seen = blas(), []
    eq.ensemble(lambda s: seen.append(blas()) or MAKE(seed=s), 2, **OPTIONS)
    assert (seen, blas()) == ([{1}, {1}], before)


def test_killed_run_resumes(tmp_path, expected):
    program = (
        "import os, sys, hnx_eqlrg as eq\n"
        "def make(seed):\n"
        "    if os.path.exists(sys.argv[1] + '/realization-000002.json'): os._exit(9)\n"
        "    return eq.generators.ba_hypergraph(20, seed=seed)\n"
        f"eq.ensemble(make, 5, checkpoint=sys.argv[1], **{OPTIONS})"
    )
    assert subprocess.run([sys.executable, "-c", program, tmp_path]).returncode == 9
    made = []
    resumed = eq.ensemble(
        lambda s: made.append(s) or MAKE(seed=s), 5, checkpoint=tmp_path, **OPTIONS
    )
    assert_equal(resumed, expected)
    seeds = expected.realizations["seed"].unique().tolist()
    assert made == [seeds[0], *seeds[3:]]  # The first identifies the model.


@pytest.mark.parametrize(
    ("make", "changes", "name"),
    [
        (MAKE, {"seed": 1}, "seed"),
        (MAKE, {"kappa": 2}, "kappa"),
        (partial(MAKE, m=2), {}, "networks"),
    ],
)
def test_checkpoint_with_other_parameters_is_refused(tmp_path, make, changes, name):
    eq.ensemble(MAKE, 1, checkpoint=tmp_path, **OPTIONS)
    with pytest.raises(ValueError, match=f"other parameters.*{name}"):
        eq.ensemble(make, 1, checkpoint=tmp_path, **OPTIONS, **changes)


def test_version_1_checkpoint_still_resumes(tmp_path, expected):
    shutil.copytree(Path(__file__).parent / "data" / "checkpoint-v1", tmp_path / "old")
    assert_equal(
        eq.ensemble(MAKE, 5, checkpoint=tmp_path / "old", **OPTIONS),
        expected,
        rtol=1e-8,
    )


def test_failure_is_reported_with_its_seed(expected):
    unlucky = expected.realizations["seed"].unique()[2]

    def make(seed):
        return MAKE(seed=seed) if seed != unlucky else 1 / 0

    with pytest.warns(UserWarning, match=f"1 of 5.*seed={unlucky}: ZeroDivisionError"):
        result = eq.ensemble(make, 5, **OPTIONS)
    assert result.failures["seed"].tolist() == [unlucky]
    assert set(result.structure["n_realizations"]) == {4}
    with pytest.raises(RuntimeError, match="2 of 2"):
        eq.ensemble(lambda seed: None, 2)
