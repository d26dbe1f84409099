"""Writing the synthetic example firm into a planning folder."""

from importlib.resources import files
from string import Template

from data.example.firm import LAST_DATE, Firm, catalogue, daily_cases, projects, snapshots
from data.store.folder import Project

MARK = "# The example firm. Every person and figure in it is synthetic."
ROOM = 1.1  # the ceilings over today's headcount and payroll


def is_example(project: Project) -> bool:
    return project.settings_file.is_file() and project.settings_file.read_bytes().startswith(MARK.encode())


def write_example(project: Project, people: int = Firm.people, seed: int = 0) -> None:
    """Write the settings and inputs, refusing to overwrite anything."""
    firm = Firm(people=people)
    tables = {
        "synthetic_people.csv": snapshots(firm, seed),
        "synthetic_cases.csv": daily_cases(firm, seed),
        "synthetic_projects.csv": projects(firm, seed),
        "synthetic_catalogue.csv": catalogue(firm),
    }
    project.start(*tables)
    for name, frame in tables.items():
        frame.to_csv(project.folder / name, index=False)
    settings = files(__name__).joinpath("cadre.yaml").read_text(encoding="utf-8")
    today = tables["synthetic_people.csv"].query(f"as_of == '{LAST_DATE}'")
    settings = Template(settings).substitute(
        headcount=round(ROOM * people), budget=int(round(ROOM * today.salary.sum() / 4, -4))
    )
    project.settings_file.write_text(f"{MARK}\n{settings}", encoding="utf-8")
