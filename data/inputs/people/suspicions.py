"""Signs that an export is not what it seems. Each fails an asset check and is flagged at the top of the report."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import listing
from data.inputs.people.span import too_quiet
from data.inputs.reading.issues import WARNING
from data.settings import ALL, Settings
from data.settings.exceptional import is_exceptional

ASSET_CHECKS = {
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
FEW = 10  # Among fewer people than this, a share means little.
LARGE_LOSS = 0.25  # Losing over this share of the people between two dates is suspect.
WAVE = 2  # A wave of exits has over this many times the highest rate of any other time.
MOST_RENAMINGS = 20
PAY_GAP = 5  # A grade's pay falls into groups if one is paid over this many times another, with nobody in between.
FILLED = ("hired", "born", "salary", "fte", "segment", "output", "skills")  # These fields are expected to stay filled.


class Suspicion(NamedTuple):
    failed_check: str  # This is a key of CHECKS.
    reason: str


def suspicions(db: DuckDBPyConnection, headcount: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Return a row of `meta.data_issues` for each sign that the export is wrong."""
    organisation = headcount[headcount.segment == ALL]
    totals = organisation.groupby("date")[["people", "hires", "exits", "returns"]].sum().astype(float)
    [(periods,)] = db.execute("SELECT max(clock) FROM private.dates").fetchall()
    signs = [
        *_thin_history(totals, periods, settings),
        *_sudden_losses(totals, settings),
        *_changed_columns(db, settings),
        *_quiet_ends(totals),
        *_old_hires(db, settings),
        *_renamings(db, settings),
        *_pay_gaps(db, settings),
    ]
    return pd.DataFrame(signs, columns=["failed_check", "reason"]).assign(action=WARNING, file=settings.people.label)


def _thin_history(totals: pd.DataFrame, periods: float, settings: Settings) -> Iterator[Suspicion]:
    """Flag records in which nobody leaves for good, or that have too few periods or exits to estimate from."""
    lasting_exits = totals.exits.sum() - totals.returns.sum()
    if len(totals) > 1 and lasting_exits <= 0:
        yield Suspicion(
            "people_leave",
            f"Nobody leaves between {totals.index[0]:%Y-%m-%d} and {totals.index[-1]:%Y-%m-%d}: the records show no exits. "
            + ONLY_SURVIVORS,
        )
    if periods < 2 - 1e-9 or 0 < lasting_exits < FEW:
        unit = settings.period if periods == 1 else f"{settings.period}s"
        yield Suspicion(
            "enough_history",
            f"There is too little history: {periods:.3g} {unit} with {lasting_exits:.0f} exits. "
            "Estimates need at least two periods and ten exits. Add earlier records.",
        )


def _sudden_losses(totals: pd.DataFrame, settings: Settings) -> Iterator[Suspicion]:
    """Flag dates by which far more people have gone than usual, other than in a span that the settings call exceptional."""
    dates = totals.index.to_series()
    previous_dates = dates.shift()
    previous_people = totals.people.shift()
    exceptional = is_exceptional(
        settings.exceptional, "exits", pd.DatetimeIndex(previous_dates[1:]), pd.DatetimeIndex(totals.index[1:])
    )
    exit_shares = (totals.exits / previous_people)[1:][~exceptional].dropna()
    daily_rates = exit_shares / (dates - previous_dates).dt.days[exit_shares.index]
    for day in exit_shares.index[previous_people[exit_shares.index] >= FEW]:
        people = totals.people[day]
        exits = totals.exits[day]
        exit_share = exit_shares[day]
        other_shares = exit_shares.drop(day)
        remedy = (
            "If it was an event that will not come again, add to cadre.yaml: "
            f"exceptional: [{{from: {previous_dates[day] + pd.Timedelta(days=1):%Y-%m-%d}, to: {day:%Y-%m-%d}, for: exits}}]"
        )
        exits_at_highest_rate = exits * daily_rates.drop(day).max() / max(daily_rates[day], 1e-12)
        nearly_all_vanish = exit_share > 0.9
        unusually_many_vanish = exit_share > 0.5 and exit_share > 3 * other_shares.median()
        looks_renumbered = nearly_all_vanish or (unusually_many_vanish and not settings.people.columns.left)
        if people < (1 - LARGE_LOSS) * previous_people[day]:
            yield Suspicion(
                "no_sudden_loss",
                f"On {day:%Y-%m-%d} the records have lost {1 - people / previous_people[day]:.0%} of their people, from "
                f"{previous_people[day]:,.0f} to {people:,.0f}. If that export is incomplete, attrition is overstated; "
                f"export it again. {remedy}",
            )
        elif looks_renumbered:
            yield Suspicion(
                "identifiers_persist",
                f"On {day:%Y-%m-%d}, {exit_share:.0%} of the identifiers vanish and about as many appear. If the numbering "
                f"changed, attrition is overstated; export the records with one identifier throughout. {remedy}",
            )
        elif _has_years_to_compare(other_shares.index) and _is_wave(exits, exits_at_highest_rate):
            yield Suspicion(
                "exits_are_ordinary",
                f"{exits:,.0f} people left between {previous_dates[day]:%Y-%m-%d} and {day:%Y-%m-%d}, where the highest rate "
                f"of any other time would give {exits_at_highest_rate:,.0f}. {remedy}",
            )


