"""Guessing the settings for a people export: first how to read it, from a sample, and then its grades and pay."""

import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import duckdb
import numpy as np
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.onboarding import choices
from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.choosing import AT_ODDS, CLOSE, chosen, counting_settings
from data.inputs.onboarding.descriptions import described
from data.inputs.onboarding.grades import guess_grades
from data.inputs.onboarding.guess import Guess
from data.inputs.onboarding.headers import find, hints_at
from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.questions import Ask, Question
from data.inputs.onboarding.readings import SHAPES, Reading, finding
from data.inputs.onboarding.repeats import SEVERAL_ROWS
from data.inputs.onboarding.samples import FILE_DATE, Sample, sample_of, with_joined_identifier
from data.inputs.onboarding.surveys import Survey
from data.inputs.onboarding.trials import as_settings, tried
from data.inputs.people.fields import FIELDS, OCCASIONAL
from data.inputs.people.meanings import pay_basis
from data.inputs.people.pay import clashing_bases
from data.inputs.people.statuses import usual_statuses
from data.inputs.reading.columns import Request
from data.inputs.reading.date_columns import AmbiguousDates
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import read_table
from data.settings.inputs import Files, People

MOST_SEGMENTS = 100
NAME_PARTS = (("first name", "given name", "vorname"), ("last name", "surname", "family name", "nachname"))
PAY_RUNS = {
    "weekly": 8,
    "biweekly": 14.5,
    "semimonthly": 17,
    "monthly": 35,
    "annual": 370,
}  # the most days between two of each


def guess_people(surveys: list[Survey], ask: Ask) -> Guess:
    """As much as can be guessed. Whatever stops the guessing is left as something to do."""
    sample = sample_of(surveys)
    guess = Guess({field: sample.headers_of(header) for field, header in sample.named.items()})
    guess.choose(choices.sheets(surveys))
    try:
        _require_headers(surveys, guess)
        if len(surveys) == 1 and (wide := choices.widened(surveys[0])):
            _as_wide(sample, guess, *wide)
        else:
            _as_read(sample, guess, ask)
        _from_all_rows(surveys, guess, ask)
    except InputError as error:
        if "date" not in guess.columns and {"hired", "service"} & set(guess.columns):
            guess.shape = "roster"
        guess.to_do(str(error))
    if guess.columns:
        named = "; ".join(f"{name} is {listing(headers)}" for name, headers in guess.columns.items())
        guess.said.insert(1, f"Columns: {named}.")
    return guess


def _require_headers(surveys: list[Survey], guess: Guess) -> None:
    for each in (each for each in surveys if each.sheet.headless and "person" not in each.columns):
        guess.hints.append(f"header: [{', '.join(f'column {n + 1}' for n in range(len(each.headers)))}]")
        raise InputError(
            f"{each.path.name} seems to have no header row. Add one and start again, or name its columns in order in "
            "people.header, and fill in people.shape and people.columns."
        )


def _as_wide(sample: Sample, guess: Guess, held: str, query: str) -> None:
    guess.columns.setdefault("person", [max(sample.cells.rows, key=sample.cells.distinct)])
    guess.columns |= {"date": ["date"]} | ({held: [held]} if held in FIELDS else {})
    said = f"A column for each date is turned into rows by people.query, with the cells as {held}."
    guess.choose([("query", query, said)])


def _as_read(sample: Sample, guess: Guess, ask: Ask) -> None:
    sample, readings = _with_an_identifier(sample)
    reading = described(sample, chosen(sample, readings, ask)) if readings else _by_headers_alone(sample, guess)
    reading = _as_a_register(sample, reading) if reading.shape == "snapshots" else reading
    settings = as_settings(sample, reading)
    columns = settings.pop("columns")
    guess.shape, guess.columns = (
        settings.pop("shape"),
        {name: columns[name] for name in FIELDS | OCCASIONAL if name in columns},
    )
    guess.options |= settings
    guess.said += reading.reasons
    for doubt in reading.doubts:
        guess.to_do(doubt)
    if guess.shape != "snapshots" and not {"left", "status", "exit_reason"} & set(guess.columns):
        guess.to_do(
            "no column shows who has left. Name one in people.columns.left or status, or export the leavers too."
        )


