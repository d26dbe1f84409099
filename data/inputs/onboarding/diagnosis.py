"""Before an export is blamed, looking among its unread columns for the one that would explain it."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.onboarding.choosing import MOST_TRIED
from data.inputs.onboarding.layouts import readings_of
from data.inputs.onboarding.readings import COUNTING_FIELDS, changes
from data.inputs.onboarding.samples import Sample, sample_of, with_joined_identifier
from data.inputs.onboarding.surveys import KNOWN_HEADERS, survey_of
from data.inputs.onboarding.trials import as_settings, tried
from data.inputs.people.records import Reading, load_records
from data.inputs.people.suspicions import ONLY_SURVIVORS, suspicions
from data.inputs.reading.issues import TooManyBadRows
from data.inputs.reading.names import header_key
from data.inputs.reading.origins import open_input
from data.inputs.reading.sheets import Hints
from data.settings import Settings
from data.words import joined


def load_with_diagnosis(db: DuckDBPyConnection, folder: Path, settings: Settings) -> Reading:
    """As `load_records`. Where too many rows cannot be right, the error has any other reading that works."""
    try:
        return load_records(db, folder, settings)
    except TooManyBadRows as error:
        if remedy := _remedy(db, folder, settings):
            raise TooManyBadRows(f"{error}\n{remedy}") from None
        raise


def diagnosed_suspicions(
    db: DuckDBPyConnection, headcount: pd.DataFrame, folder: Path, settings: Settings
) -> pd.DataFrame:
    """As `suspicions`. Where nobody leaves, it names any column that holds the leavers."""
    found = suspicions(db, headcount, settings)
    if (found.failed_check == "people_leave").any() and (remedy := _remedy(db, folder, settings)):
        found["reason"] = found.reason.str.replace(ONLY_SURVIVORS, remedy, regex=False)
    return found


def _remedy(db: DuckDBPyConnection, folder: Path, settings: Settings) -> str | None:
    """The changes to the settings that make another reading, if Cadre has tried it and found it sound."""
    now = settings.people.model_dump(exclude_unset=True)
    with TemporaryDirectory(dir=db.execute("SELECT getvariable('scratch')").fetchall()[0][0]) as scratch:
        sample = _sample(folder, settings, scratch)
        for reading in [each for each in readings_of(sample, sample.named["person"]) if not each.doubts][:MOST_TRIED]:
            found = as_settings(sample, reading)
            counting = {field: headers for field, headers in found["columns"].items() if field in COUNTING_FIELDS}
            others = {
                field: headers
                for field, headers in now["columns"].items()
                if field not in COUNTING_FIELDS and not any(set(headers) & set(each) for each in counting.values())
            }
            wanted = now | {key: found[key] for key in ("shape", "statuses", "no_date") if key in found}
            wanted["columns"] = others | counting | {"person": now["columns"]["person"]}
            if (steps := changes(now, wanted)) and (trial := tried(sample, wanted, settings, scratch)).is_sound:
                return f"The export does hold leavers. To read {trial.in_words(sample)}, {joined(steps)}."
    return None


def _sample(folder: Path, settings: Settings, scratch: str) -> Sample:
    people = settings.people
    known = KNOWN_HEADERS | {header_key(header) for headers in people.columns.given().values() for header in headers}
    hints = Hints("people", known, (), people.encoding, people.sheet, people.header)
    surveys = [survey_of(folder, sheet, scratch) for sheet in open_input(folder, people, hints, Path(scratch)).sheets]
    for each in surveys:  # what the settings name counts as a usual header
        for field in ("hired", "date", "left", "status", "person"):
            places = [each.sheet.position([name]) for name in getattr(people.columns, field)]
            if parts := [each.headers[place] for place in places if place is not None]:
                for other in [other for other, header in each.columns.items() if header in parts]:
                    del each.columns[other]
                each.columns[field] = parts[0]
    sample = sample_of(surveys, scratch)
    return with_joined_identifier(sample, parts) if len(parts) > 1 else sample
