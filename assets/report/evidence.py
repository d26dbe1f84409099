"""What the records show: retention, pay and output."""

import numpy as np
import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Heading, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.exits import coming_exits
from assets.report.source import Source
from data import words
from models.estimation.retention import THIN


def evidence(source: Source) -> list[Block]:
    return [*coming_exits(source), *_retention(source), *_pay(source), *_output(source), *_demand(source)]


def _retention(source: Source) -> list[Block]:
    table, headcount = source["estimates.retention"], source["hr.headcount"]
    if not table.exits.sum():
        return []
    period, exposed = source.period, table.at_risk.sum()
    text = f"The records hold {words.count(table.exits.sum())} exits in {words.count(exposed)} person-{period}s."
    if returns := headcount.returns.sum():
        text += f" {words.people(returns)} came back later and count as hires."
    if table.censored.sum() > 0.005 * exposed:
        text += (
            f" For {words.percent(table.censored.sum() / exposed)} of that time the records do not show when the grade "
            "was entered, so it is spread over the times in grade that are possible."
        )
    seen = table[table.at_risk >= 1]
    limits = (max(float(np.quantile(seen.lower, 0.02)) - 0.03, 0), 1.003)
    figures = [_curve(rows, period, limits) for _, rows in source.charted(seen).groupby("grade", sort=False)]
    return [Heading("Who stays"), Text(text), Figures(figures)]


def _curve(rows: pd.DataFrame, period: str, limits: tuple[float, float]) -> Figure:
    leaving = np.average(1 - rows.smoothed, weights=rows.at_risk)
    title = f"{rows.grade.iloc[0]}: {words.percent(leaving, 1)} leave in a {period}"
    solid = rows[rows.at_risk >= 0.1 * rows.at_risk.max()]
    worst = solid.loc[solid.smoothed.idxmin()]
    if worst.upper < 1 - leaving:
        time = int(worst.time_in_grade)
        title += (
            f", most in their first {period}"
            if time == 0
            else f", most after {words.people(time, period, period + 's')} in grade"
        )
    note = "Share who stay, with its 90% interval. Larger points rest on more people."
    if (borrowed := np.average(rows.pooled_share, weights=rows.at_risk)) > THIN:
        note += f" This grade is small: {words.percent(borrowed)} of its estimate is borrowed from the others."
    chart = Chart(f"{words.capital(period)}s in grade", percent=True).band(rows.time_in_grade, rows.lower, rows.upper)
    chart.points(rows.time_in_grade, rows.raw, "Observed", weights=rows.at_risk)
    return chart.line(rows.time_in_grade, rows.smoothed, "Smoothed").figure(title, note, limits)


def _pay(source: Source) -> list[Block]:
    wages = source["estimates.wages"]
    if wages.empty:
        return []
    rows = (
        {
            "Grade": row.grade,
            "Base pay": source.money(row.base),
            f"Rise for each {source.period} in grade": source.money(row.increment),
            "Standard error": source.money(row.increment_error),
            "Payroll today": source.money(row.payroll),
        }
        for row in wages.itertuples()
    )
    return [
        Heading("Pay"),
        grid(
            rows,
            "A year's pay in today's money. General pay rises are not counted as increments. "
            f"Figures for fewer than {source.settings.min_group_size} people are withheld.",
        ),
    ]


def _output(source: Source) -> list[Block]:
    table = source["estimates.productivity"]
    if not (table.source == "estimated").any():
        return []
    profile = table.groupby("time_in_grade").profile.first()
    title = (
        f"Newcomers to a grade produce {words.percent(profile.iloc[0] / profile.max())} of what they do at their peak"
    )
    chart = Chart(f"{words.capital(source.period)}s in grade", percent=True).line(profile.index, profile)
    figures = [chart.figure(title, "Output of one person, as a share of the grade's average.")]
    if len(curve := source["estimates.learning_curve"].dropna(subset="free")):
        first, seen = curve.iloc[0], curve[curve.observed.notna()]
        chart = Chart(f"{words.capital(source.period)}s since hire").points(
            seen.service, seen.observed, "Observed", weights=seen.measured
        )
        chart.line(curve.service, curve.free, "Free profile").line(
            curve.service, curve.hyperbolic, "Learning curve", ORANGE
        )
        chart.line(curve.service, curve.remaining, "Those who remain", GREY, dashed=True)
        title = f"The {'free profile' if first.chosen == 'free' else 'learning curve'} predicts held-out people better"
        note = (
            f"Units a {source.period}. Errors: {first.free_error:.4g} for the profile, {first.hyperbolic_error:.4g} "
            "for the curve. Both follow the same people, and so are free of who stays."
        )
        figures.append(chart.figure(title, note))
    return [Heading("Output"), Figures(figures)]


def _demand(source: Source) -> list[Block]:
    past = source["hr.demand"]
    figures = [
        _forecast(source, past[past.family == family], ahead)
        for family, ahead in source["estimates.demand"].groupby("family")
        if len(past)
    ]
    return [Heading("Demand"), Figures(figures)] if figures else []


def _forecast(source: Source, past: pd.DataFrame, ahead: pd.DataFrame) -> Figure:
    used, left_out = past[past.used], past[~past.used]
    chart = Chart(from_zero=True).line(used.date, used.volume, "Recorded", GREY)
    if len(left_out):
        chart.points(left_out.date, left_out.volume, "Part-period, left out", ORANGE)
    chart.band(ahead.date, ahead.lower, ahead.upper).line(ahead.date, ahead["mean"], "Forecast")
    title = f"Demand next {source.period} should be about {words.amount(ahead['mean'].iloc[0])}"
    note = f"Units a {source.period}, with the 90% interval. The forecast has {ahead.method.iloc[0]}."
    return chart.figure(words.of_family(ahead.family.iloc[0], title), note)