def _with_an_identifier(sample: Sample) -> tuple[Sample, list[Reading]]:
    """The readings. Where no one column identifies people, two together may."""
    headers, cells = list(sample.cells.rows), sample.cells
    readings = readings_of(sample)
    if "person" in sample.named or any(each.score > 6 and not each.doubts for each in readings[:1]):
        return sample, readings
    if all(names := [find(headers, usual) for usual in NAME_PARTS]):
        pairs = [tuple(map(str, names))]
    else:
        labels = [each for each in sample.free if each not in cells.dates and cells.filled(each) > 0.95]
        pairs = [] if readings else list(combinations(sorted(labels, key=cells.distinct, reverse=True)[:3], 2))
    for parts in pairs:
        joined = with_joined_identifier(sample, list(parts))
        if found := readings_of(joined, joined.named["person"]):
            said = f"No one column is an identifier, so {listing(parts)} stand in."
            said += " Namesakes count as one, and a new name as a hire."
            return joined, [each + (finding(reason=said) if all(names) else finding(doubt=said)) for each in found]
    return sample, readings


def _by_headers_alone(sample: Sample, guess: Guess) -> Reading:
    """For files whose dates could not be told or read."""
    named = sample.named
    if "person" not in named:
        raise InputError(
            f"no column looks like an employee identifier with a date beside it, among {listing(sample.cells.rows)}. "
            "Name them in people.columns, and set people.shape."
        )
    if "hired" in named or "date" in named:
        return Reading("snapshots" if "date" in named else "roster", named)
    if not {"service", "status"} <= set(named):
        raise InputError(
            "The files hold neither a snapshot date nor a hire date, so they cannot show who came or left.\n"
            "Name those columns in people.columns, export a hire date and an exit date, "
            "or put each snapshot's date in its file name."
        )
    guess.hints.append("until: 2025-12-31  # needed, with since: the day of the export")
    doubt = (
        "the file has no dates. Set people.since and people.until to the span in which its leavers left. "
        "It cannot show promotions, seasons or trends."
    )
    return Reading("roster", named, doubts=(doubt,))


def _as_a_register(sample: Sample, reading: Reading) -> Reading:
    """Snapshots list who was paid if their date is a pay run's, or if they show last payments."""
    date = reading.columns["date"]
    if "salary" not in reading.columns or date not in sample.cells.dates:
        return reading
    careers = Careers(sample.cells, reading.columns["person"], date)
    onward = (careers.days[careers.later] - careers.days[careers.earlier])[careers.gaps > 0]
    basis = next(
        (name for name, most in PAY_RUNS.items() if len(onward) and 0.7 * most < np.median(onward) <= most), None
    )
    if basis is None:
        return reading
    if date == FILE_DATE or basis == "annual" or not hints_at(date, "pay run"):
        warnings = tried(sample, counting_settings(sample, reading, "salary")).warnings
        if not any("payroll_register" in warning for warning in warnings):
            return reading
    reason = (
        f"The files are taken as a payroll register, with {basis} pay, which lists who was paid. So a last payment is no "
        "return, and a missed one no exit. If they list who was in post, remove people.payroll_register."
    )
    reading = replace(reading, doubts=tuple(each for each in reading.doubts if SEVERAL_ROWS not in each))
    reading += finding(0, reason, options={"payroll_register": True, "pay_basis": basis})
    if AT_ODDS in reading.doubts and tried(sample, counting_settings(sample, reading, "salary")).faults < CLOSE:
        return replace(reading, doubts=tuple(each for each in reading.doubts if each != AT_ODDS))
    return reading


def _from_all_rows(surveys: list[Survey], guess: Guess, ask: Ask) -> None:
    guess.choose(choices.dropped(surveys, guess.shape))
    with duckdb.connect() as db:
        db.execute("SET enable_progress_bar = false")
        _read(db, surveys, guess, ask)
        _period(db, guess)
        guess_grades(db, guess)
        if "pay_basis" not in guess.options:
            _pay(db, guess)
        _prune(db, guess)


def _read(db: DuckDBPyConnection, surveys: list[Survey], guess: Guess, ask: Ask) -> None:
    """Dates that read both ways do not stop the guessing, but the settings will then be refused until the user chooses."""
    in_names = guess.shape == "snapshots" and "date" not in guess.columns
    fields = {
        name: replace(spec, required=name == "person", vital=False, in_name=in_names and name == "date")
        for name, spec in (FIELDS | OCCASIONAL).items()
    }
    wanted = {name: tuple(headers) for name, headers in guess.columns.items()} | ({"date": ()} if in_names else {})
    given = {key: value for key, value in guess.options.items() if key in Files.model_fields}
    files = Files(files=tuple(dict.fromkeys(str(each.path) for each in surveys)), max_bad_share=1, **given)
    try:
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))
    except AmbiguousDates as error:
        patterns = list(error.patterns)
        answer = ask(Question(f"{error.problem} Which is it?", patterns)) if patterns else None
        if answer is None:
            guess.hints += (
                ['date_format: "%d/%m/%Y"  # needed: the dates read both ways. Or "%m/%d/%Y"'] if patterns else []
            )
            guess.to_do(str(error))
        else:
            guess.options["date_format"] = patterns[answer]
        files = files.model_copy(update={"date_format": (guess.options.get("date_format", "%d/%m/%Y"),)})
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))


