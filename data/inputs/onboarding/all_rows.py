"""Reading the whole people export, to guess its period, grades and basis of pay, and to drop columns that are of no use."""

import re
from dataclasses import replace
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from data.errors import listing
from data.inputs.onboarding.choices import choose_rows_to_drop
from data.inputs.onboarding.grades import guess_grades
from data.inputs.onboarding.guess import Guess
from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.readings import SHAPES
from data.inputs.onboarding.surveys import Survey
from data.inputs.people.fields import FIELDS, OCCASIONAL
from data.inputs.people.meanings import pay_basis
from data.inputs.people.pay import clashing_bases
from data.inputs.people.statuses import usual_statuses
from data.inputs.reading.columns import Request
from data.inputs.reading.date_columns import AmbiguousDates
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import read_table
from data.periods import Period
from data.settings.inputs import Files, People

MOST_SEGMENTS = 100


def guess_from_all_rows(surveys: list[Survey], guess: Guess, ask: Ask) -> None:
    """Complete a guess whose shape and columns are already chosen."""
    guess.apply(choose_rows_to_drop(surveys, guess.shape))
    with duckdb.connect() as db:
        db.execute("SET enable_progress_bar = false")
        _load_rows(db, surveys, guess, ask)
        _guess_period(db, guess)
        guess_grades(db, guess)
        if "pay_basis" not in guess.options:
            _guess_pay_basis(db, guess)
        _drop_useless_columns(db, guess)


def _load_rows(db: DuckDBPyConnection, surveys: list[Survey], guess: Guess, ask: Ask) -> None:
    """Fill the table `typed` from the export, as the guess would read it.

    Dates that read both ways do not stop the guessing, but the settings will then be refused until the user chooses.
    """
    are_dates_in_names = guess.shape == "snapshots" and "date" not in guess.columns
    fields = {
        name: replace(spec, required=name == "person", vital=False, in_name=are_dates_in_names and name == "date")
        for name, spec in (FIELDS | OCCASIONAL).items()
    }
    wanted = {name: tuple(headers) for name, headers in guess.columns.items()}
    if are_dates_in_names:
        wanted["date"] = ()
    file_options = {key: value for key, value in guess.options.items() if key in Files.model_fields}
    paths = tuple(dict.fromkeys(str(survey.path) for survey in surveys))
    files = Files(files=paths, max_bad_share=1, **file_options)
    try:
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))
    except AmbiguousDates as error:
        _ask_for_date_format(error, guess, ask)
        date_format = guess.options.get("date_format", "%d/%m/%Y")
        files = files.model_copy(update={"date_format": (date_format,)})
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))


def _ask_for_date_format(error: AmbiguousDates, guess: Guess, ask: Ask) -> None:
    """Set `date_format` to the user's answer, or else leave it as something to do."""
    patterns = list(error.patterns)
    if patterns:
        answer = ask(Question(f"{error.problem} Which is it?", patterns))
        if answer is not None:
            guess.options["date_format"] = patterns[answer]
            return
        guess.hints.append('date_format: "%d/%m/%Y"  # needed: the dates read both ways. Or "%m/%d/%Y"')
    guess.add_to_do(str(error))


def _guess_period(db: DuckDBPyConnection, guess: Guess) -> None:
    """Take the period from the time between snapshots, and put the shape and the period first among the messages."""
    description = SHAPES[guess.shape]
    if guess.shape == "snapshots":
        [(date_count, usual_days)] = db.execute("""
            SELECT count(*), median(gap)
            FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap FROM (SELECT DISTINCT date FROM typed WHERE date NOT NULL))
        """).fetchall()
        guess.period = _period_for(usual_days)
        description = f"a row for each person on each of {date_count} dates"
        if "date" not in guess.columns:
            description += ", taken from the names of the files"
    else:
        guess.hints.append("since: 2020-01-01  # with until, the span in which the export holds every leaver")
        if "service" in guess.columns:
            description = "a row for each person, with years of service and whether they have left"
    guess.messages.insert(0, f"Shape: {guess.shape}, {description}. Plans are by {guess.period}.")


