"""Versions of the code, which change with anything that could change a result."""

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

from data.inputs.sources import Observed, digest

ROOT = Path(__file__).parents[2]
REPORT = ROOT / "assets" / "report"
SUFFIXES = {".py", ".sql", ".html", ".css"}
READING = ("charset-normalizer", "duckdb", "pydantic", "python-calamine")
NUMERICAL = ("clarabel", "cvxpy", "highspy", "numpy", "pandas", "scikit-learn", "scipy", "statsmodels")
DRAWING = ("jinja2", "matplotlib", "xlsxwriter")


@cache
def code_version() -> str:
    """The version of all the code behind the tables. The report is left out, so that new wording solves nothing again."""
    paths = [path for package in ("assets", "data", "models") for path in (ROOT / package).rglob("*")]
    return version_of([path for path in paths if not path.is_relative_to(REPORT)], READING + NUMERICAL)


@cache
def report_version() -> str:
    return version_of(list(REPORT.rglob("*")), DRAWING) + code_version()


def published_from(observed: Observed, table_versions: Mapping[str, str]) -> str:
    """A hash of all that the published files depend on, which needs no asset to be loaded."""
    return digest([report_version(), observed.versions, sorted(table_versions.items())])


def version_of(paths: list[Path], libraries: tuple[str, ...]) -> str:
    content = hashlib.sha256(repr(list(map(version, libraries))).encode())
    for path in sorted(path for path in paths if path.suffix in SUFFIXES):
        content.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return content.hexdigest()[:16]
