"""The frontline, counted for the hiring and valuation plans."""

import dagster as dg
import pandas as pd

from assets.records.people import panel
from assets.runtime.resources import Workspace
from data.inputs.people import frontline


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"}, deps=[panel])
def service(workspace: Workspace) -> pd.DataFrame:
    """The frontline counted by grade and length of service."""
    return frontline.by_service(workspace.db, frontline.frontline_grades(workspace.db, workspace.settings))


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"}, deps=[panel])
def output_moves(workspace: Workspace) -> pd.DataFrame:
    """The frontline counted by moves between bands of output."""
    return frontline.by_output(workspace.db, frontline.frontline_grades(workspace.db, workspace.settings))