def _is_wave(exits: float, expected: float) -> bool:
    """Return whether exits are over WAVE times those expected, and about four Poisson standard deviations above them."""
    return exits > max(WAVE * expected, expected + 4 * (expected + 1) ** 0.5)


def _has_years_to_compare(days: pd.Index) -> bool:
    """Return whether these dates span two years. With less, a busy season would pass for a wave of exits."""
    return len(days) > 2 and (days[-1] - days[0]).days >= 2 * 365


def _changed_columns(db: DuckDBPyConnection, settings: Settings) -> Iterator[Suspicion]:
    """Flag a named column that is empty or becomes so, and typical pay that leaps between two dates."""
    header_by_field = {
        field: headers[0] for field, headers in settings.people.columns.given().items() if field in FILLED
    }
    shares = "".join(f", count({field}) / count(*) AS {field}" for field in header_by_field)
    query = f"SELECT date, count(*) AS people, exp(avg(ln(salary))) AS pay{shares} FROM private.people GROUP BY 1 ORDER BY 1"
    by_date = db.execute(query).df().set_index("date")
    for field, header in header_by_field.items():
        filled_share = by_date[field]
        highest_so_far = filled_share.cummax()
        emptied = by_date.index[(filled_share < 0.1 * highest_so_far) & (highest_so_far > 0.3)]
        if len(emptied):
            yield Suspicion(
                "columns_stay_filled",
                f'The column "{header}" has become empty on {emptied[0]:%Y-%m-%d}. Check that export.',
            )
        elif not filled_share.any():
            yield Suspicion(
                "columns_stay_filled", f'The column "{header}" is empty throughout. Check people.columns.{field}.'
            )
    pay_ratios = (by_date.pay / by_date.pay.shift())[by_date.people >= FEW]
    leaps = pay_ratios[(pay_ratios > 3) | (pay_ratios < 1 / 3)]
    for day, factor in leaps.items():
        yield Suspicion(
            "pay_is_steady",
            f"Typical pay changes by a factor of {factor:.3g} on {day:%Y-%m-%d}. Check its unit in that export.",
        )


