"""Directed graphs, against Eqs. 1 and 5 computed directly."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

import hnx_eqlrg as eq

from .networks import assert_same, assert_same_groups


def random_digraph(size=30, seed=0):
    rng = np.random.default_rng(seed)
    graph = nx.cycle_graph(size, nx.DiGraph)
    graph.add_edges_from(rng.integers(size, size=(size, 2)).tolist())
    for edge in graph.edges:
        graph.edges[edge]["weight"] = rng.uniform(0.5, 2)
    return graph


def generator_and_state(graph):
    rates = nx.to_numpy_array(graph, nodelist=sorted(graph)).T
    generator = np.diag(rates.sum(axis=0)) - rates
    state = linalg.null_space(generator)[:, 0]
    return generator, state / state.sum()


@settings(max_examples=15)
@given(st.integers(4, 30), st.integers(0, 10**6))
def test_every_level_follows_equation_5(size, seed):
    graph = random_digraph(size, seed)
    generator, state = generator_and_state(graph)
    for level in eq.rg_flow(graph)[:-1]:
        membership = np.eye(level.n_nodes)[level.assignment]
        shares = membership.T @ state
        # The left vector is all ones; both get the norm sqrt(shares) on a supernode.
        expected = membership.T @ (generator * state) @ membership
        expected /= np.sqrt(np.outer(shares, shares))
        np.testing.assert_allclose(level.laplacian.toarray(), expected, atol=1e-10)
        np.testing.assert_allclose(level.nodes["mass"], level.n_nodes * shares)
        np.testing.assert_allclose(level.laplacian @ np.sqrt(shares), 0, atol=1e-10)
        np.testing.assert_allclose(np.sqrt(shares) @ level.laplacian, 0, atol=1e-10)
        assert level.lambda_2 == pytest.approx(
            np.sort(linalg.eigvals(expected).real)[1]
        )


def test_first_merge_is_the_top_ratio_at_the_entropy_target():
    graph = random_digraph(9)
    generator, _ = generator_and_state(graph)
    found = eq.find_supernodes(graph)
    rho = linalg.expm(-found.t_c * generator)
    entropy = np.log(rho.trace()) + found.t_c * (generator @ rho).trace() / rho.trace()
    assert entropy == pytest.approx(np.log(0.6 * 9))
    ratio = np.triu(rho * rho.T / np.outer(rho.diagonal(), rho.diagonal()), 1)
    assert divmod(ratio.argmax(), 9) in found.groups
    assert found.cut == pytest.approx(ratio.max())


def test_symmetric_digraph_gives_the_undirected_result():
    graph = nx.karate_club_graph()
    flow, directed = eq.rg_flow(graph), eq.rg_flow(graph.to_directed())
    assert_same_groups(flow, directed)
    np.testing.assert_allclose(
        directed[5].adjacency.toarray(), flow[5].adjacency.toarray()
    )


@pytest.mark.parametrize("scheme", ["equilibrium", "binary"])
def test_chained_calls_continue_the_flow(scheme):
    graph = nx.MultiDiGraph(random_digraph())
    coarse = eq.renormalize(graph, steps=2, scheme=scheme)
    assert type(coarse) is nx.DiGraph
    assert_same(
        eq.renormalize(coarse, steps=3, scheme=scheme),
        eq.renormalize(graph, steps=5, scheme=scheme),
    )


def test_components_keep_their_share_of_the_mass():
    graph = nx.disjoint_union(random_digraph(5), random_digraph(9))
    mass = eq.laplacian(graph)[1]["mass"]
    assert [mass[:5].sum(), mass[5:].sum()] == pytest.approx([5, 9])


def test_analysis_works_or_is_refused_by_name():
    graph = random_digraph()
    generator, state = generator_and_state(graph)
    rho, root = linalg.expm(-2 * generator), np.sqrt(30 * state)
    assert eq.thermodynamics(graph, 2)["Z"].item() == pytest.approx(rho.trace())
    amounts = root * eq.diffuse(graph, {0: 1 / root[0]}, 2)["x"]
    np.testing.assert_allclose(amounts, rho[:, 0], atol=1e-12)
    comparison = eq.compare(graph, steps=3)
    errors = comparison.summary()["max_delta_x"]
    assert errors["equilibrium"] < 1e-3 < errors["binary"]
    with pytest.raises(ValueError, match="fidelity does not apply to a directed"):
        comparison.fidelity()


def test_refusals_name_their_fix():
    graph = random_digraph()
    with pytest.raises(ValueError, match="engine='dense'"):
        eq.renormalize(graph, engine="sparse")
    with pytest.raises(ValueError, match="limited to 5,000"):
        eq.renormalize(nx.cycle_graph(5001, nx.DiGraph))
    coarse = eq.renormalize(graph)
    coarse.add_edge(*list(coarse)[:2], weight=50)
    with pytest.raises(ValueError, match="inflow and outflow differ"):
        eq.renormalize(coarse)
    graph.add_edge(0, "sink")
    with pytest.raises(ValueError, match=r"0 -> 'sink'.*largest_component"):
        eq.renormalize(graph)
    assert len(eq.renormalize(eq.largest_component(graph))) == 27
    assert not eq.renormalize(graph, ignore_direction=True).is_directed()
