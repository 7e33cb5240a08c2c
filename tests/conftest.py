import os

import pytest
from hypothesis import settings

from .fetch_data import FOLDER

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """Gives the path of some of the data that we do not ship, or skips the test."""

    def find(name=""):
        path = FOLDER / name
        if not (path.is_file() or any(path.glob("*"))):
            pytest.skip(f"{name or 'public data'} is absent; see CONTRIBUTING.md")
        return path

    return find


@pytest.fixture(scope="session")
def shared_data(public_data):
    """The whole folder, for the loaders in `eq.datasets`."""
    return public_data()


@pytest.fixture
def sparse_only(monkeypatch):
    """Keep the dense engine from stepping in for the sparse one on small networks."""
    monkeypatch.setattr("hnx_eqlrg._rules.propagator.engines._SMALL", 0)
