"""Signs that an export is not what it seems. Each fails an asset check and is flagged at the top of the report."""

import json
from collections.abc import Iterator

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import listing
from data.inputs.people.span import too_quiet
from data.inputs.reading.issues import WARNING
from data.settings import ALL, Settings
from data.settings.exceptional import is_exceptional

CHECKS = {
    "people_leave": "Some people leave for good.",
    "no_sudden_loss": "No snapshot has lost a large share of its people.",
    "columns_stay_filled": "No column that was filled has become empty.",
    "identifiers_persist": "Identifiers do not change wholesale.",
    "enough_history": "The records cover at least two periods and ten exits.",
    "pay_is_steady": "Typical pay does not leap between dates, as it does when its unit changes.",
    "pay_is_comparable": "No grade's pay falls into groups far apart, as it does in mixed units or currencies.",
    "words_are_clear": "No status or exit reason could be read both ways.",
    "rows_agree": "No rows contradict each other about who a person is, or whether they have left.",
    "columns_are_read": "No column that would change the counts is left unread.",
    "span_is_covered": "The records show the exits of every period that they are read for.",
    "exits_are_ordinary": "No period's exits stand far out, unless the settings call it exceptional.",
    "departments_persist": "No department's people all move to another at once.",
}
ONLY_SURVIVORS = "They probably hold only the people still employed. Export the leavers too."
FEW = 10  # people, below which a share means little
LARGE_LOSS = 0.25
WAVE = 2  # times the highest rate of leaving at any other time
MOST_RENAMINGS = 20
PAY_GAP = 5  # times, with nobody in between
FILLED = ("hired", "born", "salary", "fte", "segment", "output", "skills")


