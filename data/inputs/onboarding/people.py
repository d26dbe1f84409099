"""Guessing the settings for a people export: first how to read it, from a sample, and then its grades and pay."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from data.errors import InputError, listing
from data.inputs.onboarding.all_rows import guess_from_all_rows
from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.choices import Unpivoting, choose_sheets, unpivoting_of
from data.inputs.onboarding.choosing import AT_ODDS, CLOSE_MARGIN, choose_reading, counting_settings
from data.inputs.onboarding.descriptions import with_descriptive_columns
from data.inputs.onboarding.guess import Choice, Guess
from data.inputs.onboarding.headers import find_header, hints_at
from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.questions import Ask
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.repeats import SEVERAL_ROWS
from data.inputs.onboarding.samples import FILE_DATE, Sample, sample_of, with_joined_identifier
from data.inputs.onboarding.surveys import Survey
from data.inputs.onboarding.trials import as_settings, run_trial
from data.inputs.people.fields import FIELDS, OCCASIONAL

FIRST_NAME_HEADERS = ("first name", "given name", "vorname")
LAST_NAME_HEADERS = ("last name", "surname", "family name", "nachname")
CONVINCING_SCORE = 6  # Above this score, and with no doubts, a reading's identifier is accepted.
MOST_DAYS_BETWEEN_PAY_RUNS = {"weekly": 8, "biweekly": 14.5, "semimonthly": 17, "monthly": 35, "annual": 370}


def guess_people(surveys: list[Survey], ask: Ask) -> Guess:
    """Guess as much of the section `people` as can be. Whatever stops the guessing is left as something to do."""
    sample = sample_of(surveys)
    guess = Guess({field: sample.headers_of(header) for field, header in sample.named_columns.items()})
    guess.apply(choose_sheets(surveys))
    try:
        _require_headers(surveys, guess)
        unpivoting = unpivoting_of(surveys[0]) if len(surveys) == 1 else None
        if unpivoting is not None:
            _guess_wide_table(sample, guess, unpivoting)
        else:
            _guess_reading(sample, guess, ask)
        guess_from_all_rows(surveys, guess, ask)
    except InputError as error:
        if "date" not in guess.columns and {"hired", "service"} & set(guess.columns):
            guess.shape = "roster"
        guess.add_to_do(str(error))
    if guess.columns:
        columns = "; ".join(f"{field} is {listing(headers)}" for field, headers in guess.columns.items())
        guess.messages.insert(1, f"Columns: {columns}.")
    return guess


def _require_headers(surveys: list[Survey], guess: Guess) -> None:
    """Stop the guessing at a table that has no header row, and leave a hint on how to name its columns."""
    for survey in surveys:
        if survey.sheet.headless and "person" not in survey.columns:
            placeholders = ", ".join(f"column {position + 1}" for position in range(len(survey.headers)))
            guess.hints.append(f"header: [{placeholders}]")
            raise InputError(
                f"{survey.path.name} seems to have no header row. Add one and start again, or name its columns in order in "
                "people.header, and fill in people.shape and people.columns."
            )


def _guess_wide_table(sample: Sample, guess: Guess, unpivoting: Unpivoting) -> None:
    """Guess the columns and the query for a table that has a column for each date."""
    most_varied = max(sample.cells.rows, key=sample.cells.distinct)
    guess.columns.setdefault("person", [most_varied])
    guess.columns["date"] = ["date"]
    if unpivoting.field in FIELDS:
        guess.columns[unpivoting.field] = [unpivoting.field]
    message = f"A column for each date is turned into rows by people.query, with the cells as {unpivoting.field}."
    guess.apply([Choice("query", unpivoting.query, message)])


def _guess_reading(sample: Sample, guess: Guess, ask: Ask) -> None:
    """Choose how to read the sample, and put that reading's shape, columns and options in the guess."""
    sample, readings = _readings_with_an_identifier(sample)
    if readings:
        reading = with_descriptive_columns(sample, choose_reading(sample, readings, ask))
    else:
        reading = _reading_by_headers_alone(sample, guess)
    if reading.shape == "snapshots":
        reading = _with_payroll_register(sample, reading)

    settings = as_settings(sample, reading)
    columns = settings.pop("columns")
    guess.shape = settings.pop("shape")
    guess.columns = {field: columns[field] for field in FIELDS | OCCASIONAL if field in columns}
    guess.options |= settings
    guess.messages += reading.reasons
    for doubt in reading.doubts:
        guess.add_to_do(doubt)
    if guess.shape != "snapshots" and not {"left", "status", "exit_reason"} & set(guess.columns):
        guess.add_to_do(
            "no column shows who has left. Name one in people.columns.left or status, or export the leavers too."
        )


