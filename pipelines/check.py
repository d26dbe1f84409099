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
from pipelines.check_families import ladder_lines, moves_between_families
from pipelines.check_goals import goals_in_words
from pipelines.check_today import departments_today
from pipelines.display import print_rows

MAX_DATES = 12
MAX_ISSUE_KINDS = 15  # besides the warnings
FLOWS = ["hires", "exits", "short_stays"]
ACTIONS_BY_URGENCY = [WARNING, SET_ASIDE, BLANKED, NOTE, IGNORED]
OPTIONAL_INPUT_LOADERS = {"demand": load_demand, "projects": load_projects, "technology": load_catalogue}
EXIT_READINGS = {  # how the ledger's readings of an exit are worded
    "gone": "gone",
    "retirement": "retirements",
    "dismissal": "dismissals, which are not attrition",
    "transfer": "transfers",
}


@dataclass(frozen=True)
class Checked:
    """What Cadre makes of a planning folder's inputs."""

    settings: Settings
    sources: list[Source]  # the files of people
    headcount: pd.DataFrame  # the whole organisation's people, flows and payroll, by date and grade
    remarks: list[str]
    issues: pd.DataFrame
    ledger: pd.DataFrame  # what became of the rows of each input, and how its words were read
    goals: dict[str, list[str]]  # by scenario
    family_moves: pd.DataFrame

    def as_json(self) -> dict[str, Any]:
        headcount = self.headcount.assign(date=self.headcount.date.dt.strftime("%Y-%m-%d"))
        return {
            "headcount": _json_records(headcount[["date", "grade", "people", *FLOWS, "payroll"]], FLOWS),
            "issues": _json_records(self.issues[["file", "row", "action", "reason"]], ["row"]),
            "inputs": self.remarks,
            "ledger": _json_records(self.ledger, ["rows"]),
            "goals": self.goals,
            "families": self.settings.families,
            "family_moves": _json_records(self.family_moves, ["people"]),
        }


def _json_records(frame: pd.DataFrame, integer_columns: list[str]) -> list[dict[str, Any]]:
    """The rows as dictionaries, with None for each missing value."""
    values = frame.astype(dict.fromkeys(integer_columns, "Int64")).astype(object)
    return values.where(values.notna(), None).to_dict("records")


def check(project: Project) -> Checked:
    """Read every input as a run would, and raise an InputError for anything that a run would refuse."""
    settings = load_settings(project)
    with duckdb.connect() as db:
        prepare(db, project)
        people = load_with_diagnosis(db, project.folder, settings)
        ledgers = [ledger(db).assign(input="people")]
        panel.build_panel(db, settings)
        headcount_by_segment = panel.headcount(db, settings)
        family_moves = moves_between_families(db, settings)
        departments = departments_today(db, settings)
        payroll = panel.payroll(db, settings).drop(columns="people")
        headcount = headcount_by_segment[headcount_by_segment.segment == ALL].merge(payroll, how="left")
        issue_tables = [diagnosed_suspicions(db, headcount_by_segment, project.folder, settings), people.issues]

        optional_inputs = {name: pd.DataFrame() for name in OPTIONAL_INPUT_LOADERS}
        for name, load in OPTIONAL_INPUT_LOADERS.items():
            if name in settings.inputs:
                optional_inputs[name], issues = load(db, project.folder, settings)
                issue_tables.append(issues)
                ledgers.append(ledger(db).assign(input=name))
        load_pins(db, project, settings)
        posts = load_posts(db, project, settings)

    if _has_figures_to_verify(settings):
        _require_feasible_figures(project)
    if headcount.payroll.notna().any():
        headcount.loc[headcount.people == 0, "payroll"] = 0
    whole_ledger = _stack(ledgers)
    remarks = [
        *_exit_remarks(whole_ledger),
        *_demand_remarks(optional_inputs["demand"]),
        *_project_remarks(optional_inputs["projects"]),
        *_catalogue_remarks(optional_inputs["technology"]),
    ]
    today = headcount[headcount.date == headcount.date.max()]
    return Checked(
        settings=settings,
        sources=people.sources,
        headcount=headcount,
        remarks=remarks,
        issues=_stack(issue_tables),
        ledger=whole_ledger,
        goals=goals_in_words(settings, today, departments, posts),
        family_moves=family_moves,
    )


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame.astype(object) for frame in frames], ignore_index=True)


def _has_figures_to_verify(settings: Settings) -> bool:
    """Whether the base or any scenario has pins, posts by grade or goals for departments."""
    plans = [variant.plans.grades for variant in settings.variants]
    return any(plan.fixed != Fixed() or plan.establishment.by_grade or plan.departments for plan in plans)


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


def _exit_remarks(ledger_lines: pd.DataFrame) -> list[str]:
    """Which words in the records were read as each kind of exit."""
    remarks = []
    for reading, wording in EXIT_READINGS.items():
        lines = ledger_lines[ledger_lines.reading == reading]
        if len(lines):
            items = ", ".join(f"{line.item} ({rows_of(line.rows)})" for line in lines.itertuples())
            remarks.append(f"Read as {wording}: {items}.")
    return remarks


def _demand_remarks(volumes: pd.DataFrame) -> list[str]:
    if len(volumes) == 0:
        return []
    remarks = []
    for family, rows in volumes[volumes.segment == ALL].groupby("family"):
        subject = "Demand" if family == ALL else f"Demand for {family}"
        remarks.append(f"{subject}: {rows.volume.sum():,.10g} units {_date_range(rows.date)}.")
    return remarks


