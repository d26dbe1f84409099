"""The forecast of exits in the report. Retirements, the season and the trend are shown only where they matter."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Heading
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL

NOTABLE_SHARE = 0.1  # an effect gets a chart if it amounts to this share of the exits


def coming_exits(source: Source) -> list[Block]:
    """The section "Who will leave"."""
    forecast = source.rows("estimates.exits", segment=ALL, grade=ALL)
    if forecast.empty:
        return []
    levels = source["estimates.exit_levels"]
    coming_year = levels[levels.observed.isna()].head(source.settings.periods_a_year)
    figures = [
        _forecast_figure(forecast, source.period),
        _retirements_figure(source["estimates.retirements"]),
        _season_figure(coming_year, source.period),
        _trend_figure(levels),
    ]
    return [Heading("Who will leave"), Figures([figure for figure in figures if figure])]


def _forecast_figure(forecast: pd.DataFrame, period: str) -> Figure:
    chart = Chart(from_zero=True)
    chart.band(forecast.date, forecast.low, forecast.high)
    chart.line(forecast.date, forecast["mean"])
    first = forecast.iloc[0]
    title = f"About {words.people(first['mean'])} will leave next {period} ({words.between(first.low, first.high)})"
    return chart.figure(title, "Exits among today's people, with the 90% interval.")


def _retirements_figure(years: pd.DataFrame) -> Figure | None:
    if years.retirements.sum() < NOTABLE_SHARE * years.exits.sum() or years.retirements.max() < 1:
        return None
    series = {"Retirements": years.retirements, "Other exits": years.exits - years.retirements}
    chart = Chart().bars(years.date, series, [ORANGE, GREY])
    peak = years.loc[years.retirements.idxmax()]
    title = (
        f"Retirements are highest, at about {words.count(peak.retirements)}, in the year to {words.month(peak.date)}"
    )
    return chart.figure(title, "Exits a year among today's people. Retirement is the rise in leaving late in a career.")


def _season_figure(year: pd.DataFrame, period: str) -> Figure | None:
    if year.season.max() < (1 + NOTABLE_SHARE) * year.season.min():
        return None
    chart = Chart(percent=True).bars(year.date, {"": year.season - 1})
    peak = year.loc[year.season.idxmax()]
    title = f"Exits are {words.percent(peak.season - 1)} above the usual in the {period} to {peak.date:%B}"
    return chart.figure(title, "The season, against the year's average.")


def _trend_figure(levels: pd.DataFrame) -> Figure | None:
    """The level of exits over time, where 1 is the usual level. The periods ahead are those with no observation."""
    past = levels[levels.observed.notna()]
    current_level = levels.trend[levels.observed.isna()].iloc[0]
    change_since_start = abs(current_level / past.trend.iloc[0] - 1)
    gap_from_usual = abs(current_level - 1)
    if max(change_since_start, gap_from_usual) < NOTABLE_SHARE:
        return None
    chart = Chart(percent=True, from_zero=True)
    chart.points(past.date, past.observed / past.season, "Observed")
    chart.line(levels.date, levels.trend, "Trend")
    direction = "more" if current_level > 1 else "less"
    title = f"People now leave {words.percent(gap_from_usual)} {direction} often than has been usual"
    return chart.figure(title, "The level of exits, with grade, service, age and the season allowed for.")
