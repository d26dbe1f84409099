"""Reading the catalogue of tools and courses. Every row matters to the plan, so none is ever set aside."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.issues import SET_ASIDE, Issues
from data.inputs.reading.names import comparison_key, split_list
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
    """Return the tools and courses, and any notes on reading them. Both are empty where there is no catalogue."""
    catalogue = settings.technology
    issues = Issues(db, "technology", settings.label_of("technology"))
    if not catalogue:
        return pd.DataFrame(), issues.frame()

    # A column may be missing from the file only if it is not required and the settings give no header for it.
    not_required = frozenset(name for name, spec in FIELDS.items() if not spec.required)
    optional = not_required - catalogue.columns.model_fields_set
    # The reader may set aside any share of the rows, because the first of them is refused below.
    lenient = catalogue.model_copy(update={"max_bad_share": 1})
    read_table(db, Request(folder, lenient, catalogue.columns.given(), FIELDS, optional=optional), issues, CHECKS)
    issue_rows = issues.frame()
    set_aside = issue_rows[issue_rows.action == SET_ASIDE]
    if not set_aside.empty:
        issue = next(set_aside.itertuples())
        raise InputError(f"{issue.file}, row {issue.row}: {issue.reason}. Correct the row.")

    items = db.execute("""
        SELECT files.name AS file, "row", kinds.key AS kind, names.label AS name, skill_sets.label AS skills,
            cost, capacity, coalesce(upkeep, 0) AS upkeep, coalesce(discard_cost, 0) AS discard_cost,
            coalesce(owned, 0) AS owned, periods
        FROM typed JOIN files USING (file) JOIN kind_labels kinds ON kinds.code = typed.kind
        JOIN name_labels names ON names.code = typed.name JOIN skills_labels skill_sets ON skill_sets.code = typed.skills
        WHERE problem IS NULL ORDER BY ALL
    """).df()
    _require_valid_items(items)
    return items.drop(columns=["file", "row"]).sort_values(["kind", "name"]), issue_rows


def _require_valid_items(items: pd.DataFrame) -> None:
    """Refuse the first row that is not a complete tool or course, or that repeats an earlier one."""
    is_tool = items.kind == "tool"
    is_course = items.kind == "course"
    skill_count = items.skills.map(split_list).map(len)
    # A tool is identified by its name, and a course by the skill that it teaches.
    identity = items.name.where(is_tool, items.skills).map(comparison_key)
    mistakes = {
        'kind must be "tool" or "course"': ~items.kind.isin(["tool", "course"]),
        "a tool needs a capacity above 0": is_tool & ~(items.capacity > 0),
        "a course needs its length in periods, which may be 0": is_course & items.periods.isna(),
        "a course teaches exactly one skill": is_course & (skill_count != 1),
        "this tool, or a course for this skill, is already listed": (items.kind + identity).duplicated(),
    }
    for mistake, has_mistake in mistakes.items():
        faulty = items[has_mistake]
        if not faulty.empty:
            item = next(faulty.itertuples())
            raise InputError(f"{item.file}, row {item.row}: {mistake}. Correct the row.")


def catalogue_skills(catalogue: pd.DataFrame) -> dict[str, str]:
    """Map the plain form of each skill that some tool needs to the catalogue's spelling of it.

    Of several spellings of one skill, the one that sorts first is used.
    """
    skill_lists = catalogue.skills[catalogue.kind == "tool"]
    spellings = sorted(skill for text in skill_lists for skill in split_list(text))
    by_plain_form: dict[str, str] = {}
    for spelling in spellings:
        by_plain_form.setdefault(comparison_key(spelling), spelling)
    return dict(sorted(by_plain_form.items()))
