"""What a worker needs to solve and simulate one grades plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from assets.plans.attrition import exit_model
from assets.plans.case import Case, each_scenario
from assets.plans.common import plan_horizon
from assets.plans.grades.known import pay_known, totals_known
from assets.plans.grades.limits import usual_promotions
from assets.plans.grades.parameters import departments, departments_together, grades_parameters, within
from assets.plans.refusals import require_exits
from data.errors import InputError
from data.settings import ALL
from models import grades
from models.grades.simulation import RUNS
from models.uncertainty import Uncertainty

SEGMENT_RUNS = 1000  # simulated futures for a department planned on its own


MOST_TOGETHER = 400  # departments times grades times periods


@dataclass(frozen=True)
class Job:
    parameters: grades.Parameters
    usual_promotions: dict[str, float]  # limits that are dropped if the targets need it
    uncertainty: Uncertainty  # by rung
    rungs: list[str]
    dates: list[date]
    seed: int
    runs: int
    pay_known: dict[str, dict[str, int]]  # by segment and grade; the case's own segment is ""
    totals_known: dict[str, int]  # by target


def cases(base: Case) -> Iterator[Case]:
    for case in each_scenario(base):
        yield case
        if case.settings.plans.grades.segments == "separately":
            yield from map(case.within, departments(case))


def prepare(case: Case) -> Job:
    require_exits(case)
    names, segments = case.settings.grade_names, departments(case)
    paid, totals = {"": pay_known(case)}, totals_known(case)
    if case.settings.plans.grades.segments == "together" and len(segments) > 1:
        if (
            size := len(segments) * len(names) * plan_horizon(case, case.settings.plans.grades.horizon)
        ) > MOST_TOGETHER:
            raise InputError(
                f"cadre.yaml, plans.grades.segments: {len(segments)} departments times grades times periods is {size:,}, more "
                f"than the limit of {MOST_TOGETHER} for planning together. Shorten the horizon, or plan them separately."
            )
        parameters = departments_together(case)
        paid |= {each: pay_known(case.within(each)) for each in segments}
        totals |= {f"output: {each}": totals_known(case.within(each))["output"] for each in segments}
        usual = {
            within(each, name): most for each in segments for name, most in usual_promotions(case.within(each)).items()
        }
    else:
        parameters, usual = grades_parameters(case), usual_promotions(case)
    dates, runs = case.period_ends(parameters.horizon), RUNS if case.segment == ALL else SEGMENT_RUNS
    return Job(parameters, usual, exit_model(case).uncertainty, names, dates, case.settings.seed, runs, paid, totals)


def paced(job: Job) -> grades.Parameters:
    """The parameters within the usual promotions."""
    limited = (
        g.model_copy(update={"promotions": job.usual_promotions.get(g.name, g.promotions)})
        for g in job.parameters.grades
    )
    return job.parameters.model_copy(update={"grades": tuple(limited)})
