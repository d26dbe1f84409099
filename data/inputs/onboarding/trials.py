"""Trying a reading on the sample with the real reader, to see whether the records then agree with themselves."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from pydantic import ValidationError

from data.errors import InputError
from data.inputs.onboarding.readings import Reading
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.people import panel
from data.inputs.people.records import load_records
from data.inputs.people.suspicions import suspicions
from data.inputs.reading.date_columns import AmbiguousDates
from data.inputs.reading.issues import SET_ASIDE
from data.inputs.reading.sheets import sql_literal
from data.settings import ALL, Settings
from data.settings.inputs import People

# Penalties are points against a reading, on the scale of the scores in `layouts`.
REFUSAL_PENALTY = 6  # This is for a reading that the reader refuses, or under which nobody is in post today.
FAILED_CHECK_PENALTIES = {"people_leave": 3, "identifiers_persist": 2, "no_sudden_loss": 1, "rows_agree": 1}
SET_ASIDE_PENALTY = 20  # This is multiplied by the share of the rows that are set aside.
# These keys say how to open the original files. They do not apply to the sample, which is written out as plain CSV.
FILE_KEYS = ("files", "database", "query", "watch", "sheet", "header", "encoding")


@dataclass(frozen=True)
class Trial:
    """What came of reading the sample in one way. The counts are empty if the reader refused it."""

    penalty: float
    people: tuple[int, ...] = ()  # The headcount on each date.
    exits: tuple[int, ...] = ()  # The exits for each date.
    warnings: tuple[str, ...] = ()

    @property
    def is_sound(self) -> bool:
        """Whether people leave, and the records have no more than slight faults."""
        return self.penalty < FAILED_CHECK_PENALTIES["identifiers_persist"] and sum(self.exits) > 0

    def has_same_counts(self, other: "Trial") -> bool:
        return self.people == other.people and self.exits == other.exits

    def in_words(self, sample: Sample) -> str:
        counts = f"{self.people[-1]:,} people today and {sum(self.exits):,} exits"
        return counts if sample.is_whole else f"{counts} in a sample"


def as_settings(sample: Sample, reading: Reading) -> dict[str, Any]:
    """Return a reading as the keys under `people`, as cadre.yaml would have them."""
    columns = {field: sample.headers_of(header) for field, header in reading.columns.items() if header != FILE_DATE}
    return {"shape": reading.shape, "columns": columns} | reading.options


def run_trial(
    sample: Sample, people: dict[str, Any], base: Settings | None = None, scratch: str | None = None
) -> Trial:
    """Read the sample with `people` as that section of the settings, and the rest from `base` or the defaults."""
    people = {key: value for key, value in people.items() if key not in FILE_KEYS}
    if people["shape"] == "snapshots" and not people["columns"].get("date"):
        people["columns"] = people["columns"] | {"date": [FILE_DATE]}
    with TemporaryDirectory(dir=scratch) as folder:
        for number, rows in enumerate(sample.tables):
            rows.to_csv(Path(folder) / f"table-{number}.csv", index=False)
        # Dates that read both ways are tried as day-first. The user is asked about their order separately.
        for date_options in ({}, {"date_format": "%d/%m/%Y"}):
            try:
                section = People.model_validate(people | date_options | {"files": "*.csv"})
                settings = base.model_copy(update={"people": section}) if base else Settings(people=section)
                return _read_and_check(Path(folder), settings, len(sample.cells))
            except AmbiguousDates:
                continue
            except (InputError, ValidationError):
                break
    return Trial(REFUSAL_PENALTY)


def _read_and_check(folder: Path, settings: Settings, row_count: int) -> Trial:
    with duckdb.connect() as db:
        db.execute(
            f"SET VARIABLE scratch = {sql_literal(folder)}; SET temp_directory = ''; SET enable_progress_bar = false"
        )
        issues = load_records(db, folder, settings).issues
        panel.build_panel(db, settings)
        headcount = panel.headcount(db, settings)
        failed_checks = {*issues.failed_check, *suspicions(db, headcount, settings).failed_check}
    totals = headcount[headcount.segment == ALL].groupby("date")[["people", "exits"]].sum().astype(int)

    penalty: float = sum(FAILED_CHECK_PENALTIES.get(check, 0) for check in failed_checks)
    penalty += SET_ASIDE_PENALTY * (issues.action == SET_ASIDE).sum() / row_count
    if totals.people.iloc[-1] == 0:
        penalty += REFUSAL_PENALTY
    warnings = tuple(issues.reason[issues.failed_check.notna()])
    return Trial(penalty, tuple(totals.people), tuple(totals.exits), warnings)
