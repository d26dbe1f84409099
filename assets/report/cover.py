"""What overtime and agency staff must cover, and when one more hire would be cheaper."""

import numpy as np
import pandas as pd

from assets.report.blocks import Block, Fold, Text, grid
from assets.report.source import Source
from data import words


def in_full(source: Source, family: str) -> list[Block]:
    """The appendix's account of one family's cover. It is left out if its costs are withheld."""
    cover = source["plans.cover"]
    cover = cover[cover.family == family]
    if cover.empty or cover.overtime_cost.isna().any():
        return []
    rows = (
        {
            "Period to": words.month(row.date),
            "People": words.count(row.people),
            "Overtime, units": words.count(row.overtime_units),
            "Its cost": source.money(row.overtime_cost),
            "Agency or undone, units": words.count(row.outsourced_units),
            "Their cost": source.money(row.outsourcing_cost),
            "One more saves": source.money(row.saving_from_one_more),
            "One more costs": source.money(row.cost_of_one_more),
        }
        for row in cover.itertuples()
    )
    table = grid(rows, "Averages over the simulated futures, in today's money.")
    return [Text(_extra_hire_advice(source, cover)), Fold("Overtime and agency cover as a table", [table])]


def _extra_hire_advice(source: Source, cover: pd.DataFrame) -> str:
    """The periods in which one more person would cost less than the cover that they save."""
    net_savings = (cover.saving_from_one_more - cover.cost_of_one_more).to_numpy()
    paying_periods = [int(period) for period in np.flatnonzero(net_savings > 0)]
    if not paying_periods:
        return f"One more hire would cost more than the overtime and agency cover that they save, in every {source.period}."
    when = words.spans(list(cover.date), paying_periods)
    total_saving = net_savings.sum()
    verb = "save" if total_saving > 0 else "add"
    return (
        f"One more hire is cheaper than overtime and agency cover for {when}. "
        f"Kept for the whole plan, they would {verb} {source.money(abs(total_saving))}."
    )