def _quiet_ends(totals: pd.DataFrame) -> Iterator[Suspicion]:
    """Flag a year or more without exits at either end of the records. A shorter lull may be the season."""
    exits = totals.exits.sum()
    if exits <= totals.returns.sum():  # Nobody leaves at all, which `_thin_history` reports.
        return
    person_days = (totals.people.shift() * totals.index.to_series().diff().dt.days).dropna()
    exit_dates = totals.index[totals.exits > 0]
    before_first_exit = totals.index[totals.index < exit_dates[0]][-1]
    last_exit = exit_dates[-1]
    eventful_days = person_days[exit_dates[0] : last_exit].sum()
    quiet_stretches = {"since": (totals.index[0], before_first_exit), "until": (last_exit, totals.index[-1])}
    for setting, (start, end) in quiet_stretches.items():
        quiet_days = person_days[(person_days.index > start) & (person_days.index <= end)].sum()
        if (end - start).days > 360 and too_quiet(quiet_days, eventful_days, exits - 2):
            suggested = end if setting == "since" else start
            yield Suspicion(
                "span_is_covered",
                f"Nobody leaves from {start:%Y-%m-%d} to {end:%Y-%m-%d}, which the other dates make hard to believe. If the "
                f"export lacks that time's leavers, attrition is understated; set people.{setting} to {suggested:%Y-%m-%d}.",
            )


def _old_hires(db: DuckDBPyConnection, settings: Settings) -> Iterator[Suspicion]:
    """Flag many newcomers with long service, who are probably existing staff under new identifiers."""
    [(hires, old)] = db.execute(f"""
        SELECT count(*), count(*) FILTER (service_at_start >= since + {settings.periods_a_year})
        FROM private.runs JOIN private.dates ON step = first WHERE first > 0 AND previous_grade IS NULL AND NOT returned
    """).fetchall()
    if old >= FEW / 2 and old > hires / 5:
        yield Suspicion(
            "identifiers_persist",
            f"{old:,} of the {hires:,} hires have a hire date over a year before they could have joined. If the identifier "
            "changes with the position or the name, each such change counts as an exit and a hire; name one that stays with "
            "the person in people.columns.person.",
        )


def _renamings(db: DuckDBPyConnection, settings: Settings) -> Iterator[Suspicion]:
    """Flag departments that end as most of their people move to one other department."""
    if not settings.people.columns.segment or settings.archetypes:
        return
    renamings = db.execute(f"""
        WITH closing AS (
            FROM private.runs QUALIFY last = max(last) OVER (PARTITION BY segment) AND next_segment IS NOT NULL
        )
        SELECT segment, next_segment, count(*) AS people FROM closing GROUP BY 1, 2
        QUALIFY people >= {FEW / 2} AND people >= 0.8 * sum(people) OVER (PARTITION BY segment) ORDER BY 3 DESC, 1
    """).fetchall()
    if not renamings:
        return
    former_names = _with_renamings(settings, [(old, new) for old, new, _ in renamings[:MOST_RENAMINGS]])
    old, new, people = renamings[0]
    others = f", and {len(renamings) - 1:,} more end likewise" if len(renamings) > 1 else ""
    yield Suspicion(
        "departments_persist",
        f'"{old}" ends as {people:,} of its people move to "{new}"{others}. A department that was renamed or merged has its '
        f"history cut in two. To join it, set departments to {json.dumps(former_names, ensure_ascii=False)}.",
    )


def _with_renamings(settings: Settings, renamings: list[tuple[str, str]]) -> dict[str, list[str]]:
    """The setting `departments` with these pairs of an old name and a new one added to what it already holds.

    A name may stand under only one department, so in a chain of renamings every earlier name goes under the last.
    """
    former_names = {department: list(names) for department, names in settings.departments.items()}
    for old, new in renamings:
        latest = next((department for department, names in former_names.items() if new in names), new)
        earlier_names = former_names.pop(old, [])
        former_names.setdefault(latest, []).extend([old, *earlier_names])
    return former_names


def _pay_gaps(db: DuckDBPyConnection, settings: Settings) -> Iterator[Suspicion]:
    """Flag grades whose pay today falls into groups that are far apart.

    Real pay within a grade may range widely, but it does not leave a wide gap with a crowd on either side.
    """
    split_grades = db.execute(f"""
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
    if split_grades:
        names = listing(settings.grade_names[grade] for (grade,) in split_grades)
        yield Suspicion(
            "pay_is_comparable",
            f"Pay in {names} falls into groups that are far apart. If some "
            "is by the hour or month, or in another currency, name the column that says so in people.columns.pay_basis or "
            "people.columns.currency.",
        )
