"""Writing the synthetic example firm into a planning folder."""

from importlib.resources import files
from string import Template

import numpy as np
import pandas as pd

from data.example.firm import catalogue, daily_cases, projects, staff_by_quarter
from data.example.next_quarter import known_and_later
from data.example.support_staff import EVERYONE, families_for, support_staff
from data.store.folder import Project

MARK = "# The example firm. Every person and figure in it is synthetic."
ROOM = 1.1  # the ceilings over today's headcount and payroll
YEAR_ROOM = 1.25  # the year's budget over today's payroll, for on-costs, the rise, recruiting and growth
LATER = "later/synthetic_people_2026_q1.csv"  # for trying out a plan of record


def is_example(project: Project) -> bool:
    return project.settings_file.is_file() and project.settings_file.read_bytes().startswith(MARK.encode())


def write_example(project: Project, people: int = EVERYONE, seed: int = 0) -> None:
    """Write the settings and inputs, refusing to overwrite anything."""
    firm, others = families_for(people)
    *earlier, (today, staff) = staff_by_quarter(firm, np.random.default_rng(seed))
    signed, last_days, later = known_and_later(firm, staff, seed)
    today = today.assign(last_day=today.employee_id.map(last_days))
    operations = pd.concat([*(rows for rows, _ in earlier), today])
    support = support_staff(others, operations, seed)
    is_later = support.as_of > today.as_of.iloc[0]
    everyone = pd.concat([operations, support[~is_later]]).sort_values("as_of", kind="stable")
    payroll = everyone.salary[everyone.as_of == everyone.as_of.max()].sum()
    tables = {
        "synthetic_people.csv": pd.concat([everyone, signed]),
        LATER: pd.concat([later, support[is_later]]).assign(last_day=None),
        "synthetic_cases.csv": daily_cases(firm, seed),
        "synthetic_projects.csv": projects(firm, seed),
        "synthetic_catalogue.csv": catalogue(firm),
    }
    project.start(*tables)
    (project.folder / LATER).parent.mkdir(exist_ok=True)
    for name, frame in tables.items():
        frame.to_csv(project.folder / name, index=False)
    settings = files(__name__).joinpath("cadre.yaml").read_text(encoding="utf-8")
    settings = Template(settings).substitute(
        headcount=round(ROOM * people),
        budget=int(round(ROOM * payroll / 4, -4)),
        year_budget=int(round(YEAR_ROOM * payroll, -4)),
        draft=round(0.04 * firm.people),
        technologists=max(round(0.03 * others[0].people), 1),
    )
    project.settings_file.write_text(f"{MARK}\n{settings}", encoding="utf-8")
