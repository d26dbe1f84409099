"""`cadre check`: reading and validating every input, in memory, and solving nothing."""

from dataclasses import dataclass
from typing import Any

import duckdb
import pandas as pd

from data.errors import rows_of
from data.inputs.catalogue import load_catalogue
from data.inputs.demand import load_demand
from data.inputs.onboarding.diagnosis import diagnosed_suspicions, load_with_diagnosis
from data.inputs.people import panel
from data.inputs.pins import load_pins
from data.inputs.posts import load_posts
from data.inputs.projects import load_projects
from data.inputs.reading.columns import Source
from data.inputs.reading.issues import BLANKED, IGNORED, NOTE, SET_ASIDE, WARNING
from data.inputs.reading.ledger import QUOTED_VALUE, ledger
from data.settings import ALL, BASE, Settings, load_settings
from data.settings.own_figures import Fixed
from data.store.folder import Project
from data.store.warehouse import prepare
from pipelines.check_families import ladders_drawn, moves_between_families
from pipelines.check_goals import goals_in_words
from pipelines.display import print_rows

MOST_DATES, MOST_ISSUES = 12, 15
FLOWS = ["hires", "exits", "short_stays"]
URGENCY = [WARNING, SET_ASIDE, BLANKED, NOTE, IGNORED]
READ_AS = {
    "gone": "gone",
    "retirement": "retirements",
    "dismissal": "dismissals, which are not attrition",
    "transfer": "transfers",
}


@dataclass(frozen=True)
class Checked:
    settings: Settings
    sources: list[Source]
    headcount: pd.DataFrame
    remarks: list[str]
    issues: pd.DataFrame
    ledger: pd.DataFrame
    goals: dict[str, list[str]]  # by scenario
    family_moves: pd.DataFrame

    def as_json(self) -> dict[str, Any]:
        counts = self.headcount.assign(date=self.headcount.date.dt.strftime("%Y-%m-%d"))
        return {
            "headcount": _records(counts[["date", "grade", "people", *FLOWS, "payroll"]], FLOWS),
            "issues": _records(self.issues[["file", "row", "action", "reason"]], ["row"]),
            "inputs": self.remarks,
            "ledger": _records(self.ledger, ["rows"]),
            "goals": self.goals,
            "families": self.settings.families,
            "family_moves": _records(self.family_moves, ["people"]),
        }


def _records(frame: pd.DataFrame, whole: list[str]) -> list[dict[str, Any]]:
    values = frame.astype(dict.fromkeys(whole, "Int64")).astype(object)
    return values.where(values.notna(), None).to_dict("records")


def check(project: Project) -> Checked:
    settings = load_settings(project)
    with duckdb.connect() as db:
        prepare(db, project)
        reading = load_with_diagnosis(db, project.folder, settings)
        ledgers = [ledger(db).assign(input="people")]
        panel.build_panel(db, settings)
        headcount = panel.headcount(db, settings)
        family_moves = moves_between_families(db, settings)
        payroll = panel.payroll(db, settings).drop(columns="people")
        counts = headcount[headcount.segment == ALL].merge(payroll, how="left")
        found, tables = [diagnosed_suspicions(db, headcount, project.folder, settings), reading.issues], []
        for name, load in {"demand": load_demand, "projects": load_projects, "technology": load_catalogue}.items():
            if name not in settings.inputs:
                tables.append(pd.DataFrame())
                continue
            rows, issues = load(db, project.folder, settings)
            tables.append(rows)
            found.append(issues)
            ledgers.append(ledger(db).assign(input=name))
        load_pins(db, project, settings)
        posts = load_posts(db, project, settings)
    plans = [each.plans.grades for each in settings.variants]
    if any(plan.fixed != Fixed() or plan.establishment.by_grade or plan.departments for plan in plans):
        _require_feasible_figures(project)
    if counts.payroll.notna().any():
        counts.loc[counts.people == 0, "payroll"] = 0
    lines, issues = (
        pd.concat([each.astype(object) for each in frames], ignore_index=True) for frames in (ledgers, found)
    )
    goals = goals_in_words(settings, counts[counts.date == counts.date.max()], posts)
    return Checked(settings, reading.sources, counts, _remarks(lines, *tables), issues, lines, goals, family_moves)


def _require_feasible_figures(project: Project) -> None:
    """Refuse the pins, posts and departments that a run would. That takes the estimates, so it is done only if needed."""
    from assets.plans import grades  # these import Dagster, which the rest of the check does without
    from assets.plans.case import base_case, each_scenario
    from assets.plans.running import prepared_job
    from pipelines.direct import Direct

    direct = Direct(project.folder)
    # Whether a figure can be carried out does not depend on what demand needs, which would take two more models.
    tables = {
        name: direct.without_rows(name) if name == "work.need" else direct.read(name) for name in grades.MODEL.inputs
    }
    for case in each_scenario(base_case(direct.settings, tables)):
        prepared_job(grades.MODEL, case)


