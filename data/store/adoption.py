"""The plans of record. `adopted.yaml` names them, and the published history holds them."""

from datetime import date
from typing import NamedTuple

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
    """One entry of adopted.yaml: the run and scenario whose plan was adopted, and when."""

    name: str
    run_id: str
    scenario: str
    adopted: Day


class Adoptions(Section):
    """The whole of adopted.yaml."""

    plans: tuple[Adoption, ...] = ()


class PublishedPlan(NamedTuple):
    """A grades plan in the published history."""

    run_id: str
    scenario: str
    records_until: date  # the last date of the records that it was made from


def adoptions(project: Project) -> tuple[Adoption, ...]:
    """Every plan that has been adopted, oldest first. The last one is the plan of record."""
    if not project.adoptions.is_file():
        return ()
    document = read_yaml(project.adoptions, project.adoptions.name)
    return validate(Adoptions, document, document.data).plans


def adopt(project: Project, scenario: str, run: str | None, name: str | None) -> tuple[Adoption, date]:
    """Make a published plan the plan of record, and return it with the last date of the records that it was made from.

    `run` is the start of a run's id. By default the latest run is taken.
    """
    plans = _published_plans(project)
    run_id = _choose_run(project, plans, run)
    by_scenario = {plan.scenario: plan for plan in plans if plan.run_id == run_id}
    if scenario not in by_scenario:
        raise InputError(f'{project.plans}: that run has no plan for "{scenario}". {suggestion(scenario, by_scenario)}')
    records_until = by_scenario[scenario].records_until
    adoption = Adoption(
        name=name or f"Plan from {records_until}", run_id=run_id, scenario=scenario, adopted=date.today()
    )

    entries = [entry.model_dump() for entry in (*adoptions(project), adoption)]
    text = HEADING + yaml.safe_dump({"plans": entries}, sort_keys=False, allow_unicode=True)
    with staged(project.adoptions) as (draft,):
        draft.write_text(text, encoding="utf-8")
    return adoption, records_until


def _choose_run(project: Project, plans: list[PublishedPlan], prefix: str | None) -> str:
    """The id of the one run that starts with the prefix, or of the latest run if there is no prefix."""
    if not prefix:
        return plans[0].run_id
    matches = {plan.run_id for plan in plans if plan.run_id.startswith(prefix)}
    if len(matches) != 1:
        raise InputError(
            f'{project.plans}: "{prefix}" does not start the id of exactly one run with a plan. See meta.runs.'
        )
    return matches.pop()


def _published_plans(project: Project) -> list[PublishedPlan]:
    """Every grades plan in the history, latest first. There is at least one, or an InputError is raised."""
    query = """SELECT run_id, scenario, records_until FROM meta.runs JOIN history.grades USING (run_id)
        GROUP BY run_id, scenario, records_until, time ORDER BY time DESC, scenario"""
    # The private copy is tried first, because an analyst may have the published file locked.
    for path in (project.last_published, project.plans):
        try:
            with open_published(path) as db:
                rows = db.execute(query).fetchall()
        except duckdb.Error:
            continue
        if rows:
            return [PublishedPlan(*row) for row in rows]
    raise InputError(f"{project.plans}: holds no hiring and promotion plan to adopt. Publish one with `cadre run`.")
