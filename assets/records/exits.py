"""The panel, counted for the forecast of exits."""

from assets.records.people import PANEL
from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.people import exits
from data.store.warehouse import Tables
from models.estimation.exits.backtest import furthest_years


@table_asset("work.exposure", "work.departures", group="records", after=PANEL)
def exposure(workspace: Workspace) -> Tables:
    """People counted by grade, service and age, with what became of them by the next date."""
    backtest_years = furthest_years(1 / workspace.settings.periods_a_year)
    return {
        "work.exposure": exits.exposure(workspace.db),
        "work.departures": exits.departures(workspace.db, backtest_years),
    }