def suspicions(db: DuckDBPyConnection, headcount: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Rows for `meta.data_issues`."""
    totals = (
        headcount[headcount.segment == ALL].groupby("date")[["people", "hires", "exits", "returns"]].sum().astype(float)
    )
    [(periods,)] = db.execute("SELECT max(clock) FROM private.dates").fetchall()
    found = [*_history(totals, periods, settings), *_breaks(totals, settings), *_columns(db, settings)]
    found += [*_quiet_ends(totals), *_old_hires(db, settings), *_renamings(db, settings), *_pay_gaps(db, settings)]
    return pd.DataFrame(found, columns=["failed_check", "reason"]).assign(action=WARNING, file=settings.people.label)


def _history(totals: pd.DataFrame, periods: float, settings: Settings) -> Iterator[tuple[str, str]]:
    gone = totals.exits.sum() - totals.returns.sum()
    if len(totals) > 1 and gone <= 0:
        yield (
            "people_leave",
            f"Nobody leaves between {totals.index[0]:%Y-%m-%d} and {totals.index[-1]:%Y-%m-%d}: the records show no exits. "
            + ONLY_SURVIVORS,
        )
    if periods < 2 - 1e-9 or 0 < gone < FEW:
        yield (
            "enough_history",
            f"There is too little history: {periods:.3g} {settings.period}{'s' if periods != 1 else ''} with {gone:.0f} exits. "
            "Estimates need at least two periods and ten exits. Add earlier records.",
        )


def _breaks(totals: pd.DataFrame, settings: Settings) -> Iterator[tuple[str, str]]:
    """Dates by which far more have gone than usual, other than in a span that is known to be exceptional."""
    before, eves = totals.people.shift(), totals.index.to_series().shift()
    gaps = pd.DatetimeIndex(eves[1:]), pd.DatetimeIndex(totals.index[1:])
    left = (totals.exits / before)[1:][~is_exceptional(settings.exceptional, "exits", *gaps)].dropna()
    a_day = left / (totals.index.to_series() - eves).dt.days[left.index]
    for day in left.index[before[left.index] >= FEW]:
        now, usual = totals.loc[day], left.drop(day).median()
        remedy = (
            "If it was an event that will not come again, add to cadre.yaml: "
            f"exceptional: [{{from: {eves[day] + pd.Timedelta(days=1):%Y-%m-%d}, to: {day:%Y-%m-%d}, for: exits}}]"
        )
        at_most = now.exits * a_day.drop(day).max() / max(a_day[day], 1e-12)  # at the highest rate of any other time
        could_be_renumbered = not settings.people.columns.left or left[day] > 0.9
        if now.people < (1 - LARGE_LOSS) * before[day]:
            yield (
                "no_sudden_loss",
                f"On {day:%Y-%m-%d} the records have lost {1 - now.people / before[day]:.0%} of their people, from "
                f"{before[day]:,.0f} to {now.people:,.0f}. If that export is incomplete, attrition is overstated; "
                f"export it again. {remedy}",
            )
        elif could_be_renumbered and (left[day] > 0.9 or (left[day] > 0.5 and left[day] > 3 * usual)):
            yield (
                "identifiers_persist",
                f"On {day:%Y-%m-%d}, {left[day]:.0%} of the identifiers vanish and about as many appear. If the numbering "
                f"changed, attrition is overstated; export the records with one identifier throughout. {remedy}",
            )
        elif _has_years_to_compare(left.index.drop(day)) and now.exits > max(
            WAVE * at_most, at_most + 4 * (at_most + 1) ** 0.5
        ):
            yield (
                "exits_are_ordinary",
                f"{now.exits:,.0f} people left between {eves[day]:%Y-%m-%d} and {day:%Y-%m-%d}, where the highest rate of any "
                f"other time would give {at_most:,.0f}. {remedy}",
            )


def _has_years_to_compare(days: pd.Index) -> bool:
    """With less, a busy season would pass for a wave."""
    return len(days) > 2 and (days[-1] - days[0]).days >= 2 * 365


def _columns(db: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, str]]:
    named = {field: headers[0] for field, headers in settings.people.columns.given().items() if field in FILLED}
    shares = "".join(f", count({field}) / count(*) AS {field}" for field in named)
    by_date = db.execute(
        f"SELECT date, count(*) AS people, exp(avg(ln(salary))) AS pay{shares} FROM private.people GROUP BY 1 ORDER BY 1"
    )
    table = by_date.df().set_index("date")
    for field, header in named.items():
        emptied = table.index[(table[field] < 0.1 * table[field].cummax()) & (table[field].cummax() > 0.3)]
        if len(emptied):
            yield (
                "columns_stay_filled",
                f'The column "{header}" has become empty on {emptied[0]:%Y-%m-%d}. Check that export.',
            )
        elif not table[field].any():
            yield "columns_stay_filled", f'The column "{header}" is empty throughout. Check people.columns.{field}.'
    change = (table.pay / table.pay.shift())[table.people >= FEW]
    for day, factor in change[(change > 3) | (change < 1 / 3)].items():
        yield (
            "pay_is_steady",
            f"Typical pay changes by a factor of {factor:.3g} on {day:%Y-%m-%d}. Check its unit in that export.",
        )


def _quiet_ends(totals: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """A year or more without exits at either end. A shorter lull may be the season."""
    at_risk = (totals.people.shift() * totals.index.to_series().diff().dt.days).dropna()
    eventful = totals.index[totals.exits > 0]
    if totals.exits.sum() <= totals.returns.sum():  # nobody leaves at all, which is said elsewhere
        return
    opening, closing = totals.index[totals.index < eventful[0]][-1], eventful[-1]
    for first, last, key, day in (
        (totals.index[0], opening, "since", opening),
        (closing, totals.index[-1], "until", closing),
    ):
        quiet = at_risk[(at_risk.index > first) & (at_risk.index <= last)].sum()
        if (last - first).days > 360 and too_quiet(quiet, at_risk[eventful[0] : closing].sum(), totals.exits.sum() - 2):
            yield (
                "span_is_covered",
                f"Nobody leaves from {first:%Y-%m-%d} to {last:%Y-%m-%d}, which the other dates make hard to believe. If the "
                f"export lacks that time's leavers, attrition is understated; set people.{key} to {day:%Y-%m-%d}.",
            )


def _old_hires(db: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, str]]:
    [(hires, old)] = db.execute(f"""
        SELECT count(*), count(*) FILTER (service_at_start >= since + {settings.periods_a_year})
        FROM private.runs JOIN private.dates ON step = first WHERE first > 0 AND previous_grade IS NULL AND NOT returned
    """).fetchall()
    if old >= FEW / 2 and old > hires / 5:
        yield (
            "identifiers_persist",
            f"{old:,} of the {hires:,} hires have a hire date over a year before they could have joined. If the identifier "
            "changes with the position or the name, each such change counts as an exit and a hire; name one that stays with "
            "the person in people.columns.person.",
        )


def _renamings(db: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, str]]:
    if not settings.people.columns.segment or settings.archetypes:
        return
    found = db.execute(f"""
        WITH closing AS (
            FROM private.runs QUALIFY last = max(last) OVER (PARTITION BY segment) AND next_segment IS NOT NULL
        )
        SELECT segment, next_segment, count(*) AS people FROM closing GROUP BY 1, 2
        QUALIFY people >= {FEW / 2} AND people >= 0.8 * sum(people) OVER (PARTITION BY segment) ORDER BY 3 DESC, 1
    """).fetchall()
    if found:
        merged: dict[str, list[str]] = {}
        for old, new, _ in found[:MOST_RENAMINGS]:
            merged.setdefault(new, []).append(old)
        old, new, people = found[0]
        yield (
            "departments_persist",
            f'"{old}" ends as {people:,} of its people move to "{new}"'
            + (f", and {len(found) - 1:,} more end likewise" if len(found) > 1 else "")
            + ". A department that was renamed or merged has its history cut in two. To join it, set departments to "
            + f"{json.dumps(merged, ensure_ascii=False)}.",
        )


def _pay_gaps(db: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, str]]:
    """Real pay within a grade may range widely, but it does not leave a wide gap with a crowd on either side."""
    found = db.execute(f"""
        WITH paid AS (
            SELECT grade, salary / coalesce(nullif(fte, 0), 1) AS pay FROM private.people
            WHERE salary > 0 AND date = (SELECT max(date) FROM private.dates)
        ), ranked AS (
            SELECT grade, pay / lag(pay) OVER rising AS gap, row_number() OVER rising - 1 AS below,
                count(*) OVER (PARTITION BY grade) AS people
            FROM paid WINDOW rising AS (PARTITION BY grade ORDER BY pay)
        )
        SELECT DISTINCT grade FROM ranked WHERE gap > {PAY_GAP} AND least(below, people - below) >= greatest(2, people / 50)
        ORDER BY 1
    """).fetchall()
    if found:
        yield (
            "pay_is_comparable",
            f"Pay in {listing(settings.grade_names[grade] for (grade,) in found)} falls into groups that are far apart. If some "
            "is by the hour or month, or in another currency, name the column that says so in people.columns.pay_basis or "
            "people.columns.currency.",
        )