def _period(db: DuckDBPyConnection, guess: Guess) -> None:
    how = SHAPES[guess.shape]
    if guess.shape == "snapshots":
        [(dates, gap)] = db.execute("""
            SELECT count(*), median(gap)
            FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap FROM (SELECT DISTINCT date FROM typed WHERE date NOT NULL))
        """).fetchall()
        guess.period = "year" if (gap or 365) > 150 else "quarter" if gap > 60 else "month"
        how = f"a row for each person on each of {dates} dates"
        how += "" if "date" in guess.columns else ", taken from the names of the files"
    else:
        guess.hints.append("since: 2020-01-01  # with until, the span in which the export holds every leaver")
        how = (
            "a row for each person, with years of service and whether they have left"
            if "service" in guess.columns
            else how
        )
    guess.said.insert(0, f"Shape: {guess.shape}, {how}. Plans are by {guess.period}.")


def _pay(db: DuckDBPyConnection, guess: Guess) -> None:
    [(typical,)] = db.execute("SELECT median(salary) FROM typed WHERE salary > 0").fetchall()
    bases = [pay_basis(key) for (key,) in db.execute("SELECT key FROM pay_basis_labels").fetchall()]
    stated = pay_basis(re.sub(r"salar\w*|gehalt", "", guess.columns.get("salary", [""])[0].lower()))
    if not typical or not bases or None in bases or stated or clashing_bases(db, People.model_construct()):
        guess.columns.pop("pay_basis", None)
    if typical and "pay_basis" not in guess.columns:
        basis = stated or ("hourly" if typical < 300 else "monthly" if typical < 12_000 else "annual")
        guess.options["pay_basis"] = basis
        guess.said.append(f"Pay is {basis}, going by its {'header' if stated else f'typical value of {typical:,.0f}'}.")


def _prune(db: DuckDBPyConnection, guess: Guess) -> None:
    """Drop columns whose values do not bear out their header."""
    [(segments, fte, hours)] = db.execute(
        "SELECT count(DISTINCT segment), mode(fte), mode(hours) FROM typed"
    ).fetchall()
    if fte and 2 < fte < 50:
        guess.columns["hours"], fte, hours = guess.columns["fte"], None, fte
    header = guess.columns.get("status", [""])[0]
    statuses = usual_statuses(
        [key for (key,) in db.execute("SELECT key FROM status_labels").fetchall()], header
    ).values()
    # A status that never says gone still matters where it contradicts an exit date.
    has_a_past_exit = (
        guess.shape != "history"
        and db.execute('FROM typed WHERE status NOT NULL AND "left" < current_date LIMIT 1').fetchall()
    )
    useless = {
        "segment": not 1 < segments <= MOST_SEGMENTS,
        "fte": not fte,
        "hours": fte or not hours or hours > 60,
        "status": not (has_a_past_exit or any(each.gone or not each.sure for each in statuses)),
        "currency": len(db.execute("FROM currency_labels").fetchall()) < 2,
    }
    if not useless["hours"]:
        guess.options["hours_a_week"] = hours if 34 <= hours <= 48 else 40
        guess.said.append(f"A full week is taken as {guess.options['hours_a_week']:g} hours.")
    if not useless["currency"]:
        guess.to_do("pay is in several currencies. Set currency, and the others' worth in exchange_rates.")
    if not useless["status"] and "statuses" not in guess.options and not all(each.sure for each in statuses):
        guess.hints.append("statuses: {in_post: [], gone: []}  # `cadre check` names the words that need saying")
    useless |= {
        name: not db.execute(f'FROM typed WHERE "{name}" IS NOT NULL LIMIT 1').fetchall()
        for name in ("salary", "output", "skills", "rehired")
    }
    kept = {name: headers for name, headers in guess.columns.items() if not useless.get(name)}
    if unused := [each[0] for each in guess.columns.values() if each not in kept.values()]:
        guess.said.append(f"Not read, as the values are of no use for what the header says: {listing(unused)}.")
    guess.columns = kept
