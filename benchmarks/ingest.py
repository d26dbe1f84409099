"""From a CSV file to the estimates, against DuckDB loading the same file and nothing more."""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import dagster as dg
import duckdb

from benchmarks.large_firm import write_firm
from benchmarks.processes import measure
from benchmarks.timing import show, timed
from data.store.folder import Project
from pipelines.graph import build_definitions

ESTIMATES = ["hr/headcount", *(f"estimates/{name}" for name in ("retention", "wages", "productivity", "transitions"))]


def estimate(folder: Path) -> None:
    """Runs in a process of its own, so that its memory can be told apart. Imports are not timed."""
    wanted = dg.AssetSelection.assets(*ESTIMATES).upstream()
    job = dg.Definitions.merge(
        build_definitions(Project(folder)), dg.Definitions(jobs=[dg.define_asset_job("estimate", wanted)])
    ).resolve_job_def("estimate")
    started = time.perf_counter()
    job.execute_in_process({"loggers": {"console": {"config": {"log_level": "ERROR"}}}})
    (folder / "seconds").write_text(str(time.perf_counter() - started))


def bare_load(folder: Path) -> None:
    with duckdb.connect(folder / "bare.duckdb") as db:
        db.execute("CREATE OR REPLACE TABLE people AS FROM read_csv(?)", [str(folder / "synthetic_people.csv")])


def compare(people: int) -> float:
    with TemporaryDirectory() as scratch:
        folder = write_firm(Path(scratch), people, months=100, departments=1)
        bare, _ = timed(lambda: bare_load(folder), 3)
        memory = measure(sys.executable, "-m", "benchmarks.ingest", folder).gigabytes
        seconds = float((folder / "seconds").read_text())
    measured = f"{seconds:.1f} s and {memory:.2f} GB; {seconds / bare:.1f} times DuckDB's {bare:.1f} s"
    show(f"{100 * people:,} rows", measured, "at 10 million rows, 5 times and 4 GB")
    return seconds


def main() -> None:
    small, large = compare(10_000), compare(100_000)
    show("Ten times the rows", f"{large / small:.1f} times the time", "12 times")


if __name__ == "__main__":
    if sys.argv[1:]:
        estimate(Path(sys.argv[1]))
    else:
        main()
