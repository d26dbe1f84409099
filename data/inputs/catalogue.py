"""Reading the catalogue of tools and courses. Every row matters to the plan, so none is ever set aside."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.issues import SET_ASIDE, Issues
from data.inputs.reading.names import plain, split_list
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

FIELDS = {
    "kind": Field("text", required=True),
    "name": Field("text", required=True),
    "skills": Field("text", required=True),
    "cost": Field("money", required=True),
    "capacity": Field("number", vital=True),
    "upkeep": Field("money", vital=True),
    "discard_cost": Field("money", vital=True),
    "owned": Field("count", vital=True),
    "periods": Field("count", vital=True),
}
CHECKS = [
    Check("least(cost, upkeep, discard_cost, owned, periods) < 0", "a number is negative"),
    Check("owned <> round(owned) OR periods <> round(periods)", "owned and periods must be whole numbers"),
]


def load_catalogue(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tools and courses, and any notes on reading them; both empty where there is no catalogue."""
    catalogue, issues = settings.technology, Issues(db, "technology", settings.label_of("technology"))
    if not catalogue:
        return pd.DataFrame(), issues.frame()
    unstated = (
        frozenset(name for name, spec in FIELDS.items() if not spec.required) - catalogue.columns.model_fields_set
    )
    lenient = catalogue.model_copy(update={"max_bad_share": 1})
    read_table(db, Request(folder, lenient, catalogue.columns.given(), FIELDS, optional=unstated), issues, CHECKS)
    found = issues.frame()
    for issue in found[found.action == SET_ASIDE].itertuples():
        raise InputError(f"{issue.file}, row {issue.row}: {issue.reason}. Correct the row.")
    items = db.execute("""
        SELECT files.name AS file, "row", kinds.key AS kind, names.label AS name, skill_sets.label AS skills,
            cost, capacity, coalesce(upkeep, 0) AS upkeep, coalesce(discard_cost, 0) AS discard_cost,
            coalesce(owned, 0) AS owned, periods
        FROM typed JOIN files USING (file) JOIN kind_labels kinds ON kinds.code = typed.kind
        JOIN name_labels names ON names.code = typed.name JOIN skills_labels skill_sets ON skill_sets.code = typed.skills
        WHERE problem IS NULL ORDER BY ALL
    """).df()
    subject = items.name.where(items.kind == "tool", items.skills).map(plain)
    mistakes = {
        'kind must be "tool" or "course"': ~items.kind.isin(["tool", "course"]),
        "a tool needs a capacity above 0": (items.kind == "tool") & ~(items.capacity > 0),
        "a course needs its length in periods, which may be 0": (items.kind == "course") & items.periods.isna(),
        "a course teaches exactly one skill": (items.kind == "course") & (items.skills.map(split_list).map(len) != 1),
        "this tool, or a course for this skill, is already listed": (items.kind + subject).duplicated(),
    }
    for mistake, rows in mistakes.items():
        for item in items[rows].itertuples():
            raise InputError(f"{item.file}, row {item.row}: {mistake}. Correct the row.")
    return items.drop(columns=["file", "row"]).sort_values(["kind", "name"]), found


def catalogue_skills(catalogue: pd.DataFrame) -> dict[str, str]:
    """The skills that some tool needs, spelt as the catalogue first spells them, by their plain form."""
    spellings = sorted(skill for text in catalogue.skills[catalogue.kind == "tool"] for skill in split_list(text))
    return dict(sorted({plain(skill): skill for skill in reversed(spellings)}.items()))
