"""The plans of record. `adopted.yaml` names them, and the published history holds them."""

from datetime import date

import duckdb
import yaml

from data.errors import InputError, suggestion
from data.settings.base import Day, Section
from data.settings.validation import validate
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from data.store.published_file import open_published
from data.store.staging import staged

HEADING = (
    "# The plans of record, written by `cadre adopt`. The last one stands; delete it to go back to the one before.\n"
)


class Adoption(Section):
    name: str
    run_id: str
    scenario: str
    adopted: Day


class Adoptions(Section):
    plans: tuple[Adoption, ...] = ()


def adoptions(project: Project) -> tuple[Adoption, ...]:
    if not project.adoptions.is_file():
        return ()
    document = read_yaml(project.adoptions, project.adoptions.name)
    return validate(Adoptions, document, document.data).plans


def adopt(project: Project, scenario: str, run: str | None, name: str | None) -> tuple[Adoption, date]:
    """Make a published plan the plan of record; by default the latest. Returns it with the last date of its records."""
    plans = _published_plans(project)
    if not (runs := list(dict.fromkeys(each for each, _, _ in plans if each.startswith(run or "")))) or (
        run and runs[1:]
    ):
        raise InputError(
            f'{project.plans}: "{run}" does not start the id of exactly one run with a plan. See meta.runs.'
        )
    scenarios = {each: until for run_id, each, until in plans if run_id == runs[0]}
    if scenario not in scenarios:
        raise InputError(f'{project.plans}: that run has no plan for "{scenario}". {suggestion(scenario, scenarios)}')
    until = scenarios[scenario]
    adoption = Adoption(name=name or f"Plan from {until}", run_id=runs[0], scenario=scenario, adopted=date.today())
    listed = [each.model_dump() for each in (*adoptions(project), adoption)]
    with staged(project.adoptions) as (path,):
        path.write_text(
            HEADING + yaml.safe_dump({"plans": listed}, sort_keys=False, allow_unicode=True), encoding="utf-8"
        )
    return adoption, until


def _published_plans(project: Project) -> list[tuple[str, str, date]]:
    """Run, scenario and the records' last date, latest first. The private copy is tried first, as no analyst holds it."""
    for path in (project.last_published, project.plans):
        try:
            with open_published(path) as db:
                listed = """SELECT run_id, scenario, records_until FROM meta.runs JOIN history.grades USING (run_id)
                    GROUP BY run_id, scenario, records_until, time ORDER BY time DESC, scenario"""
                if plans := db.execute(listed).fetchall():
                    return plans
        except duckdb.Error:
            continue
    raise InputError(f"{project.plans}: holds no hiring and promotion plan to adopt. Publish one with `cadre run`.")
