"""Reading the list of projects."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.columns import Field, Request
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

LARGEST_TEAM = 10_000
FIELDS = {"start": Field("start date", required=True), "team_size": Field("count", required=True)}
CHECKS = [
    Check("team_size < 1 OR team_size <> round(team_size)", "the team size is not a whole number of people, from 1"),
    Check(f"team_size > {LARGEST_TEAM}", f"the team size is above the limit of {LARGEST_TEAM:,}"),
]


def load_projects(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each project's start and team size, and the issues found. Both are empty without project files."""
    projects = settings.projects
    issues = Issues(db, "projects", settings.label_of("projects"))
    if not projects:
        return pd.DataFrame(), issues.frame()
    read_table(db, Request(folder, projects, projects.columns.given(), FIELDS), issues, CHECKS)
    starts = db.execute(
        """SELECT 'all' AS segment, start, team_size FROM typed
        WHERE problem IS NULL AND coalesce(start >= ?::DATE, true) AND coalesce(start <= ?::DATE, true) ORDER BY ALL""",
        [projects.since, projects.until],
    ).df()
    return starts, issues.frame()
