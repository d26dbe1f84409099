"""The steady plan: its speed, and whether it holds the shape and pace of real organisations."""

import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from assets.plans import grades
from assets.plans.case import Case
from benchmarks.forecast import PANELS
from benchmarks.timing import show, timed
from data.example import write_example
from data.periods import DEFAULT_HORIZON
from data.settings import ALL
from data.store.folder import Project
from pipelines.direct import Direct

SIZEABLE = 10  # promotions a year


def case_of(folder: Path, stretch: float = 1) -> Case:
    """The base case, with its horizon multiplied."""
    direct = Direct(folder)
    settings, plan = direct.settings, direct.settings.plans.grades
    horizon = round(stretch * (plan.horizon or DEFAULT_HORIZON[settings.period]))
    plans = settings.plans.model_copy(update={"grades": plan.model_copy(update={"horizon": horizon})})
    direct.settings = settings.model_copy(update={"plans": plans})
    return direct.case(grades.MODEL)


def plan_of(case: Case) -> pd.DataFrame:
    plan = grades.work(grades.prepare(case)).tables["plans.grades"]
    return plan[plan.segment == ALL]


def judge(name: str, folder: Path) -> None:
    case = case_of(folder)
    plan, records = plan_of(case), case.whole["hr.headcount"]
    today, end = (rows[rows.date == rows.date.max()].set_index("grade").people for rows in (records, plan))
    show(f"{name}, in another grade at the end", f"{(end / end.sum() - today / today.sum()).abs().sum() / 2:.2%}", "2%")
    recorded = records.groupby("grade").promotions.sum() / ((records.date.max() - records.date.min()).days / 365.25)
    for grade in recorded.index[recorded >= SIZEABLE] if case.settings.period == "year" else ():
        own = plan.promotions[plan.grade == grade]
        swing = (own / own.mean() - 1).abs().max()
        measured = f"within {swing:.0%} of their mean, which is {own.mean() / recorded[grade]:.0%} of the recorded"
        show(f"{name}, promotions into {grade}", measured, "50%; at least 33%")
    longer = plan_of(case_of(folder, 1.5))
    before, after = (rows[rows.date == rows.date.min()][["hires", "promotions"]].sum() for rows in (plan, longer))
    show(
        f"{name}, first period with half as long again",
        f"{((after - before).abs() / before.clip(lower=1)).max():.1%}",
        "5%",
    )


def main() -> None:
    with TemporaryDirectory() as scratch:
        write_example(Project(Path(scratch)), people=5000)
        seconds, _ = timed(partial(plan_of, case_of(Path(scratch))), repeats=7)
        show(
            "5,000 synthetic people in four departments, from the estimates to the plan and its chances",
            f"{seconds:.2f} s",
            "1 s",
        )
        judge("The same firm", Path(scratch))
        for folder in [*sorted(PANELS.glob("*")), *PANELS.parent.glob("baltimore")]:
            judge(folder.name, shutil.copytree(folder, Path(scratch, folder.name)))


if __name__ == "__main__":
    main()
