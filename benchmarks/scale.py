"""100,000 people, 10 years of monthly records, 50 departments and 4 scenarios beside the base."""

from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from assets.plans import grades
from assets.plans.case import base_case
from assets.runtime.workers import Workers
from benchmarks.large_firm import write_firm
from benchmarks.processes import CADRE, measure
from benchmarks.timing import show, timed
from data.settings import Compute, load_settings
from data.store.folder import Project
from data.store.warehouse import load_table

COMPARED = 24  # solves, on one core and on two


def main() -> None:
    with TemporaryDirectory() as scratch:
        project = Project(write_firm(Path(scratch), people=100_000, months=120, departments=50))
        show("The whole run", str(measure(CADRE, "run", project.folder)), "600 s, 4 GB")
        with duckdb.connect(project.warehouse, read_only=True) as db:
            tables = {name: load_table(db, name) for name in grades.MODEL.inputs}
            states = "SELECT status, count(*), sum(seconds) FROM meta.models WHERE model = 'grades' GROUP BY ALL"
            for status, count, seconds in db.execute(states).fetchall():
                show(f"Solves that ended {status}", f"{count}, in {seconds:.0f} core-seconds")
        jobs = list(map(grades.prepare, islice(grades.cases(base_case(load_settings(project), tables)), COMPARED)))
        Workers(Compute()).run(grades.MODEL.work, jobs[:1])  # starts the process that workers are forked from
        one, _ = timed(lambda: Workers(Compute(workers=1)).run(grades.MODEL.work, jobs))
        two, _ = timed(lambda: Workers(Compute(workers=2)).run(grades.MODEL.work, jobs))
        show(f"{len(jobs)} solves on two cores", f"{two:.1f} s, {one / two:.2f} times as fast as one", "1.6 times")


if __name__ == "__main__":
    main()
