"""For `cadre check`: today's level of what each ceiling limits, in the organisation and in its departments."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.names import comparison_key
from data.settings import Settings


def departments_today(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """The people, FTE and known yearly pay on the last date, by department and grade."""
    return db.execute(
        """
        SELECT label AS department, $names[grade + 1] AS grade, count(*) AS people,
            sum(coalesce(fte, 1)::DECIMAL(9, 4))::DOUBLE AS fte,
            sum(salary::DECIMAL(18, 2))::DOUBLE AS payroll, count(salary) AS pay_known
        FROM private.people JOIN private.segments ON code IS NOT DISTINCT FROM segment
        WHERE date = (SELECT max(date) FROM private.dates) GROUP BY label, people.grade
        """,
        {"names": settings.grade_names},
    ).df()


def rows_of_department(departments: pd.DataFrame, name: str, settings: Settings) -> pd.DataFrame:
    """The rows of a department that the settings name, perhaps by a former name or in other letter case."""
    [merged] = settings.merged_departments([name])
    return departments[departments.department.map(comparison_key) == comparison_key(merged)]


def level_today(ceiling: str, grades: pd.DataFrame, settings: Settings) -> float | None:
    """What a ceiling limits, summed over `grades` in the ceiling's own unit. None if too few people's pay is known."""
    if ceiling == "headcount":
        return float(grades.people.sum())
    if ceiling == "fte":
        return float(grades.fte.sum())
    if ceiling == "budget":
        if grades.pay_known.sum() < settings.min_group_size:
            return None
        return float(grades.payroll.sum()) / settings.periods_a_year
    raise NotImplementedError(f'level_today has no case for the ceiling "{ceiling}"')
