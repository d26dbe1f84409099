"""The brief's section "The chief risks": missing a target, falling short of demand, and how many may leave."""

from typing import Any

import pandas as pd

from assets.report import fiscal_years
from assets.report.brief_targets import tabled_targets
from assets.report.plan_rows import first_period
from assets.report.risks import leading_chance_column, stated_risks
from assets.report.source import Source
from assets.report.track_record import accuracy_against_baseline
from data import words
from data.settings import ALL, BASE

MAX_TARGETS = 3
NOTABLE_CHANCE = 0.02  # a smaller chance, or a smaller difference between two, is not mentioned


def chief_risks(source: Source) -> list[str]:
    """The text of each point in the section."""
    return [*_target_risks(source), *_outsourcing_risk(source), *_exit_risk(source)]


def _target_risks(source: Source) -> list[str]:
    """A point for each likely miss that the table of targets leaves out. With no table, one says if none is likely."""
    risk = stated_risks(source)
    risk = risk.assign(chance=risk[leading_chance_column(risk)])
    tabled = tabled_targets(source).target
    others = risk[~risk.target.isin(tabled)]
    worst_periods = others.loc[others.groupby("target").chance.idxmax()].nlargest(MAX_TARGETS, "chance")
    is_replanned = risk.replanned_miss_probability.notna().all()
    condition = f"If the plan is redone each {source.period}, " if is_replanned else ""

    points: list[str] = []
    for row in worst_periods[worst_periods.chance >= NOTABLE_CHANCE].itertuples():
        opening = "" if points else condition  # the condition is stated only once
        point = words.capital(f"{opening}the chance of {_worst_miss(source, row)}, at {words.chance(row.chance)}.")
        if is_replanned:
            never_adjusted = risk.miss_probability[risk.target == row.target].max()
            if never_adjusted >= row.chance + NOTABLE_CHANCE:
                point += f" Never adjusted, it reaches {words.chance(never_adjusted)}."
        points.append(point)

    if len(risk) and tabled.empty and not points:
        small_chance = f"{words.percent(NOTABLE_CHANCE)} chance of being missed in any {source.period}"
        points.append(words.capital(f"{condition}no target has as much as a {small_chance}."))
    return points


def _worst_miss(source: Source, row: Any) -> str:
    """The target and the date of a row of `plans.risk`, in words that follow "the chance of"."""
    if row.target == "fiscal year":
        year_end = fiscal_years.fiscal_year_end(source, row.date)
        return f"exceeding a year's budget is highest for the year to {words.month(year_end)}"
    return f"missing the {words.target_name(row.target)} target is highest in {words.month(row.date)}"


def _outsourcing_risk(source: Source) -> list[str]:
    outsourcing = source.rows("plans.costs", scenario=BASE, segment=ALL, option="plan", kind="outsourcing")
    if outsourcing.probability.max() >= NOTABLE_CHANCE:
        worst = outsourcing.loc[outsourcing.probability.idxmax()]
        return [
            "The chance that some work must be outsourced or left undone is "
            f"{words.chance(worst.probability)} in {words.month(worst.date)}."
        ]
    return []


def _exit_risk(source: Source) -> list[str]:
    """The range of next period's exits, and how well exits were forecast in the past."""
    forecast = source.rows("estimates.exits", segment=ALL, grade=ALL)
    if len(forecast) == 0:
        return []
    point = _range_of_exits(source, forecast.iloc[0])
    backtest = source.rows("backtest.exits", grade=ALL)
    if len(backtest):
        point += f" {accuracy_against_baseline('At forecasting that in the past', backtest)}"
    return [point]


def _range_of_exits(source: Source, forecast: pd.Series) -> str:
    """The forecast of exits ignores those who have given notice, so if there are any the range comes from the plan."""
    next_period = first_period(source["plans.grades"])
    known_exits = next_period.known_exits.sum()
    if not known_exits:
        return f"Anywhere from {words.count(forecast.low)} to {words.people(forecast.high)} may leave next {source.period}."

    headcount = source["plans.risk"].query("target == 'headcount'").iloc[0]
    headcount_before_exits = next_period.exits.sum() + headcount.expected
    fewest = max(headcount_before_exits - headcount.high, known_exits)
    most = max(headcount_before_exits - headcount.low, known_exits)
    if words.whole(most) == words.whole(known_exits):
        return f"{words.people(known_exits, 'person is', 'people are')} known to be leaving next {source.period}."
    return (
        f"Anywhere from {words.count(fewest)} to {words.people(most)} may leave next {source.period}, "
        f"{words.count(known_exits)} of them for certain."
    )
