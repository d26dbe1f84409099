"""Writing the synthetic example firm into a planning folder."""

from importlib.resources import files
from string import Template

import numpy as np
import pandas as pd

from data.example.firm import Firm, catalogue, daily_cases, projects, staff_by_quarter
from data.example.next_quarter import draw_next_quarter
from data.example.support_staff import EVERYONE, families_for, support_staff
from data.store.folder import Project

FIRST_LINE = "# The example firm. Every person and figure in it is synthetic."  # marks the example's cadre.yaml
CEILING_FACTOR = 1.1  # the ceilings, as a multiple of today's headcount and payroll
# The year's budget, as a multiple of today's payroll. It leaves room for on-costs, the pay rise, recruiting and growth.
YEAR_BUDGET_FACTOR = 1.25
NEXT_QUARTER_FILE = "later/synthetic_people_2026_q1.csv"  # for trying out a plan of record


def is_example(project: Project) -> bool:
    """Whether the folder's settings were written by `write_example`."""
    return project.settings_file.is_file() and project.settings_file.read_bytes().startswith(FIRST_LINE.encode())


def write_example(project: Project, people: int = EVERYONE, seed: int = 0) -> None:
    """Write the settings and inputs, refusing to overwrite anything."""
    firm, support_families = families_for(people)
    quarters = list(staff_by_quarter(firm, np.random.default_rng(seed)))
    earlier_snapshots = [snapshot for snapshot, _ in quarters[:-1]]
    last_snapshot, last_staff = quarters[-1]
    upcoming = draw_next_quarter(firm, last_staff, seed)
    last_snapshot = last_snapshot.assign(last_day=last_snapshot.employee_id.map(upcoming.last_days))
    operations = pd.concat([*earlier_snapshots, last_snapshot])

    support = support_staff(support_families, operations, seed)
    is_next_quarter = support.as_of > last_snapshot.as_of.iloc[0]
    everyone = pd.concat([operations, support[~is_next_quarter]]).sort_values("as_of", kind="stable")
    tables = {
        "synthetic_people.csv": pd.concat([everyone, upcoming.signed_starters]),
        NEXT_QUARTER_FILE: pd.concat([upcoming.snapshot, support[is_next_quarter]]).assign(last_day=None),
        "synthetic_cases.csv": daily_cases(firm, seed),
        "synthetic_projects.csv": projects(firm, seed),
        "synthetic_catalogue.csv": catalogue(firm),
    }

    project.start(*tables)
    (project.folder / NEXT_QUARTER_FILE).parent.mkdir(exist_ok=True)
    for name, frame in tables.items():
        frame.to_csv(project.folder / name, index=False)
    yearly_payroll = everyone.salary[everyone.as_of == everyone.as_of.max()].sum()
    settings = _settings_text(people, yearly_payroll, firm, technology=support_families[0])
    project.settings_file.write_text(settings, encoding="utf-8")


def _settings_text(people: int, yearly_payroll: float, operations: Firm, technology: Firm) -> str:
    """The example's cadre.yaml, with its ceilings and other figures scaled to the size of the firm."""
    template = Template(files(__name__).joinpath("cadre.yaml").read_text(encoding="utf-8"))
    settings = template.substitute(
        headcount=round(CEILING_FACTOR * people),
        budget=int(round(CEILING_FACTOR * yearly_payroll / 4, -4)),
        year_budget=int(round(YEAR_BUDGET_FACTOR * yearly_payroll, -4)),
        draft=round(0.04 * operations.people),
        technologists=max(round(0.03 * technology.people), 1),
    )
    return f"{FIRST_LINE}\n{settings}"
