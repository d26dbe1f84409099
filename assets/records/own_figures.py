"""What the grades plan takes as settled: pins, posts and known moves."""

import pandas as pd

from assets.records.people import PANEL
from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.people import known_moves as moves
from data.inputs.pins import load_pins
from data.inputs.posts import load_posts
from data.store.earlier_plans import accepted_pins, adopted_hires
from data.store.warehouse import Tables


@table_asset("work.pins", group="records", after=["inputs.pins"])
def pins(workspace: Workspace) -> pd.DataFrame:
    """The planner's own hires, promotions and dismissals, where they are given in a file."""
    return load_pins(workspace.db, workspace.project, workspace.settings)


@table_asset(
    "work.accepted_pins",
    "work.adopted_hires",
    group="records",
    reads={"headcount": "hr.headcount"},
    after=["inputs.pins", "settings.estimates", "settings.grades"],
)
def earlier_plans(headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """The pins that runs on earlier records accepted, which time may have overtaken but never makes an error."""
    today = headcount.date.max().date()
    return {
        "work.accepted_pins": accepted_pins(workspace.project, today),
        "work.adopted_hires": adopted_hires(workspace.project, today),
    }


@table_asset("work.posts", group="records", after=["inputs.pins"])
def posts(workspace: Workspace) -> pd.DataFrame:
    """The establishment, where it is given in a file."""
    return load_posts(workspace.db, workspace.project, workspace.settings)


@table_asset("work.known_moves", group="records", after=PANEL)
def known_moves(workspace: Workspace) -> pd.DataFrame:
    """Signed starters, notices and the ends of contracts, counted by day and grade."""
    return moves.known_moves(workspace.db)