def _remarks(lines: pd.DataFrame, volumes: pd.DataFrame, projects: pd.DataFrame, catalogue: pd.DataFrame) -> list[str]:
    remarks = [
        f"Read as {name}: {', '.join(f'{line.item} ({rows_of(line.rows)})' for line in found.itertuples())}."
        for reading, name in READ_AS.items()
        if len(found := lines[lines.reading == reading])
    ]
    if len(volumes):
        for family, rows in volumes[volumes.segment == ALL].groupby("family"):
            whose = "Demand" if family == ALL else f"Demand for {family}"
            span = f"from {rows.date.min():%Y-%m-%d} to {rows.date.max():%Y-%m-%d}"
            remarks.append(f"{whose}: {rows.volume.sum():,.10g} units {span}.")
    if len(projects):
        span = f"from {projects.start.min():%Y-%m-%d} to {projects.start.max():%Y-%m-%d}"
        remarks.append(f"Projects: {len(projects):,} {span}, with teams of {projects.team_size.mean():.2f} on average.")
    remarks += [
        f"{item.kind.capitalize()}: {item.name}, for {item.skills}, at {item.cost:,.10g}."
        for item in catalogue.itertuples()
    ]
    return remarks


def show(checked: Checked) -> None:
    settings, counts = checked.settings, checked.headcount
    print(
        f"{settings.name}: {settings.people.shape} in {len(checked.sources)} "
        f"file{'s' if len(checked.sources) > 1 else ''}, planned by {settings.period}."
    )
    for columns in dict.fromkeys(tuple(source.headers.items()) for source in checked.sources):
        print("Columns:", "; ".join(f'{field} is "{header}"' for field, header in columns))
    print(*checked.remarks, "", sep="\n")
    print_rows(
        ["input", "topic", "read as", "which", "rows"],
        checked.ledger[["input", "topic", "reading", "item", "rows"]].to_numpy().tolist(),
    )
    print()
    _show_dates(counts, settings)
    print()
    if settings.families:
        print(*ladders_drawn(counts, checked.family_moves, settings), sep="\n")
    else:
        _show_grades(counts)
    print()
    _show_goals(checked.goals)
    _show_issues(checked.issues)


def _show_goals(goals: dict[str, list[str]]) -> None:
    for scenario, said in goals.items():
        print("The plan's goals, in order:" if scenario == BASE else f'In the scenario "{scenario}":')
        for position, goal in enumerate(said, 1):
            print(f"{position:3}. {goal}" if scenario == BASE else f"     {goal}")
        print()


def _show_dates(counts: pd.DataFrame, settings: Settings) -> None:
    flows = ["people", "hires", "promotions", "exits", *(["short_stays"] if counts.short_stays.any() else [])]
    totals = counts.groupby("date")[flows].sum(min_count=1).astype(object)
    by_grade = counts.pivot(index="date", columns="grade", values="people")[
        settings.grade_names if settings.grades and not settings.families else []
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


def _show_grades(counts: pd.DataFrame) -> None:
    """People and payroll on the last date, and the flows over all dates."""
    flows = counts.groupby("grade")[["hires", "exits"]].sum()
    rows = [
        [
            row.grade,
            int(row.people),
            *map(int, flows.loc[row.grade]),
            "" if pd.isna(row.payroll) else round(row.payroll),
        ]
        for row in counts[counts.date == counts.date.max()].itertuples()
    ]
    print_rows(["grade", "people now", "all hires", "all exits", "payroll a year"], rows)


def _show_issues(issues: pd.DataFrame) -> None:
    """One line for each kind, however many rows or files it concerns, with the warnings first and never cut short."""
    if issues.empty:
        print("No issues.")
        return
    kinds = issues.assign(
        urgency=issues.action.map(URGENCY.index), kind=issues.reason.str.replace(QUOTED_VALUE, "", regex=True)
    )
    groups = [rows for _, rows in kinds.sort_values("urgency", kind="stable").groupby(["action", "kind"], sort=False)]
    most = MOST_ISSUES + (issues.action == WARNING).sum()
    for rows in groups[:most]:
        first = rows.iloc[0]
        place = first.file if pd.isna(first.row) else f"{first.file}, row {int(first.row)}"
        print(
            f"{first.action.capitalize()}: {place}: {first.reason}"
            + (f" (and {len(rows) - 1:,} more like it)" if len(rows) > 1 else "")
        )
    if len(groups) > most:
        print(f"And {len(groups) - most:,} more kinds; --json lists them all.")
