"""Many job families: a real university from its titles, the solve as families are added, and a hospital followed for years."""

import shutil
import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

from assets.plans import grades
from assets.plans.case import base_case
from assets.plans.grades import steady
from assets.plans.last_run import LastRun
from assets.plans.what_if import WhatIf
from benchmarks.processes import CADRE, measure
from benchmarks.timing import show, timed
from data.example.hospital import COURSE, GRADE_AFTER_COURSE, LAST_YEAR, SITES, Hospital
from data.store.folder import Project
from models.workforce import solve
from pipelines.direct import Direct

UNIVERSITY = Path(__file__).parents[2] / "shared" / "data" / "titles" / "people.parquet"
YEARS_ON_RECORD, YEARS_FOLLOWED, SEEDS, DRAWS = 8, 5, 4, 300
MOST_DOCTORS = 25


def university(folder: Path) -> None:
    folder.mkdir()
    export = shutil.copy(UNIVERSITY, folder)
    subprocess.run([CADRE, "init", folder, "--from", export], capture_output=True, check=True)
    show("A university of 19,118, from records to report", str(measure(CADRE, "run", folder)), "90 s, 3 GB")
    last = LastRun.read(Project(folder))
    what_if = WhatIf(last.settings, base_case(last.settings, last.tables).by_segment)
    what_if.answer({})
    seconds = [timed(partial(what_if.answer, {"attrition": factor}))[0] for factor in (0.8, 1.1, 1.2)]
    show("  A what-if on it", f"{np.median(seconds):.1f} s", "5 s")


def job_of(
    hospital: Hospital, history: dict[int, pd.DataFrame], folder: Path, plan: dict[str, Any]
) -> steady.SteadyJob:
    folder.mkdir(exist_ok=True)
    hospital.snapshots(history).to_csv(folder / "people.csv", index=False)
    columns = {
        "person": "employee_id",
        "date": "as_of",
        "grade": "grade_name",
        "hired": "hire_date",
        "salary": "salary",
        "segment": "department",
    }
    people = {"shape": "snapshots", "files": "people.csv", "columns": columns}
    settings = {"synthetic": True, "families": hospital.families, "people": people, "plans": {"grades": plan}}
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return steady.prepare(Direct(folder).case(grades.MODEL))


def scaling(folder: Path) -> None:
    """Under a budget that binds, so that the families are planned together."""
    seconds = []
    for hospital in (Hospital(1), Hospital(10)):
        job = job_of(
            hospital, hospital.history(YEARS_ON_RECORD), folder, {"growth": {"budget": -0.01}, "segments": "none"}
        )
        seconds.append(timed(partial(solve, job.organisation), repeats=3)[0])
    measured = f"{seconds[0]:.2f} s and {seconds[1]:.2f} s, which is {seconds[1] / seconds[0]:.1f} times"
    show("Solving 5 synthetic families, and 50", measured, "15 times")


def followed(folder: Path) -> None:
    """Each year's plan is carried out. Its stated chances of passing the sites' budgets are set beside draws of the truth."""
    hospital, stated, true, doctors = Hospital(), [], [], []
    for seed in range(SEEDS):
        history, random = hospital.history(YEARS_ON_RECORD, seed), np.random.default_rng([seed, 1])
        budgets = _payroll_by_site(hospital, history[LAST_YEAR]) * [0.98, 1]
        plan = {
            "departments": {
                site: {"targets": {"budget": float(each)}} for site, each in zip(SITES, budgets, strict=True)
            },
            "outside_hires": {"Medical": MOST_DOCTORS},
            "courses": {COURSE: {"periods": 1, "pass_rate": 0.9, "into": GRADE_AFTER_COURSE}},
        }
        for year in range(LAST_YEAR + 1, LAST_YEAR + 1 + YEARS_FOLLOWED):
            result = solve(job_of(hospital, history, folder, plan).organisation)
            moves = np.array([path.moves[:2, 0] for path in result.departments]).round().astype(int)
            draws = [hospital.a_year_on(history[year - 1], year, random, moves) for _ in range(DRAWS)]
            stated += list(result.plan.futures.chances[-len(SITES) :, 0])
            true += list(np.mean([_payroll_by_site(hospital, staff) > budgets for staff in draws], axis=0))
            doctors.append(moves[:, 0, hospital.posts.family == "Medical"].sum())
            history[year] = hospital.a_year_on(history[year - 1], year, random, moves)
    error = np.abs(np.subtract(stated, true)).mean()
    measured = f"stated {np.mean(stated):.1%}, true {np.mean(true):.1%}, {100 * error:.1f} points apart on average"
    show(f"The synthetic hospital's chance of passing a site's budget, over {len(doctors)} plans", measured)
    show("  The most doctors hired in a year", str(max(doctors)), str(MOST_DOCTORS))


def _payroll_by_site(hospital: Hospital, staff: pd.DataFrame) -> np.ndarray:
    return np.bincount(staff.site, hospital.pay(staff))


def main() -> None:
    with TemporaryDirectory() as scratch:
        scaling(Path(scratch, "scaling"))
        followed(Path(scratch, "followed"))
        if UNIVERSITY.exists():
            university(Path(scratch, "university"))


if __name__ == "__main__":
    main()
