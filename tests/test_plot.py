import io

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import hnx_eqlrg as eq


@pytest.fixture(scope="module")
def flow():
    return eq.rg_flow(eq.generators.ba_hypergraph(40))


@pytest.fixture(autouse=True)
def close_figures():
    style = dict(plt.rcParams)
    yield
    plt.close("all")
    assert {**plt.rcParams, "backend": 0} == {**style, "backend": 0}


@pytest.mark.parametrize(
    ("measure", "panel", "column", "count"),
    [
        (eq.thermodynamics, "thermodynamics", "heat_capacity", 2),
        (eq.structure, "structure", "eta_degree", 1),
        (eq.degree_by_size, "degree_by_size", "connectivity", 3),
        (eq.distributions, "distribution", "density", 2),
        (eq.fidelity, "fidelity", "captured", 5),
    ],
)
def test_panel_draws_its_table_on_the_given_axes(flow, measure, panel, column, count):
    table, (_, ax) = measure(flow, levels=[0, 10]), plt.subplots()
    assert getattr(eq.plot, panel)(table, ax=ax) is ax
    assert len(ax.lines) == count
    assert set(ax.lines[0].get_ydata()) <= set(table[column])


def test_comparison_panels_keep_users_text():
    name = "$5 to $6_"
    comparison = eq.compare(nx.path_graph(12), steps=2, baselines={name: [[0, 1]]})
    states = comparison.state_error()
    bundles = eq.plot.state_error(states).collections
    assert [len(bundle.get_segments()) for bundle in bundles] == [9, 9, 11]
    assert len(eq.plot.state_error(states, band=True).lines) == 3
    ax = eq.plot.trace_error(comparison.trace_error(), "Z")
    assert ax.get_legend_handles_labels()[1][2] == r"\$5 to \$6_"
    ax.figure.savefig(io.BytesIO())


def test_snapshots_share_a_layout_and_size_by_mass(flow):
    positions = np.random.default_rng(0).random((80, 2))
    first, later = eq.plot.snapshots(flow, [0, 10], positions=positions)
    fine, coarse = (
        np.concatenate([points.get_offsets() for points in ax.collections[1:]])
        for ax in (first, later)
    )
    rows = flow[10].assignment
    np.testing.assert_allclose(
        coarse, [fine[rows == k].mean(0) for k in range(len(coarse))]
    )
    areas = np.concatenate([points.get_sizes() for points in later.collections[1:]])
    assert np.ptp(areas / flow[10].nodes["mass"]) < 1e-9


@pytest.mark.parametrize(
    "net",
    [
        eq.generators.er_hypergraph(60, mean_degree=1.2),
        nx.karate_club_graph(),
        nx.path_graph(2),
    ],
    ids=["fragments", "graph", "tiny"],
)
def test_overview(net):
    figure = eq.plot.overview(eq.rg_flow(net))
    figure.savefig(io.BytesIO(), dpi=30)
    assert all(ax.has_data() for ax in figure.axes)


def test_wrong_table_is_refused(flow):
    with pytest.raises(ValueError, match="no column 't'"):
        eq.plot.thermodynamics(eq.structure(flow))