def _project_remarks(projects: pd.DataFrame) -> list[str]:
    if len(projects) == 0:
        return []
    team_size = projects.team_size.mean()
    return [f"Projects: {len(projects):,} {_date_range(projects.start)}, with teams of {team_size:.2f} on average."]


def _catalogue_remarks(catalogue: pd.DataFrame) -> list[str]:
    return [
        f"{item.kind.capitalize()}: {item.name}, for {item.skills}, at {item.cost:,.10g}."
        for item in catalogue.itertuples()
    ]


def _date_range(dates: pd.Series) -> str:
    return f"from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"


def show(checked: Checked) -> None:
    """Print the result of a check."""
    settings = checked.settings
    _show_inputs(checked)
    print()
    _show_dates(checked.headcount, settings)
    print()
    if settings.families:
        print(*ladder_lines(checked.headcount, checked.family_moves, settings), sep="\n")
    else:
        _show_grades(checked.headcount)
    print()
    _show_goals(checked.goals)
    _show_issues(checked.issues)


def _show_inputs(checked: Checked) -> None:
    """Print the files, the columns that were read from them, the remarks and the ledger."""
    settings = checked.settings
    file_count = len(checked.sources)
    files = "files" if file_count > 1 else "file"
    print(f"{settings.name}: {settings.people.shape} in {file_count} {files}, planned by {settings.period}.")
    distinct_mappings = dict.fromkeys(tuple(source.headers.items()) for source in checked.sources)
    for mapping in distinct_mappings:
        print("Columns:", "; ".join(f'{field} is "{header}"' for field, header in mapping))
    print(*checked.remarks, "", sep="\n")
    ledger_rows = checked.ledger[["input", "topic", "reading", "item", "rows"]].to_numpy().tolist()
    print_rows(["input", "topic", "read as", "which", "rows"], ledger_rows)


def _show_dates(headcount: pd.DataFrame, settings: Settings) -> None:
    """Print the people and flows on each date. Of many dates, only the first and the latest ones are shown."""
    total_columns = ["people", "hires", "promotions", "exits"]
    if headcount.short_stays.any():
        total_columns.append("short_stays")
    totals = headcount.groupby("date")[total_columns].sum(min_count=1).astype(object)
    grade_columns = settings.grade_names if settings.grades and not settings.families else []
    by_grade = headcount.pivot(index="date", columns="grade", values="people")[grade_columns]

    rows: list[list[Any]] = []
    for date in totals.index:
        grade_cells = [int(people) for people in by_grade.loc[date]]
        total_cells = ["" if pd.isna(total) else int(total) for total in totals.loc[date]]
        rows.append([f"{date:%Y-%m-%d}", *grade_cells, *total_cells])
    if len(rows) > MAX_DATES:
        ellipsis_row = ["...", *("" for _ in rows[0][1:])]
        latest_rows = rows[-(MAX_DATES - 2) :]
        rows = [rows[0], ellipsis_row, *latest_rows]
    print_rows(["date", *by_grade.columns, *totals.columns], rows)


def _show_grades(headcount: pd.DataFrame) -> None:
    """Print each grade's people and payroll on the last date, and its flows over all dates."""
    flows = headcount.groupby("grade")[["hires", "exits"]].sum()
    rows = []
    for row in headcount[headcount.date == headcount.date.max()].itertuples():
        hires, exits = flows.loc[row.grade]
        payroll = "" if pd.isna(row.payroll) else round(row.payroll)
        rows.append([row.grade, int(row.people), int(hires), int(exits), payroll])
    print_rows(["grade", "people now", "all hires", "all exits", "payroll a year"], rows)


def _show_goals(goals_by_scenario: dict[str, list[str]]) -> None:
    for scenario, goals in goals_by_scenario.items():
        if scenario == BASE:
            print("The plan's goals, in order:")
            for position, goal in enumerate(goals, 1):
                print(f"{position:3}. {goal}")
        else:
            print(f'In the scenario "{scenario}":')
            for goal in goals:
                print(f"     {goal}")
        print()


def _show_issues(issues: pd.DataFrame) -> None:
    """Print one line for each kind of issue, however many rows or files it concerns.

    Warnings come first and are never left out.
    """
    if issues.empty:
        print("No issues.")
        return
    labelled = issues.assign(
        urgency=issues.action.map(ACTIONS_BY_URGENCY.index),
        kind=issues.reason.str.replace(QUOTED_VALUE, "", regex=True),
    )
    most_urgent_first = labelled.sort_values("urgency", kind="stable")
    kinds = [rows for _, rows in most_urgent_first.groupby(["action", "kind"], sort=False)]
    max_lines = MAX_ISSUE_KINDS + (issues.action == WARNING).sum()
    for rows in kinds[:max_lines]:
        first = rows.iloc[0]
        place = first.file if pd.isna(first.row) else f"{first.file}, row {int(first.row)}"
        line = f"{first.action.capitalize()}: {place}: {first.reason}"
        if len(rows) > 1:
            line += f" (and {len(rows) - 1:,} more like it)"
        print(line)
    if len(kinds) > max_lines:
        print(f"And {len(kinds) - max_lines:,} more kinds; --json lists them all.")
