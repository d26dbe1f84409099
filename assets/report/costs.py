"""The plan's cost over its horizon, summed from the ledger."""

import math

import pandas as pd

from assets.report.blocks import Block, Heading, Text, grid
from assets.report.risks import stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

MAX_PERIOD_COLUMNS = 8  # with more periods than this, a table goes by fiscal year


def planned_entries(source: Source, scenario: str = BASE, **filters: str) -> pd.DataFrame:
    """The ledger's rows within the horizon, by default for the whole organisation and all families."""
    defaults = {"scenario": scenario, "stage": "planned", "segment": ALL, "family": ALL}
    return source.rows("plans.ledger", **(defaults | filters))


def sum_by(entries: pd.DataFrame, *keys: str) -> pd.Series:
    """The ledger's amounts, summed by some of its columns. A sum is withheld (NaN) if any of its parts is."""
    return entries.groupby(list(keys), sort=False).amount.agg(lambda amounts: amounts.sum(skipna=False))


def total_cost(source: Source, scenario: str = BASE, option: str = "plan") -> float:
    """The cost over the horizon. It is NaN if there are no entries or if any is withheld."""
    entries = planned_entries(source, scenario, option=option)
    return entries.amount.sum(skipna=False) if len(entries) else math.nan


def what_cost_includes(source: Source, entries: pd.DataFrame) -> str:
    """A sentence that names the kinds of cost among the entries, and the money that they are in."""
    kinds = words.joined(list(entries.kind.unique()))
    return words.capital(f"{kinds}, {money_basis(source)}.")


def money_basis(source: Source) -> str:
    """A phrase that says what money the ledger's amounts are in, such as "with pay awards but no inflation or on-costs"."""
    money = source.settings.plans.grades.money
    rises = {"pay awards": _is_set(money.pay_rises), "inflation": _is_set(money.inflation)}
    counted = [name for name, is_set in rises.items() if is_set]
    missing = [name for name, is_set in rises.items() if not is_set]
    if not _is_set(money.on_costs):
        missing.append("on-costs")

    clauses = []
    if counted:
        clauses.append(words.joined(counted))
    if missing:
        clauses.append("no " + words.joined(missing).replace(" and ", " or "))
    basis = "with " + " but ".join(clauses)
    return basis if source.settings.currency else f"in the records' currency, {basis}"


def _is_set(setting: object) -> bool:
    """Whether a rate, or any rate in a mapping by date or by grade, is other than zero."""
    if isinstance(setting, dict):
        return any(map(_is_set, setting.values()))
    return bool(setting)


def kinds_outside_budget(source: Source) -> list[str]:
    """The kinds of planned cost that a fiscal year's budget does not cover."""
    kinds = planned_entries(source).drop_duplicates("kind")
    return list(kinds.kind[~kinds.in_budget])


def cost_against_usual(source: Source, horizon_in_words: str) -> str:
    """The plan's total cost, with what it saves on carrying on as usual and why. It is empty if the cost is withheld."""
    plan_cost = total_cost(source)
    usual_cost = total_cost(source, option="usual")
    if math.isnan(plan_cost):
        return ""
    sentence = f"The plan costs {source.money(plan_cost)} over {horizon_in_words}"
    if math.isnan(usual_cost):
        return f"{sentence}."
    sentence += f", {more_or_less(source, plan_cost - usual_cost)} carrying on as usual."

    savings = source["plans.savings"].query("saving.abs() >= 0.5")
    if list(savings.cause) in ([], ["hiring and promotion"]):
        return sentence
    causes = []
    for row in savings.itertuples():
        verb = "save" if row.saving > 0 else "add"
        causes.append(f"{row.cause} {verb} {source.money(abs(row.saving))}")
    explanation = words.joined(causes) if len(causes) < 3 else "; ".join(causes)
    return f"{sentence} {words.capital(explanation)}."


def more_or_less(source: Source, difference: float) -> str:
    """Words to put between two things, as in "costs 500 more than"."""
    if abs(difference) < 0.5:
        return "the same as"
    direction = "more" if difference > 0 else "less"
    return f"{source.money(abs(difference))} {direction} than"


def breakdowns(source: Source) -> list[Block]:
    """The appendix's tables of the base plan's cost by kind, by job family and by department."""
    organisation = planned_entries(source, option="plan")
    if organisation.empty:
        return []
    entries = source.rows("plans.ledger", scenario=BASE, stage="planned", option="plan")
    families = entries[(entries.segment == ALL) & (entries.family != ALL)]
    departments = entries[(entries.segment != ALL) & (entries.family == ALL)]

    by_period = organisation.date.nunique() <= MAX_PERIOD_COLUMNS
    caption = what_cost_includes(source, organisation)
    if not by_period:
        caption += " Each fiscal year's planned part."

    blocks: list[Block] = []
    for title, key, parts in (
        ("Kind", "kind", organisation),
        ("Job family", "family", families),
        ("Department", "segment", departments),
    ):
        if len(parts):
            with_total = pd.concat([parts, organisation.assign(**{key: "in all"})])
            rows = _breakdown_rows(source, with_total, key, title, by_period=by_period)
            blocks += [Heading(f"By {title.lower()}"), grid(rows, caption)]
    return blocks + _payroll_ceiling_note(source)


def _payroll_ceiling_note(source: Source) -> list[Block]:
    """If a ceiling on payroll is stated, a sentence on why it cannot be compared with the costs."""
    targets = stated_risks(source).target
    if not any(target.partition(": ")[0] == "budget" for target in targets):
        return []
    sentence = (
        f"A payroll ceiling (targets.budget) limits the base pay of those in post at each {source.period}'s end, not "
        "the money spent, so a cost in these tables can be above a ceiling that the plan meets."
    )
    return [Text(sentence)]


def _breakdown_rows(
    source: Source, entries: pd.DataFrame, key: str, title: str, *, by_period: bool
) -> list[dict[str, str]]:
    """A row for each value of the column `key`, with a cell for each period or fiscal year and one for the total."""
    entries = entries.assign(column=entries.date.map(words.month) if by_period else entries.year.astype(str))
    columns = entries.sort_values("date").column.unique()
    amounts = sum_by(entries, key, "column")
    rows = []
    for name, total in sum_by(entries, key).items():
        row = {title: words.capital(name)}
        for column in columns:
            row[column] = source.money(amounts.get((name, column), 0))
        row["In all"] = source.money(total)
        rows.append(row)
    return rows
