"""What has changed since the last plan: the totals first, and then the largest single changes."""

import pandas as pd

from assets.report.blocks import Block, Text
from assets.report.phrases import bullet_list
from assets.report.plan_rows import last_period, rounded_total, total_of_grades
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

MAX_CHANGES = 3
OWN_GOAL = "its own "  # opens the name of an assumption that is a department's own ceiling


def base_changes(source: Source) -> pd.DataFrame:
    """The base plan's rows of `meta.changes`, with those of departments' own ceilings. The largest decisions come first."""
    changes = source.rows("meta.changes", scenario=BASE)
    of_departments = changes[(changes.segment != ALL) & changes.name.str.startswith(OWN_GOAL)]
    names = [f"{row.segment}: {row.name}" for row in of_departments.itertuples()]
    changes = pd.concat([changes[changes.segment == ALL], of_departments.assign(name=names)], ignore_index=True)

    difference = pd.to_numeric(changes.now, errors="coerce") - pd.to_numeric(changes.before, errors="coerce")
    # A change of status has no size and leads. Assumptions are in different units, so they keep their order.
    size = difference.abs().fillna(float("inf")).where(changes.kind != "assumption", -1)
    return changes.loc[size.sort_values(ascending=False, kind="stable").index]


def in_brief(source: Source) -> list[Block]:
    """The change in the plan's totals, the number of decisions and assumptions changed, and the largest decisions."""
    changes = base_changes(source)
    runs = source.tables["meta.runs"]
    if runs.input_hashes.nunique() < 2:
        return [Text("This is the first plan from these settings and records.")]
    if changes.empty:
        return [Text("The inputs changed, but no decision or assumption did.")]

    previous_run = runs[runs.run_id == changes.previous_run_id.iloc[0]].iloc[0]
    decisions = changes[changes.kind != "assumption"]
    if len(source["plans.grades"]):
        decisions = decisions[decisions.model != "hiring"]
    decision_count = words.people(len(decisions), "decision", "decisions")
    assumption_count = words.people((changes.kind == "assumption").sum(), "assumption", "assumptions")

    sentences = totals_in_words(source)
    sentences.append(f"Since {words.day(previous_run.time)}, {decision_count} and {assumption_count} have changed.")
    if previous_run.records_until != runs.records_until[runs.time.idxmax()]:
        sentences.append(f"The records then ended on {words.day(previous_run.records_until)}.")
    if len(decisions) > MAX_CHANGES:
        sentences.append("The largest:")
    largest = [
        f"{words.capital(row.name)}: {row.now}, was {row.before}." for row in decisions.head(MAX_CHANGES).itertuples()
    ]
    return [Text(" ".join(sentences)), bullet_list(largest)]


def totals_in_words(source: Source) -> list[str]:
    """Sentences on the change in total moves and in final headcount, over the periods that both plans cover."""
    # meta.changes has no moves if none changed, or if the two plans' periods differ in length.
    if source.rows("meta.changes", scenario=BASE, segment=ALL, kind="plan", model="grades").empty:
        return []
    now = source["plans.grades"]
    before = source.previous_plan[source.previous_plan.date.isin(now.date)]
    now = now[now.date.isin(before.date)]

    moves = ["hires", "promotions"]
    if rounded_total(now, "dismissals") or rounded_total(before, "dismissals"):
        moves.append("dismissals")
    totals = [f"{move} are {_movement(rounded_total(before, move), rounded_total(now, move))}" for move in moves]
    headcount = _movement(
        total_of_grades(source, last_period(before).people), total_of_grades(source, last_period(now).people)
    )
    return [f"Up to {words.month(now.date.max())}, {words.joined(totals)}.", f"Final headcount is {headcount}."]


def _movement(before: int, now: int) -> str:
    if now == before:
        return f"unchanged at {now:,}"
    return f"{'up' if now > before else 'down'} {abs(now - before):,} at {now:,}"
