"""Promises about the tree itself."""

import ast

import pytest
import yaml

from data.tables.reference import reference
from tests.support import ROOT

FORBIDDEN = {
    "models": {"dagster", "duckdb", "data", "assets", "pipelines", "pathlib"},
    "data": {"dagster", "models", "assets", "pipelines"},
    "assets": {"pipelines"},
    "tests": {"benchmarks"},
}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    for path in (ROOT / package).rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not {name.split(".")[0] for name in names} & FORBIDDEN[package], path


def test_the_table_reference_is_current():
    assert (ROOT / "docs" / "tables.md").read_text() == reference(), "run `make docs`"


def test_telemetry_is_off():
    assert yaml.safe_load((ROOT / "dagster.yaml").read_text())["telemetry"] == {"enabled": False}
