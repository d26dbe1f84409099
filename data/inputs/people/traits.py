"""The job-related columns from which archetypes are found.

Each combination of department and traits gets a code, which stands in for the department until archetypes are assigned.
"""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.settings import Settings


def trait_fields(settings: Settings) -> dict[str, str]:
    """The header of each trait, by field."""
    return {
        f"trait_{index}": header
        for index, header in enumerate(settings.archetypes.columns if settings.archetypes else ())
    }


def store_groups(db: DuckDBPyConnection, settings: Settings) -> None:
    """Fill `private.departments` from `typed`."""
    db.execute("CREATE TABLE IF NOT EXISTS private.archetypes (code INTEGER, archetype VARCHAR)")
    if not (traits := list(trait_fields(settings))):
        db.execute("CREATE OR REPLACE TABLE private.departments AS SELECT code, label FROM segment_labels")
        return
    fields = ["segment", *traits]
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE groups AS
        SELECT (row_number() OVER (ORDER BY {", ".join(fields)}) - 1)::INTEGER AS code, *
        FROM (SELECT DISTINCT {", ".join(fields)} FROM typed WHERE coalesce({", ".join(fields)}) IS NOT NULL);
        UPDATE typed SET segment = code FROM groups
        WHERE {" AND ".join(f"typed.{field} IS NOT DISTINCT FROM groups.{field}" for field in fields)};
        CREATE OR REPLACE TABLE private.departments AS
        SELECT groups.code, segment_labels.label, {", ".join(f"{trait}_labels.label AS {trait}" for trait in traits)}
        FROM groups {" ".join(f"LEFT JOIN {field}_labels ON {field}_labels.code = groups.{field}" for field in fields)}
    """)


def trait_counts(db: DuckDBPyConnection, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each combination's code with its rows in all and today, and its traits by header, as numbers where they all are."""
    groups = db.execute("""
        SELECT * FROM private.departments JOIN (
            SELECT segment AS code, count(*) AS records, count(*) FILTER (date = (SELECT max(date) FROM private.people)) AS today
            FROM private.people GROUP BY 1
        ) USING (code) ORDER BY code
    """).df()
    traits = {}
    for field, header in trait_fields(settings).items():
        numbers = pd.to_numeric(groups[field], errors="coerce")
        traits[header] = (
            numbers.astype(float)
            if numbers.notna().sum() == groups[field].notna().sum() > 0
            else groups[field].astype(object)
        )
    return groups[["code", "records", "today"]], pd.DataFrame(traits)


def assign_archetypes(db: DuckDBPyConnection, codes: list[int], archetypes: list[str]) -> None:
    db.execute(
        "CREATE OR REPLACE TABLE private.archetypes AS SELECT unnest(?::INT[]) AS code, unnest(?::TEXT[]) AS archetype",
        [codes, archetypes],
    )
