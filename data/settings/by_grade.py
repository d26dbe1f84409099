"""The settings that map grades to values.

The limits on moves and the establishment are not here, because in them a family stands for the sum of its grades.
"""

from typing import NamedTuple


class ByGrade(NamedTuple):
    """A setting whose keys are grades."""

    path: str  # its keys from the top of cadre.yaml, where * matches any key
    takes_families: bool = True  # whether a value given for a job family applies to each of its grades


SETTINGS_BY_GRADE = (
    ByGrade("plans.grades.mix", takes_families=False),
    ByGrade("plans.grades.productivity"),
    ByGrade("plans.grades.span", takes_families=False),
    ByGrade("plans.grades.max_promotion_share"),
    ByGrade("plans.grades.min_time_in_grade"),
    ByGrade("plans.grades.time_to_hire"),
    ByGrade("plans.grades.courses", takes_families=False),
    ByGrade("plans.grades.money.on_costs"),
    ByGrade("plans.grades.money.recruiting"),
    ByGrade("plans.grades.money.severance"),
    ByGrade("plans.grades.money.bonus.*"),
    ByGrade("plans.grades.money.benefits.*"),
    ByGrade("plans.grades.money.pay_rises.*"),
    ByGrade("plans.grades.measures.*.productivity"),
    ByGrade("scenarios.*.attrition"),
    ByGrade("scenarios.*.hiring_freeze"),
)
PATHS_TAKING_FAMILIES = tuple(setting.path for setting in SETTINGS_BY_GRADE if setting.takes_families)


def keys_by_grade(section: str) -> list[str]:
    """The keys of the settings by grade that stand directly in a section, such as "plans.grades"."""
    split_paths = [setting.path.rpartition(".") for setting in SETTINGS_BY_GRADE]
    return [key for parent, _, key in split_paths if parent == section]