def _readings_with_an_identifier(sample: Sample) -> tuple[Sample, list[Reading]]:
    """Return the sample and its readings. Where no one column identifies people, the sample gains one that joins two."""
    readings = readings_of(sample)
    is_convincing = bool(readings) and readings[0].score > CONVINCING_SCORE and not readings[0].doubts
    if "person" in sample.named_columns or is_convincing:
        return sample, readings

    headers = list(sample.cells.rows)
    first_name = find_header(headers, FIRST_NAME_HEADERS)
    last_name = find_header(headers, LAST_NAME_HEADERS)
    if first_name and last_name:
        pairs = [(first_name, last_name)]
    elif not readings:
        pairs = _pairs_of_varied_columns(sample)
    else:
        return sample, readings

    for pair in pairs:
        joined_sample = with_joined_identifier(sample, list(pair))
        joined_readings = readings_of(joined_sample, joined_sample.named_columns["person"])
        if joined_readings:
            message = (
                f"No one column is an identifier, so {listing(pair)} stand in."
                " Namesakes count as one, and a new name as a hire."
            )
            note = finding(reason=message) if first_name and last_name else finding(doubt=message)
            return joined_sample, [reading + note for reading in joined_readings]
    return sample, readings


def _pairs_of_varied_columns(sample: Sample) -> list[tuple[str, str]]:
    """Return each pair of the three nearly full columns that have the most distinct values, dates aside."""
    cells = sample.cells
    full = [header for header in sample.unnamed_headers if header not in cells.dates and cells.filled(header) > 0.95]
    most_varied = sorted(full, key=cells.distinct, reverse=True)[:3]
    return list(combinations(most_varied, 2))


def _reading_by_headers_alone(sample: Sample, guess: Guess) -> Reading:
    """Return the reading that the usual headers give, for files whose dates could not be found or read."""
    named = sample.named_columns
    if "person" not in named:
        raise InputError(
            f"no column looks like an employee identifier with a date beside it, among {listing(sample.cells.rows)}. "
            "Name them in people.columns, and set people.shape."
        )
    if "date" in named:
        return Reading("snapshots", named)
    if "hired" in named:
        return Reading("roster", named)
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


def _with_payroll_register(sample: Sample, reading: Reading) -> Reading:
    """Mark snapshots as a list of who was paid, if their date is that of a pay run or if they show last payments."""
    date = reading.columns["date"]
    if "salary" not in reading.columns or date not in sample.cells.dates:
        return reading
    basis = _pay_run_basis(Careers(sample.cells, reading.columns["person"], date))
    if basis is None:
        return reading
    is_pay_run_date = date != FILE_DATE and basis != "annual" and hints_at(date, "pay run")
    if not is_pay_run_date:
        trial = run_trial(sample, counting_settings(sample, reading, "salary"))
        if not any("payroll_register" in warning for warning in trial.warnings):
            return reading

    reason = (
        f"The files are taken as a payroll register, with {basis} pay, which lists who was paid. So a last payment is no "
        "return, and a missed one no exit. If they list who was in post, remove people.payroll_register."
    )
    reading += finding(0, reason, options={"payroll_register": True, "pay_basis": basis})
    # A register explains several rows on one date, and may also explain why the records seemed to be at odds.
    doubts = [doubt for doubt in reading.doubts if SEVERAL_ROWS not in doubt]
    if AT_ODDS in doubts and run_trial(sample, counting_settings(sample, reading, "salary")).penalty < CLOSE_MARGIN:
        doubts = [doubt for doubt in doubts if doubt != AT_ODDS]
    return replace(reading, doubts=tuple(doubts))


def _pay_run_basis(careers: Careers) -> str | None:
    """Return the basis of pay that matches the usual time between a person's rows, or None if none does."""
    days_between = (careers.days[careers.later] - careers.days[careers.earlier])[careers.date_gaps > 0]
    if not len(days_between):
        return None
    usual_days = np.median(days_between)
    for basis, most_days in MOST_DAYS_BETWEEN_PAY_RUNS.items():
        if 0.7 * most_days < usual_days <= most_days:
            return basis
    return None
