"""The grades plan in the pipeline: from a case to a job, and from the solved job to tables.

The steady plan's job is built in `steady`, from `parameters`, `careers`, `usual`, `establishment`, `move_limits`, `settled`,
`pins` and `department_goals`. It is solved by models/workforce, and `steady_tables` turns the result into tables and `remarks`.
The paper's objective has its own way through `risk_index`.
"""

from collections.abc import Iterator

from assets.plans.case import Case, each_scenario
from assets.plans.grades import department_pins, risk_index, steady, steady_tables
from assets.plans.grades.parameters import departments
from assets.plans.model import Model, Outcome
from assets.plans.refusals import require_exits

GradesJob = steady.SteadyJob | risk_index.RiskIndexJob
ESTIMATES = ("retention", "wages", "productivity", "transitions", "promotion")
PLAN = ("grades", "promotions", "risk", "conflicts", "usual", "reasons", "dismissal_options")
OWN_FIGURES = ("pins", "unpinned", "improvements", "vacancies")


def cases(base: Case) -> Iterator[Case]:
    """Each scenario, and each of its departments if they are solved separately. The steady plan shares one solve among them."""
    for case in each_scenario(base):
        yield case
        plan = case.settings.plans.grades
        if plan.objective == "risk_index" and plan.segments == "separately":
            yield from map(case.within, departments(case))


def prepare(case: Case, *, with_departments: bool = True) -> GradesJob:
    require_exits(case)
    if case.settings.plans.grades.objective == "steady":
        return department_pins.prepare(case, with_departments=with_departments)
    return risk_index.prepare(case)


def work(job: GradesJob) -> Outcome:
    return steady_tables.work(job) if isinstance(job, steady.SteadyJob) else risk_index.work(job)


MODEL = Model(
    name="grades",
    description="How many to hire and promote in each grade, to keep the organisation's shape and meet its targets.",
    inputs=(
        "hr.headcount",
        *(f"estimates.{name}" for name in ESTIMATES),
        "work.exit_model",
        "work.stock",
        "work.lateness",
        "work.service",
        "work.family_frontlines",
        "work.need",
        "work.pins",
        "work.posts",
        "work.known_moves",
        "work.activity",
        "work.accepted_pins",
        "work.adopted_hires",
    ),
    outputs=(*(f"plans.{name}" for name in (*PLAN, *OWN_FIGURES)), "work.levels", "work.year_ranges"),
    prepare=prepare,
    work=work,
    cases=cases,
    plot=("date", "people", "grade"),
)
