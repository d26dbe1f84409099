"""Before an export is blamed, looking among its unread columns for the one that would explain it."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.onboarding.choosing import MOST_TRIALS
from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.readings import COUNTING_FIELDS, setting_changes
from data.inputs.onboarding.samples import Sample, sample_of, with_joined_identifier
from data.inputs.onboarding.surveys import USUAL_HEADER_KEYS, Survey, survey_sheet
from data.inputs.onboarding.trials import as_settings, run_trial
from data.inputs.people.records import LoadedRecords, load_records
from data.inputs.people.suspicions import ONLY_SURVIVORS, suspicions
from data.inputs.reading.issues import TooManyBadRows
from data.inputs.reading.names import header_key
from data.inputs.reading.origins import open_input
from data.inputs.reading.sheets import Hints
from data.settings import Settings
from data.words import joined


def load_with_diagnosis(db: DuckDBPyConnection, folder: Path, settings: Settings) -> LoadedRecords:
    """Call `load_records`. Where too many rows cannot be right, add to the error any other reading that works."""
    try:
        return load_records(db, folder, settings)
    except TooManyBadRows as error:
        remedy = _find_remedy(db, folder, settings)
        if remedy:
            raise TooManyBadRows(f"{error}\n{remedy}") from None
        raise


def diagnosed_suspicions(
    db: DuckDBPyConnection, headcount: pd.DataFrame, folder: Path, settings: Settings
) -> pd.DataFrame:
    """Call `suspicions`. Where nobody seems to leave, name in the reason any column that holds the leavers."""
    issues = suspicions(db, headcount, settings)
    if (issues.failed_check == "people_leave").any():
        remedy = _find_remedy(db, folder, settings)
        if remedy:
            issues["reason"] = issues.reason.str.replace(ONLY_SURVIVORS, remedy, regex=False)
    return issues


def _find_remedy(db: DuckDBPyConnection, folder: Path, settings: Settings) -> str | None:
    """Return advice on how to change the settings to another reading, if one is tried and found sound."""
    current = settings.people.model_dump(exclude_unset=True)
    [(scratch_parent,)] = db.execute("SELECT getvariable('scratch')").fetchall()
    with TemporaryDirectory(dir=scratch_parent) as scratch:
        sample = _sample_from_settings(folder, settings, scratch)
        readings = readings_of(sample, sample.named_columns["person"])
        undoubted = [reading for reading in readings if not reading.doubts]
        for reading in undoubted[:MOST_TRIALS]:
            proposed = _proposed_settings(current, as_settings(sample, reading))
            steps = setting_changes(current, proposed)
            if not steps:
                continue
            trial = run_trial(sample, proposed, settings, scratch)
            if trial.is_sound:
                return f"The export does hold leavers. To read {trial.in_words(sample)}, {joined(steps)}."
    return None


def _proposed_settings(current: dict[str, Any], guessed: dict[str, Any]) -> dict[str, Any]:
    """Return the `current` section `people`, with the keys that decide who is in post taken from the `guessed` one.

    The identifier stays as it is. So do the other columns, unless the guess has another use for their headers.
    """
    counting_columns = {field: headers for field, headers in guessed["columns"].items() if field in COUNTING_FIELDS}
    counting_headers = {header for headers in counting_columns.values() for header in headers}
    other_columns = {
        field: headers
        for field, headers in current["columns"].items()
        if field not in COUNTING_FIELDS and counting_headers.isdisjoint(headers)
    }
    proposed = current | {key: guessed[key] for key in ("shape", "statuses", "no_date") if key in guessed}
    proposed["columns"] = other_columns | counting_columns | {"person": current["columns"]["person"]}
    return proposed


def _sample_from_settings(folder: Path, settings: Settings, scratch: str) -> Sample:
    """Return a sample of the people input, in which the columns that the settings name count as having usual headers."""
    people = settings.people
    stated_keys = {header_key(header) for headers in people.columns.given().values() for header in headers}
    hints = Hints(
        "people", USUAL_HEADER_KEYS | stated_keys, encoding=people.encoding, sheets=people.sheet, header=people.header
    )
    sheets = open_input(folder, people, hints, Path(scratch)).sheets
    surveys = [survey_sheet(folder, sheet, scratch) for sheet in sheets]
    for survey in surveys:
        for field in ("hired", "date", "left", "status", "person"):
            _assign_field(survey, field, _headers_present(survey, getattr(people.columns, field)))
    sample = sample_of(surveys, scratch)
    identifier_parts = _headers_present(surveys[-1], people.columns.person)
    if len(identifier_parts) > 1:
        return with_joined_identifier(sample, identifier_parts)
    return sample


def _headers_present(survey: Survey, names: tuple[str, ...]) -> list[str]:
    """Return those of the `names` that head a column of the table, as the table spells them."""
    positions = [survey.sheet.position([name]) for name in names]
    return [survey.headers[position] for position in positions if position is not None]


def _assign_field(survey: Survey, field: str, headers: list[str]) -> None:
    """Make the first of the `headers` the survey's column for `field`, and take them all from any other field."""
    if not headers:
        return
    for other_field, header in list(survey.columns.items()):
        if header in headers:
            del survey.columns[other_field]
    survey.columns[field] = headers[0]
