"""Job families in the settings: several ladders, each with its grades from the lowest."""

from collections import Counter
from fnmatch import fnmatchcase
from typing import Any

# Where a family stands for each of its grades. In limits and the establishment it stands for their sum.
VALUES_BY_GRADE = (
    *(f"plans.grades.{key}" for key in ("productivity", "max_promotion_share", "min_time_in_grade", "time_to_hire")),
    *(
        f"plans.grades.money.{key}"
        for key in ("on_costs", "recruiting", "severance", "bonus.*", "benefits.*", "pay_rises.*")
    ),
    "plans.grades.measures.*.productivity",
    "scenarios.*.attrition",
    "scenarios.*.hiring_freeze",
)
LISTS_OF_GRADES = ("plans.grades.supervises.*", "estimation.frontline")


def ladder_of(given: Any) -> Any:
    """Each grade's titles, from a list of names, a mapping from names to titles, or a list that mixes the two."""
    if not isinstance(given, list | tuple):
        return given
    grades: dict[Any, Any] = {}
    for item in given:
        if item is None or isinstance(item, list):
            raise ValueError("each grade should be a name, or a name with a list of titles")
        for name, titles in (item if isinstance(item, dict) else {item: ()}).items():
            if name in grades:
                raise ValueError(f'"{name}" is listed twice; keep one')
            grades[name] = titles or ()
    return grades


def with_ladders_spelt_out(given: Any) -> Any:
    """The settings with every family's grades under `grades`, in order, and their names under `families`.

    A grade whose name is found in several families gets its family's name in front.
    """
    if not isinstance(given, dict):
        return given
    ladders = given.get("families")
    if ladders and given.get("grades"):
        raise ValueError("families and grades both list the grades; keep one")
    if _holds_ladders(given.get("grades")):
        ladders = given["grades"]
    if not ladders or not isinstance(ladders, dict):
        return given
    ladders = {family: _family_ladder(family, ladder) for family, ladder in ladders.items()}
    families_with = Counter(name for ladder in ladders.values() for name in ladder)
    grades, families = {}, {}
    for family, ladder in ladders.items():
        names = [f"{family} {name}" if families_with[name] > 1 else name for name in ladder]
        for name, (written, titles) in zip(names, ladder.items(), strict=True):
            if name in grades:
                raise ValueError(f'"{name}" is the name of two grades; rename one')
            grades[name] = titles or (() if name == written else (written,))
        families[family] = names
    by_family = {family: names for family, names in families.items() if family not in grades}
    return _for_their_grades(given, (), by_family) | {"grades": grades, "families": families}


def _holds_ladders(grades: Any) -> bool:
    """A mapping of plain lists gives each grade's titles, so it takes a mapping inside to tell that they are ladders."""

    def has_a_mapping(value: Any) -> bool:
        return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(item, dict) for item in value))

    return isinstance(grades, dict) and any(map(has_a_mapping, grades.values()))


def _family_ladder(family: str, given: Any) -> dict[str, Any]:
    ladder = ladder_of([given] if isinstance(given, str) else given)
    if not ladder or not isinstance(ladder, dict):
        raise ValueError(f'the family "{family}" should list its grades, lowest first')
    return ladder


def _for_their_grades(given: Any, place: tuple[str, ...], families: dict[str, list[str]]) -> Any:
    """The settings at a place, with each family that they name in place of a grade replaced by its grades."""
    if _is_one_of(place, LISTS_OF_GRADES):
        named = [given] if isinstance(given, str) else given
        if not isinstance(named, list) or not all(isinstance(name, str) for name in named):
            return given
        # A manager supervises the rest of their own family.
        others = {family: [grade for grade in grades if grade != place[-1]] for family, grades in families.items()}
        return [grade for name in named for grade in others.get(name, [name])]
    if not isinstance(given, dict):
        return given
    if _is_one_of(place, VALUES_BY_GRADE):
        inherited = {grade: value for name, value in given.items() for grade in families.get(name, ())}
        return inherited | {name: value for name, value in given.items() if name not in families}
    return {key: _for_their_grades(value, (*place, str(key)), families) for key, value in given.items()}


def _is_one_of(place: tuple[str, ...], patterns: tuple[str, ...]) -> bool:
    return any(
        len(place) == len(parts := pattern.split(".")) and all(map(fnmatchcase, place, parts)) for pattern in patterns
    )
