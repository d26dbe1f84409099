import pytest

from data.example import write_example
from data.store.folder import Project
from tests.support import Loaded


@pytest.fixture(scope="session")
def large_firm(tmp_path_factory):
    """The synthetic firm at a size where sampling error is small."""
    folder = tmp_path_factory.mktemp("large")
    write_example(Project(folder), people=15_000, seed=1)
    return Loaded(folder)
