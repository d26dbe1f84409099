"""Job families in the settings: several ladders, each with its grades from the lowest."""

from collections import Counter
from fnmatch import fnmatchcase
from typing import Any

from data.settings.by_grade import PATHS_TAKING_FAMILIES

# In these lists, a family's name stands for its grades.
LISTS_OF_GRADES = ("plans.grades.supervises.*", "estimation.frontline")


def titles_by_grade(ladder: Any) -> Any:
    """Each grade's titles, from a list of names, a mapping from names to titles, or a list that mixes the two.

    Anything but a list is returned as it is, for the schema to check.
    """
    if not isinstance(ladder, list | tuple):
        return ladder
    grades: dict[Any, Any] = {}
    for item in ladder:
        if item is None or isinstance(item, list):
            raise ValueError("each grade should be a name, or a name with a list of titles")
        entries = item if isinstance(item, dict) else {item: ()}
        for name, titles in entries.items():
            if name in grades:
                raise ValueError(f'"{name}" is listed twice; keep one')
            grades[name] = titles or ()
    return grades


def expand_families(raw: Any) -> Any:
    """Rewrite raw settings that have job families into the form that `Settings` holds.

    Afterwards `grades` has the titles of every family's grades, in order, and `families` has only the grades' names. Other
    settings that name a family in place of its grades name those grades. Settings without families are returned as they are.
    """
    if not isinstance(raw, dict):
        return raw
    ladders = raw.get("families")
    if ladders and raw.get("grades"):
        raise ValueError("families and grades both list the grades; keep one")
    if _holds_ladders(raw.get("grades")):
        ladders = raw["grades"]
    if not ladders or not isinstance(ladders, dict):
        return raw
    ladders = {family: _family_ladder(family, ladder) for family, ladder in ladders.items()}
    grades, families = _flatten_ladders(ladders)
    # A name that belongs to both a family and a grade stands for the grade.
    unambiguous_families = {family: names for family, names in families.items() if family not in grades}
    return _replace_family_names(raw, (), unambiguous_families) | {"grades": grades, "families": families}


def _holds_ladders(grades: Any) -> bool:
    """Whether the setting `grades` holds a ladder for each family, rather than the titles of each grade.

    Either could be a mapping of plain lists, which is read as titles. Only a further mapping inside shows that it is ladders.
    """
    if not isinstance(grades, dict):
        return False
    for value in grades.values():
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, dict) for item in items):
            return True
    return False


def _family_ladder(family: str, raw: Any) -> dict[str, Any]:
    """The titles of each grade in one family. A family of one grade may give just that grade's name."""
    ladder = titles_by_grade([raw] if isinstance(raw, str) else raw)
    if not ladder or not isinstance(ladder, dict):
        raise ValueError(f'the family "{family}" should list its grades, lowest first')
    return ladder


def _flatten_ladders(ladders: dict[str, dict[str, Any]]) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """Each grade's titles, and each family's grades, under names that are unique across the families.

    A grade whose name is in several families gets its family's name in front, as in "Nursing Manager". If it has no titles,
    the name as written becomes its title, so that it still matches the records.
    """
    families_using = Counter(name for ladder in ladders.values() for name in ladder)
    grades: dict[str, Any] = {}
    families: dict[str, list[str]] = {}
    for family, ladder in ladders.items():
        families[family] = []
        for written_name, titles in ladder.items():
            if families_using[written_name] > 1:
                name = f"{family} {written_name}"
                default_titles: tuple[str, ...] = (written_name,)
            else:
                name = written_name
                default_titles = ()
            if name in grades:
                raise ValueError(f'"{name}" is the name of two grades; rename one')
            grades[name] = titles or default_titles
            families[family].append(name)
    return grades, families


def _replace_family_names(raw: Any, place: tuple[str, ...], families: dict[str, list[str]]) -> Any:
    """The raw settings at and below a place, with each family that is named in place of a grade replaced by its grades."""
    if _matches_any(place, LISTS_OF_GRADES):
        return _replace_families_in_list(raw, place[-1], families)
    if not isinstance(raw, dict):
        return raw
    if _matches_any(place, PATHS_TAKING_FAMILIES):
        from_families = {grade: value for name, value in raw.items() for grade in families.get(name, ())}
        stated_for_grades = {name: value for name, value in raw.items() if name not in families}
        return from_families | stated_for_grades
    return {key: _replace_family_names(value, (*place, str(key)), families) for key, value in raw.items()}


def _replace_families_in_list(raw: Any, key: str, families: dict[str, list[str]]) -> Any:
    """The list of names under a key, with each family replaced by its grades."""
    names = [raw] if isinstance(raw, str) else raw
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        return raw
    grades = []
    for name in names:
        if name in families:
            # Under `supervises` the key is the managing grade, which supervises the rest of its family but not itself.
            grades += [grade for grade in families[name] if grade != key]
        else:
            grades.append(name)
    return grades


def _matches_any(place: tuple[str, ...], patterns: tuple[str, ...]) -> bool:
    """Whether a path of keys matches one of the dotted patterns, key by key."""
    for pattern in patterns:
        parts = pattern.split(".")
        if len(parts) == len(place) and all(map(fnmatchcase, place, parts)):
            return True
    return False
