"""The plan's cost over its horizon, summed from the ledger."""

import math

import pandas as pd

from assets.report.blocks import Block, Heading, grid
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

MONEY_OF_THE_DAY = "with pay awards and inflation"
MOST_COLUMNS = 8  # of periods, beyond which a table goes by fiscal year


def planned_entries(source: Source, scenario: str = BASE, **wanted: str) -> pd.DataFrame:
    """The ledger's rows within the horizon, by default for the whole organisation and all families."""
    return source.rows(
        "plans.ledger", **{"scenario": scenario, "stage": "planned", "segment": ALL, "family": ALL} | wanted
    )


def summed(entries: pd.DataFrame, *keys: str) -> pd.Series:
    """A sum is withheld if any of its parts is."""
    return entries.groupby(list(keys), sort=False).amount.agg(lambda amounts: amounts.sum(skipna=False))


def cost_in_all(source: Source, scenario: str = BASE, option: str = "plan") -> float:
    entries = planned_entries(source, scenario, option=option)
    return entries.amount.sum(skipna=False) if len(entries) else math.nan


def what_it_holds(source: Source, entries: pd.DataFrame) -> str:
    """The kinds and the money of a sum of some entries, as a sentence."""
    return words.capital(f"{words.joined(list(entries.kind.unique()))}, {in_which_money(source)}.")


def in_which_money(source: Source) -> str:
    currency = source.settings.currency
    return MONEY_OF_THE_DAY if currency else f"in the records' currency, {MONEY_OF_THE_DAY}"


def against_usual(source: Source, span: str) -> str:
    """The cost in all, with what it saves and why; empty where it is withheld."""
    plan, usual = cost_in_all(source), cost_in_all(source, option="usual")
    if math.isnan(plan):
        return ""
    said = f"The plan costs {source.money(plan)} over {span}"
    if math.isnan(usual):
        return f"{said}."
    causes = source["plans.savings"].query("saving.abs() >= 0.5")
    said += f", {more_or_less(source, plan - usual)} carrying on as usual."
    if (len(causes) < 2 and "hiring and promotion" in causes.cause.to_numpy()) or causes.empty:
        return said
    parts = [
        f"{row.cause} {'save' if row.saving > 0 else 'add'} {source.money(abs(row.saving))}"
        for row in causes.itertuples()
    ]
    return f"{said} {words.capital(words.joined(parts) if len(parts) < 3 else '; '.join(parts))}."


def more_or_less(source: Source, difference: float) -> str:
    """Words to put between two things, as in "costs 500 more than"."""
    if abs(difference) < 0.5:
        return "the same as"
    return f"{source.money(abs(difference))} {'more' if difference > 0 else 'less'} than"


def breakdowns(source: Source) -> list[Block]:
    """For the appendix: the base plan's cost by kind, by job family and by department."""
    whole, blocks = planned_entries(source, option="plan"), list[Block]()
    if whole.empty:
        return []
    entries = source.rows("plans.ledger", scenario=BASE, stage="planned", option="plan")
    by_period = whole.date.nunique() <= MOST_COLUMNS
    note = what_it_holds(source, whole) + ("" if by_period else " Each fiscal year's planned part.")
    for title, key, rows in (
        ("Kind", "kind", whole),
        ("Job family", "family", entries[(entries.segment == ALL) & (entries.family != ALL)]),
        ("Department", "segment", entries[(entries.segment != ALL) & (entries.family == ALL)]),
    ):
        if len(rows):
            rows = pd.concat([rows, whole.assign(**{key: "in all"})])
            rows = rows.assign(column=rows.date.map(words.month) if by_period else rows.year.astype(str))
            cells, totals = summed(rows, key, "column"), summed(rows, key)
            lines = (
                {title: words.capital(name)}
                | {
                    column: source.money(cells.get((name, column), 0))
                    for column in rows.sort_values("date").column.unique()
                }
                | {"In all": source.money(total)}
                for name, total in totals.items()
            )
            blocks += [Heading(f"By {title.lower()}"), grid(lines, note)]
    return blocks
