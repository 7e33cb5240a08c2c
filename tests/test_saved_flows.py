"""Saved flows, in every released version of their format."""

import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import hnx_eqlrg as eq

from .networks import assert_same, assert_same_groups
from .varied import IDS, varied_graph, varied_hypergraph

VERSION_1 = Path(__file__).parent / "data" / "version-1.flow"


@pytest.mark.parametrize(
    "make", [varied_graph, varied_hypergraph, lambda: nx.cycle_graph(9, nx.DiGraph)]
)
def test_saved_flow_is_the_same_flow(tmp_path, make):
    flow = eq.rg_flow(eq.renormalize(make()))
    flow.save(tmp_path / "a.flow")
    back = eq.load_flow(tmp_path / "a.flow")
    pd.testing.assert_frame_equal(back.summary(), flow.summary(), check_exact=True)
    assert list(map(type, back[0].nodes["id"])) == list(map(type, flow[0].nodes["id"]))
    assert type(back[2].network) is type(flow[2].network)
    assert_same(back[2].network, flow[2].network, rtol=0)
    back.save(tmp_path / "b.flow")
    assert (tmp_path / "a.flow").read_bytes() == (tmp_path / "b.flow").read_bytes()


def test_version_1_file_opens_whole():
    flow, expected = eq.load_flow(VERSION_1), eq.rg_flow(varied_graph())
    assert_same_groups(flow, expected)
    pd.testing.assert_frame_equal(flow.summary(), expected.summary())
    assert nx.utils.graphs_equal(flow[0].network, expected[0].network)
    assert set(map(type, flow[0].network)) == set(map(type, IDS))


def test_damaged_or_newer_flow_is_refused(tmp_path):
    path, data = tmp_path / "a.flow", VERSION_1.read_bytes()
    for content in (b"", data[:100], data[:-30], data[:60] + b"xxxx" + data[64:]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="damaged or cut short"):
            eq.load_flow(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("flow.json", '{"format": "hnx-eqlrg flow", "version": 99}')
    with pytest.raises(ValueError, match=r"version 99.*Upgrade"):
        eq.load_flow(path)
