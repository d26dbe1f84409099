"""The job-related columns from which archetypes are found.

Each combination of department and traits gets a code, which stands in for the department until archetypes are assigned.
"""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.settings import Settings


def trait_fields(settings: Settings) -> dict[str, str]:
    """Return the header of each trait, by field."""
    if not settings.archetypes:
        return {}
    return {f"trait_{index}": header for index, header in enumerate(settings.archetypes.columns)}


def store_departments(db: DuckDBPyConnection, settings: Settings) -> None:
    """Fill `private.departments`. With traits, `typed.segment` becomes the code of the row's department and traits."""
    db.execute("CREATE TABLE IF NOT EXISTS private.archetypes (code INTEGER, archetype VARCHAR)")
    traits = list(trait_fields(settings))
    if not traits:
        db.execute("CREATE OR REPLACE TABLE private.departments AS SELECT code, label FROM segment_labels")
        return
    fields = ["segment", *traits]
    columns = ", ".join(fields)
    same_group = " AND ".join(f"typed.{field} IS NOT DISTINCT FROM groups.{field}" for field in fields)
    trait_labels = ", ".join(f"{trait}_labels.label AS {trait}" for trait in traits)
    label_joins = " ".join(f"LEFT JOIN {field}_labels ON {field}_labels.code = groups.{field}" for field in fields)
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE groups AS
        SELECT (row_number() OVER (ORDER BY {columns}) - 1)::INTEGER AS code, *
        FROM (SELECT DISTINCT {columns} FROM typed WHERE coalesce({columns}) IS NOT NULL);
        UPDATE typed SET segment = code FROM groups WHERE {same_group};
        CREATE OR REPLACE TABLE private.departments AS
        SELECT groups.code, segment_labels.label, {trait_labels} FROM groups {label_joins}
    """)


def trait_counts(db: DuckDBPyConnection, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return two tables, each with a row for every combination of department and traits.

    The first has the combination's `code`, its `records` on all dates and its people `today`. The second has its traits, by
    header. A trait whose values are all numbers is given as numbers.
    """
    groups = db.execute("""
        SELECT * FROM private.departments JOIN (
            SELECT segment AS code, count(*) AS records, count(*) FILTER (date = (SELECT max(date) FROM private.people)) AS today
            FROM private.people GROUP BY 1
        ) USING (code) ORDER BY code
    """).df()
    traits = {}
    for field, header in trait_fields(settings).items():
        values = groups[field]
        numbers = pd.to_numeric(values, errors="coerce")
        filled = values.notna().sum()
        is_numeric = filled > 0 and numbers.notna().sum() == filled
        traits[header] = numbers.astype(float) if is_numeric else values.astype(object)
    return groups[["code", "records", "today"]], pd.DataFrame(traits)


def assign_archetypes(db: DuckDBPyConnection, codes: list[int], archetypes: list[str]) -> None:
    """Store the archetype of each combination of department and traits, which is given by its code."""
    db.execute(
        "CREATE OR REPLACE TABLE private.archetypes AS SELECT unnest(?::INT[]) AS code, unnest(?::TEXT[]) AS archetype",
        [codes, archetypes],
    )
