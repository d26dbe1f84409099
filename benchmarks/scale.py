"""Large organisations with the grades, hiring and valuation plans, and four scenarios beside the base."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_firm import write_firm
from benchmarks.processes import CADRE, measure
from benchmarks.timing import show
from data.periods import Period
from data.store.folder import Project
from data.store.published_file import open_published

# People, months of records, departments, the period, and the target.
SIZES: dict[str, tuple[int, int, int, Period, str]] = {
    "100000": (100_000, 120, 50, "month", "180 s, 4 GB"),
    "1000000": (1_000_000, 60, 200, "quarter", "900 s, 8 GB"),
}


def run(people: int, months: int, departments: int, period: Period, target: str) -> None:
    with TemporaryDirectory() as scratch:
        project = Project(write_firm(Path(scratch), people, months, departments, period, frontline=True))
        what = f"{people:,} people, {months} months by {period}, {departments} departments"
        show(what, str(measure(CADRE, "run", project.folder)), target)
        with open_published(project.plans) as db:
            states = "SELECT model, status, count(*), sum(seconds) FROM meta.models WHERE seconds > 0 GROUP BY ALL ORDER BY ALL"
            for model, status, count, seconds in db.execute(states).fetchall():
                show(f"  {model}, {status}", f"{count} solves in {seconds:.0f} core-seconds")


if __name__ == "__main__":
    for size in sys.argv[1:] or SIZES:
        run(*SIZES[size])
