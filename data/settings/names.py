"""Checking that each grade or job family that a setting names exists, and may be named there."""

from typing import TYPE_CHECKING

from data.errors import InputError, suggestion
from data.settings.goals import LIMITS, names_a_total
from data.settings.scenarios import Scenario
from data.settings.yaml_file import Document, Place

if TYPE_CHECKING:
    from data.settings import Settings


def check_names(settings: "Settings", document: Document, under: Place) -> None:
    """`under` is where the settings stand in the document: at its top, or in a scenario."""
    _check_grades_plan(settings, document, under)
    _check_demands(settings, document, under)
    _check_ratios(settings, document, under)


def _check_demands(settings: "Settings", document: Document, under: Place) -> None:
    demand = settings.demand
    if demand and demand.goes_by_family and not settings.families:
        raise InputError(
            f"{document.where((*under, 'demand'))}: goes by job family, so list each one's grades under families."
        )
    if demand and isinstance(demand.values, dict):
        for name in demand.values:
            _require_family(settings, name, document.where((*under, "demand", "values", name)))
    for name in settings.plans.hiring.families if settings.plans.hiring else ():
        place = document.where((*under, "plans", "hiring", "families", name))
        _require_family(settings, name, place)
        if not settings.demand_goes_by_family:
            raise InputError(
                f"{place}: needs a demand for each family. Name demand.columns.family, or give demand.values by family."
            )


def _check_ratios(settings: "Settings", document: Document, under: Place) -> None:
    ratios = settings.plans.grades.establishment.ratios
    for family, ratio in ratios.items():
        place = document.where((*under, "plans", "grades", "establishment", "ratios", family))
        _require_family(settings, family, place)
        if len(ratios) == len(settings.families):
            raise InputError(f"{place}: every family has a ratio, so none is left to follow. Remove one.")
        for name in ratio.of:
            if name not in settings.families:
                _require_grade(settings, name, place)
            if settings.family_of.get(name, name) in ratios:
                raise InputError(f"{place}: follows {name}, which has a ratio itself. Name what that follows instead.")


def _require_family(settings: "Settings", name: str, place: str) -> None:
    if name not in settings.families:
        remedy = suggestion(name, settings.families) if settings.families else "List each one's grades under families."
        raise InputError(f'{place}: "{name}" is not one of the job families. {remedy}')


def _check_grades_plan(settings: "Settings", document: Document, under: Place) -> None:
    plan, names = settings.plans.grades, settings.grade_names
    section = (*under, "plans", "grades")
    for place, name in plan.grades_named():
        if not (place[0] in (*LIMITS, "establishment") and settings.is_family(name)):
            _require_grade(settings, name, document.where((*section, *place)))
    if settings.families and plan.objective != "steady":
        raise InputError(
            f"{document.where((*section, 'objective'))}: the risk index knows one ladder. Remove it, or list one ladder."
        )
    for name in settings.estimation.frontline:
        _require_grade(settings, name, document.where((*under, "estimation", "frontline")))
    for name, course in plan.courses.items():
        if names.index(course.into) <= names.index(name) or settings.family_of[course.into] != settings.family_of[name]:
            raise InputError(
                f"{document.where((*section, 'courses', name, 'into'))}: a course leads into a higher grade of its own ladder. "
                f"List {name} before {course.into} under grades, or name another."
            )
    for key in LIMITS if plan.objective != "steady" else ():
        limit = getattr(plan, key)
        by_grade = limit.values() if isinstance(limit, dict) else [limit]
        if names_a_total(limit, names) or any(isinstance(each, tuple) for each in by_grade):
            raise InputError(
                f"{document.where((*section, key))}: a limit by period or in total needs the objective steady. "
                "Give one number for each grade."
            )


def check_scenario(settings: "Settings", scenario: Scenario, document: Document, under: Place) -> None:
    for key in ("attrition", "hiring_freeze"):
        change = getattr(scenario, key)
        for name in change if isinstance(change, dict) else ():
            _require_grade(settings, name, document.where((*under, key, name)))
        if isinstance(change, dict | tuple) and settings.plans.grades.objective != "steady":
            raise InputError(
                f"{document.where((*under, key))}: going by grade or by period needs the objective steady. Give one value."
            )


def _require_grade(settings: "Settings", name: str, place: str) -> None:
    if name not in settings.grade_names:
        for grade in (grade for grade, titles in settings.grades.items() if name in titles and not settings.families):
            raise InputError(
                f'{place}: "{name}" is a title within the grade {grade}. Name the grade, or if grades is meant to list job '
                "families, call that key families."
            )
        raise InputError(f'{place}: "{name}" is not one of the grades. {suggestion(name, settings.grade_names)}')