def _period_for(days_between_snapshots: float | None) -> Period:
    if not days_between_snapshots or days_between_snapshots > 150:
        return "year"
    if days_between_snapshots > 60:
        return "quarter"
    return "month"


def _guess_pay_basis(db: DuckDBPyConnection, guess: Guess) -> None:
    """Keep a column that gives the basis of pay if it can be trusted. Otherwise go by the pay's header, or by its size."""
    [(typical_pay,)] = db.execute("SELECT median(salary) FROM typed WHERE salary > 0").fetchall()
    column_bases = [pay_basis(key) for (key,) in db.execute("SELECT key FROM pay_basis_labels").fetchall()]
    pay_header = guess.columns.get("salary", [""])[0].lower()
    header_basis = pay_basis(re.sub(r"salar\w*|gehalt", "", pay_header))
    is_column_understood = bool(column_bases) and None not in column_bases
    if not typical_pay or not is_column_understood or header_basis or clashing_bases(db, People.model_construct()):
        guess.columns.pop("pay_basis", None)
    if not typical_pay or "pay_basis" in guess.columns:
        return

    if header_basis:
        guess.options["pay_basis"] = header_basis
        evidence = "header"
    else:
        guess.options["pay_basis"] = _basis_for(typical_pay)
        evidence = f"typical value of {typical_pay:,.0f}"
    guess.messages.append(f"Pay is {guess.options['pay_basis']}, going by its {evidence}.")


def _basis_for(typical_pay: float) -> str:
    if typical_pay < 300:
        return "hourly"
    if typical_pay < 12_000:
        return "monthly"
    return "annual"


def _drop_useless_columns(db: DuckDBPyConnection, guess: Guess) -> None:
    """Drop the columns whose values do not bear out their header, and note the settings that the others call for."""
    [(segment_count, usual_fte, usual_hours)] = db.execute(
        "SELECT count(DISTINCT segment), mode(fte), mode(hours) FROM typed"
    ).fetchall()
    if usual_fte and 2 < usual_fte < 50:  # The column that is headed as an FTE holds hours a week.
        guess.columns["hours"] = guess.columns["fte"]
        usual_hours = usual_fte
        usual_fte = None

    status_header = guess.columns.get("status", [""])[0]
    status_words = [key for (key,) in db.execute("SELECT key FROM status_labels").fetchall()]
    statuses = usual_statuses(status_words, status_header).values()
    may_say_gone = any(status.gone or not status.sure for status in statuses)
    # A status that never says gone still matters where it contradicts an exit date.
    has_a_past_exit = guess.shape != "history" and _any_row(db, 'status NOT NULL AND "left" < current_date')

    is_useful = {
        "segment": 1 < segment_count <= MOST_SEGMENTS,
        "fte": bool(usual_fte),
        "hours": not (usual_fte or not usual_hours or usual_hours > 60),
        "status": has_a_past_exit or may_say_gone,
        "currency": len(db.execute("FROM currency_labels").fetchall()) >= 2,
    }
    for field in ("salary", "output", "skills", "rehired"):
        is_useful[field] = _any_row(db, f'"{field}" IS NOT NULL')

    if is_useful["hours"]:
        guess.options["hours_a_week"] = usual_hours if 34 <= usual_hours <= 48 else 40
        guess.messages.append(f"A full week is taken as {guess.options['hours_a_week']:g} hours.")
    if is_useful["currency"]:
        guess.add_to_do("pay is in several currencies. Set currency, and the others' worth in exchange_rates.")
    if is_useful["status"] and "statuses" not in guess.options and not all(status.sure for status in statuses):
        guess.hints.append("statuses: {in_post: [], gone: []}  # `cadre check` names the words that need saying")

    kept = {field: headers for field, headers in guess.columns.items() if is_useful.get(field, True)}
    unread = [headers[0] for headers in guess.columns.values() if headers not in kept.values()]
    if unread:
        guess.messages.append(f"Not read, as the values are of no use for what the header says: {listing(unread)}.")
    guess.columns = kept


def _any_row(db: DuckDBPyConnection, condition: str) -> bool:
    """Return whether any row of the table `typed` meets a SQL condition."""
    return bool(db.execute(f"FROM typed WHERE {condition} LIMIT 1").fetchall())
