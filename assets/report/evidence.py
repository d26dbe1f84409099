"""The chapter "Evidence": what the records show about exits, retention, pay, output and demand."""

import numpy as np
import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Heading, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.exits import coming_exits
from assets.report.phrases import periods_in_words
from assets.report.source import Source
from data import words
from models.estimation.retention import POOLED_SHARE_LIMIT

NOTABLE_CENSORING = 0.005  # as a share of the exposure
WELL_OBSERVED = 0.1  # a title may name a time in grade only if it has this share of the grade's largest exposure


def evidence(source: Source) -> list[Block]:
    return [
        *coming_exits(source),
        *_retention_section(source),
        *_pay_section(source),
        *_output_section(source),
        *_demand_section(source),
    ]


def _retention_section(source: Source) -> list[Block]:
    retention = source["estimates.retention"]
    exits = retention.exits.sum()
    if not exits:
        return []
    exposure = retention.at_risk.sum()
    text = f"The records hold {words.count(exits)} exits in {words.count(exposure)} person-{source.period}s."
    returners = source["hr.headcount"].returns.sum()
    if returners:
        text += f" {words.people(returners)} came back later and count as hires."
    censored = retention.censored.sum()
    if censored > NOTABLE_CENSORING * exposure:
        text += (
            f" For {words.percent(censored / exposure)} of that time the records do not show when the grade "
            "was entered, so it is spread over the times in grade that are possible."
        )

    observed = retention[retention.at_risk >= 1]
    # All grades share one scale, which the few widest intervals are not allowed to stretch.
    axis_bottom = max(float(np.quantile(observed.lower, 0.02)) - 0.03, 0)
    figures = [
        _retention_figure(rows, source.period, limits=(axis_bottom, 1.003))
        for _, rows in source.charted(observed).groupby("grade", sort=False)
    ]
    return [Heading("Who stays"), Text(text), Figures(figures)]


def _retention_figure(rows: pd.DataFrame, period: str, limits: tuple[float, float]) -> Figure:
    """One grade's retention against time in grade."""
    note = "Share who stay, with its 90% interval. Larger points rest on more people."
    pooled_share = np.average(rows.pooled_share, weights=rows.at_risk)
    if pooled_share > POOLED_SHARE_LIMIT:
        note += f" This grade is small: {words.percent(pooled_share)} of its estimate is borrowed from the others."
    chart = Chart(f"{words.capital(period)}s in grade", percent=True)
    chart.band(rows.time_in_grade, rows.lower, rows.upper)
    chart.points(rows.time_in_grade, rows.raw, "Observed", weights=rows.at_risk)
    chart.line(rows.time_in_grade, rows.smoothed, "Smoothed")
    return chart.figure(_retention_title(rows, period), note, limits)


def _retention_title(rows: pd.DataFrame, period: str) -> str:
    """The grade's attrition, and when it is highest if the interval there lies clear of the average."""
    attrition = np.average(1 - rows.smoothed, weights=rows.at_risk)
    title = f"{rows.grade.iloc[0]}: {words.percent(attrition, 1)} leave in a {period}"
    well_observed = rows[rows.at_risk >= WELL_OBSERVED * rows.at_risk.max()]
    lowest = well_observed.loc[well_observed.smoothed.idxmin()]
    if lowest.upper < 1 - attrition:
        time_in_grade = int(lowest.time_in_grade)
        if time_in_grade == 0:
            title += f", most in their first {period}"
        else:
            title += f", most after {periods_in_words(time_in_grade, period)} in grade"
    return title


def _pay_section(source: Source) -> list[Block]:
    wages = source["estimates.wages"]
    if wages.empty:
        return []
    rows = [
        {
            "Grade": row.grade,
            "Base pay": source.money(row.base),
            f"Rise for each {source.period} in grade": source.money(row.increment),
            "Standard error": source.money(row.increment_error),
            "Payroll today": source.money(row.payroll),
        }
        for row in wages.itertuples()
    ]
    caption = (
        "A year's pay in today's money. General pay rises are not counted as increments. "
        f"Figures for fewer than {source.settings.min_group_size} people are withheld."
    )
    return [Heading("Pay"), grid(rows, caption)]


def _output_section(source: Source) -> list[Block]:
    productivity = source["estimates.productivity"]
    if not (productivity.source == "estimated").any():
        return []
    figures = [_productivity_figure(productivity, source.period)]
    learning_curve = source["estimates.learning_curve"].dropna(subset="free")
    if len(learning_curve):
        figures.append(_learning_curve_figure(learning_curve, source.period))
    return [Heading("Output"), Figures(figures)]


def _productivity_figure(productivity: pd.DataFrame, period: str) -> Figure:
    profile = productivity.groupby("time_in_grade").profile.first()
    newcomers_share = profile.iloc[0] / profile.max()
    title = f"Newcomers to a grade produce {words.percent(newcomers_share)} of what they do at their peak"
    chart = Chart(f"{words.capital(period)}s in grade", percent=True)
    chart.line(profile.index, profile)
    return chart.figure(title, "Output of one person, as a share of the grade's average.")


def _learning_curve_figure(curve: pd.DataFrame, period: str) -> Figure:
    """Output against length of service, as observed and under the two models that were fitted."""
    observed = curve[curve.observed.notna()]
    chart = Chart(f"{words.capital(period)}s since hire")
    chart.points(observed.service, observed.observed, "Observed", weights=observed.measured)
    chart.line(curve.service, curve.free, "Free profile")
    chart.line(curve.service, curve.hyperbolic, "Learning curve", ORANGE)
    chart.line(curve.service, curve.remaining, "Those who remain", GREY, dashed=True)

    fit = curve.iloc[0]
    better_model = "free profile" if fit.chosen == "free" else "learning curve"
    note = (
        f"Units a {period}. Errors: {fit.free_error:.4g} for the profile, {fit.hyperbolic_error:.4g} "
        "for the curve. Both follow the same people, and so are free of who stays."
    )
    return chart.figure(f"The {better_model} predicts held-out people better", note)


def _demand_section(source: Source) -> list[Block]:
    history = source["hr.demand"]
    if len(history) == 0:
        return []
    figures = [
        _demand_figure(history[history.family == family], forecast, source.period)
        for family, forecast in source["estimates.demand"].groupby("family")
    ]
    return [Heading("Demand"), Figures(figures)] if figures else []


def _demand_figure(history: pd.DataFrame, forecast: pd.DataFrame, period: str) -> Figure:
    used = history[history.used]
    left_out = history[~history.used]
    chart = Chart(from_zero=True)
    chart.line(used.date, used.volume, "Recorded", GREY)
    if len(left_out):
        chart.points(left_out.date, left_out.volume, "Part-period, left out", ORANGE)
    chart.band(forecast.date, forecast.lower, forecast.upper)
    chart.line(forecast.date, forecast["mean"], "Forecast")
    title = f"Demand next {period} should be about {words.amount(forecast['mean'].iloc[0])}"
    note = f"Units a {period}, with the 90% interval. The forecast has {forecast.method.iloc[0]}."
    return chart.figure(words.of_family(forecast.family.iloc[0], title), note)
