import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's public data, which the project does not ship."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("HNX_EQLRG_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("public data sets are absent; set HNX_EQLRG_TEST_DATA")
    return folder


@pytest.fixture
def sparse_only(monkeypatch):
    """Keep the dense engine from stepping in for the sparse one on small networks."""
    monkeypatch.setattr("hnx_eqlrg._rules.propagator.engines._SMALL", 0)
