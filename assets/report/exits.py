"""The forecast of exits in the report. Retirements, the season and the trend are shown only where they matter."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Heading
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL

MATTERS = 0.1  # a share of the exits


def coming_exits(source: Source) -> list[Block]:
    exits = source.rows("estimates.exits", segment=ALL, grade=ALL)
    if exits.empty:
        return []
    first, levels = exits.iloc[0], source["estimates.exit_levels"]
    chart = Chart(from_zero=True).band(exits.date, exits.low, exits.high).line(exits.date, exits["mean"])
    title = (
        f"About {words.people(first['mean'])} will leave next {source.period} ({words.between(first.low, first.high)})"
    )
    figures = [
        chart.figure(title, "Exits among today's people, with the 90% interval."),
        _retirements(source["estimates.retirements"]),
        _season(levels[levels.observed.isna()].head(source.settings.periods_a_year), source.period),
        _trend(levels),
    ]
    return [Heading("Who will leave"), Figures([figure for figure in figures if figure])]


def _retirements(years: pd.DataFrame) -> Figure | None:
    if years.retirements.sum() < MATTERS * years.exits.sum() or years.retirements.max() < 1:
        return None
    peak = years.loc[years.retirements.idxmax()]
    chart = Chart().bars(
        years.date, {"Retirements": years.retirements, "Other exits": years.exits - years.retirements}, [ORANGE, GREY]
    )
    title = (
        f"Retirements are highest, at about {words.count(peak.retirements)}, in the year to {words.month(peak.date)}"
    )
    return chart.figure(title, "Exits a year among today's people. Retirement is the rise in leaving late in a career.")


def _season(year: pd.DataFrame, period: str) -> Figure | None:
    if year.season.max() < (1 + MATTERS) * year.season.min():
        return None
    peak = year.loc[year.season.idxmax()]
    title = f"Exits are {words.percent(peak.season - 1)} above the usual in the {period} to {peak.date:%B}"
    return (
        Chart(percent=True)
        .bars(year.date, {"": year.season - 1})
        .figure(title, "The season, against the year's average.")
    )


def _trend(levels: pd.DataFrame) -> Figure | None:
    past = levels[levels.observed.notna()]
    now = levels.trend[levels.observed.isna()].iloc[0]
    if max(abs(now / past.trend.iloc[0] - 1), abs(now - 1)) < MATTERS:
        return None
    chart = (
        Chart(percent=True, from_zero=True)
        .points(past.date, past.observed / past.season, "Observed")
        .line(levels.date, levels.trend, "Trend")
    )
    title = f"People now leave {words.percent(abs(now - 1))} {'more' if now > 1 else 'less'} often than has been usual"
    return chart.figure(title, "The level of exits, with grade, service, age and the season allowed for.")
