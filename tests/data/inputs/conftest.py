from functools import partial

import duckdb
import pytest


@pytest.fixture(autouse=True)
def one_thread(request, monkeypatch):
    """On files of a few rows, handing work between DuckDB's threads takes longer than the work."""
    if not request.node.get_closest_marker("served"):
        monkeypatch.setattr(duckdb, "connect", partial(duckdb.connect, config={"threads": 1}))
