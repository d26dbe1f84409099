"""Checking that each grade or job family that a setting names exists, and may be named there."""

from typing import TYPE_CHECKING

from data.errors import InputError, suggestion
from data.settings.goals import MOVE_LIMITS, has_total_limit
from data.settings.scenarios import Scenario
from data.settings.yaml_file import Document, Place

if TYPE_CHECKING:
    from data.settings import Settings


def check_names(settings: "Settings", document: Document, under: Place) -> None:
    """Raise an InputError for the first grade or family that the settings name wrongly.

    `under` is where the settings stand in the document: at its top, or in a scenario.
    """
    _check_grades_plan(settings, document, under)
    _check_demands(settings, document, under)
    _check_ratios(settings, document, under)


def check_scenario(settings: "Settings", scenario: Scenario, document: Document, under: Place) -> None:
    """Check a scenario's attrition and hiring freeze, which may go by grade or by period only in the steady plan."""
    for key in ("attrition", "hiring_freeze"):
        change = getattr(scenario, key)
        if isinstance(change, dict):
            for name in change:
                _require_grade(settings, name, document.where((*under, key, name)))
        if isinstance(change, dict | tuple) and settings.plans.grades.objective != "steady":
            where = document.where((*under, key))
            raise InputError(f"{where}: going by grade or by period needs the objective steady. Give one value.")


def _check_grades_plan(settings: "Settings", document: Document, under: Place) -> None:
    plan = settings.plans.grades
    section = (*under, "plans", "grades")
    for place, name in plan.grades_named():
        may_be_a_family = place[0] in (*MOVE_LIMITS, "establishment")
        if not (may_be_a_family and settings.is_family(name)):
            _require_grade(settings, name, document.where((*section, *place)))
    if settings.families and plan.objective != "steady":
        where = document.where((*section, "objective"))
        raise InputError(f"{where}: the risk index knows one ladder. Remove it, or list one ladder.")
    for name in settings.estimation.frontline:
        _require_grade(settings, name, document.where((*under, "estimation", "frontline")))
    _check_courses(settings, document, section)
    if plan.objective != "steady":
        _check_limits_are_single_numbers(settings, document, section)


def _check_courses(settings: "Settings", document: Document, section: Place) -> None:
    grades = settings.grade_names
    family_of = settings.family_of
    for grade, course in settings.plans.grades.courses.items():
        leads_upwards = grades.index(course.into) > grades.index(grade)
        if not leads_upwards or family_of[course.into] != family_of[grade]:
            where = document.where((*section, "courses", grade, "into"))
            raise InputError(
                f"{where}: a course leads into a higher grade of its own ladder. "
                f"List {grade} before {course.into} under grades, or name another."
            )


def _check_limits_are_single_numbers(settings: "Settings", document: Document, section: Place) -> None:
    for key in MOVE_LIMITS:
        limit = getattr(settings.plans.grades, key)
        values = limit.values() if isinstance(limit, dict) else [limit]
        goes_by_period = any(isinstance(value, tuple) for value in values)
        if goes_by_period or has_total_limit(limit, settings.grade_names):
            raise InputError(
                f"{document.where((*section, key))}: a limit by period or in total needs the objective steady. "
                "Give one number for each grade."
            )


def _check_demands(settings: "Settings", document: Document, under: Place) -> None:
    """Check the families that have a demand, or hiring settings, of their own."""
    demand = settings.demand
    if settings.demand_goes_by_family and not settings.families:
        where = document.where((*under, "demand"))
        raise InputError(f"{where}: goes by job family, so list each one's grades under families.")
    if demand and isinstance(demand.values, dict):
        for family in demand.values:
            _require_family(settings, family, document.where((*under, "demand", "values", family)))
    if settings.plans.hiring is None:
        return
    for family in settings.plans.hiring.families:
        where = document.where((*under, "plans", "hiring", "families", family))
        _require_family(settings, family, where)
        if not settings.demand_goes_by_family:
            raise InputError(
                f"{where}: needs a demand for each family. Name demand.columns.family, or give demand.values by family."
            )


def _check_ratios(settings: "Settings", document: Document, under: Place) -> None:
    """Check that each ratio belongs to a family, and follows only families or grades that have no ratio themselves."""
    ratios = settings.plans.grades.establishment.ratios
    for family, ratio in ratios.items():
        where = document.where((*under, "plans", "grades", "establishment", "ratios", family))
        _require_family(settings, family, where)
        if len(ratios) == len(settings.families):
            raise InputError(f"{where}: every family has a ratio, so none is left to follow. Remove one.")
        for name in ratio.of:
            if name not in settings.families:
                _require_grade(settings, name, where)
            followed_family = settings.family_of.get(name, name)
            if followed_family in ratios:
                raise InputError(f"{where}: follows {name}, which has a ratio itself. Name what that follows instead.")


def _require_family(settings: "Settings", name: str, where: str) -> None:
    if name in settings.families:
        return
    remedy = suggestion(name, settings.families) if settings.families else "List each one's grades under families."
    raise InputError(f'{where}: "{name}" is not one of the job families. {remedy}')


def _require_grade(settings: "Settings", name: str, where: str) -> None:
    if name in settings.grade_names:
        return
    if not settings.families:
        for grade, titles in settings.grades.items():
            if name in titles:
                raise InputError(
                    f'{where}: "{name}" is a title within the grade {grade}. Name the grade, or if grades is meant to list job '
                    "families, call that key families."
                )
    raise InputError(f'{where}: "{name}" is not one of the grades. {suggestion(name, settings.grade_names)}')
