"""`cadre check`: reading and validating every input, in memory, and solving nothing."""

from dataclasses import dataclass
from typing import Any

import duckdb
import pandas as pd

from data.inputs.catalogue import load_catalogue
from data.inputs.demand import load_demand
from data.inputs.people import panel
from data.inputs.people.meanings import DISMISSED, RETIRED, exit_kind
from data.inputs.people.records import load_records
from data.inputs.people.suspicions import suspicions
from data.inputs.projects import load_projects
from data.inputs.reading.columns import Source
from data.settings import ALL, Settings, load_settings
from data.store.folder import Project
from data.store.warehouse import prepare
from pipelines.display import print_rows

MOST_DATES, MOST_ISSUES = 12, 15


@dataclass(frozen=True)
class Checked:
    settings: Settings
    sources: list[Source]
    headcount: pd.DataFrame
    remarks: list[str]
    issues: pd.DataFrame

    def as_json(self) -> dict[str, Any]:
        counts = self.headcount.assign(date=self.headcount.date.dt.strftime("%Y-%m-%d"))[["date", "grade", "people"]]
        issues = self.issues[["file", "row", "action", "reason"]].astype({"row": "Int64"}).astype(object)
        return {
            "headcount": counts.to_dict("records"),
            "issues": issues.where(issues.notna(), None).to_dict("records"),
            "inputs": self.remarks,
        }


def check(project: Project) -> Checked:
    settings = load_settings(project)
    with duckdb.connect() as db:
        prepare(db, project)
        reading = load_records(db, project.folder, settings)
        reasons = db.execute("SELECT key, label FROM exit_reason_labels").fetchall()
        panel.build_panel(db, settings)
        headcount = panel.headcount(db, settings)
        found = [suspicions(db, headcount, settings), reading.issues]
        (volumes, projects, catalogue), more = zip(
            *(load(db, project.folder, settings) for load in (load_demand, load_projects, load_catalogue)), strict=True
        )
    remarks = [
        f"Read as {name}: {', '.join(labels)}."
        for kind, name in ((RETIRED, "retirements"), (DISMISSED, "dismissals, which are not attrition"))
        if (labels := [label for key, label in reasons if exit_kind(key, settings.people) == kind])
    ]
    if len(volumes):
        volumes = volumes[volumes.segment == ALL]
        remarks.append(
            f"Demand: {volumes.volume.sum():,.10g} units from {volumes.date.min():%Y-%m-%d} to {volumes.date.max():%Y-%m-%d}."
        )
    if len(projects):
        span = f"from {projects.start.min():%Y-%m-%d} to {projects.start.max():%Y-%m-%d}"
        remarks.append(f"Projects: {len(projects):,} {span}, with teams of {projects.team_size.mean():.2f} on average.")
    remarks += [
        f"{item.kind.capitalize()}: {item.name}, for {item.skills}, at {item.cost:,.10g}."
        for item in catalogue.itertuples()
    ]
    issues = pd.concat([frame.astype(object) for frame in (*found, *more)], ignore_index=True)
    return Checked(settings, reading.sources, headcount[headcount.segment == ALL], remarks, issues)


def show(checked: Checked) -> None:
    settings, counts = checked.settings, checked.headcount
    print(
        f"{settings.name}: {settings.people.shape} in {len(checked.sources)} "
        f"file{'s' * (len(checked.sources) > 1)}, planned by {settings.period}."
    )
    for columns in dict.fromkeys(tuple(source.headers.items()) for source in checked.sources):
        print("Columns:", "; ".join(f'{field} is "{header}"' for field, header in columns))
    print(*checked.remarks, "", sep="\n")
    totals = counts.groupby("date")[["people", "hires", "promotions", "exits"]].sum(min_count=1).astype(object)
    by_grade = counts.pivot(index="date", columns="grade", values="people")[
        settings.grade_names if settings.grades else []
    ]
    rows = [
        [
            f"{day:%Y-%m-%d}",
            *map(int, by_grade.loc[day]),
            *("" if pd.isna(value) else int(value) for value in totals.loc[day]),
        ]
        for day in totals.index
    ]
    shown: list[Any] = (
        rows if len(rows) <= MOST_DATES else [rows[0], ["..."] + [""] * (len(rows[0]) - 1), *rows[2 - MOST_DATES :]]
    )
    print_rows(["date", *by_grade.columns, *totals.columns], shown)
    print()
    for issue in checked.issues.head(MOST_ISSUES).itertuples():
        print(
            f"{issue.action.capitalize()}: {issue.file}{'' if pd.isna(issue.row) else f', row {issue.row}'}: {issue.reason}"
        )
    more = len(checked.issues) - MOST_ISSUES
    print(
        f"And {more:,} more; --json lists them all." if more > 0 else "No issues." if checked.issues.empty else "",
        end="\n",
    )
