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
from data.inputs.reading.sheets import quoted
from data.settings import ALL, Settings
from data.settings.inputs import People

REFUSED = 6  # points against a reading, as in `layouts`
FAILED_CHECKS = {"people_leave": 3, "identifiers_persist": 2, "no_sudden_loss": 1, "rows_agree": 1}
ABOUT_THE_FILES = ("files", "database", "query", "watch", "sheet", "header", "encoding")  # which the sample is past


@dataclass(frozen=True)
class Trial:
    faults: float  # points against the reading
    people: tuple[int, ...] = ()  # on each date
    exits: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_sound(self) -> bool:
        return self.faults < FAILED_CHECKS["identifiers_persist"] and sum(self.exits) > 0

    def counts_as(self, other: "Trial") -> bool:
        return (self.people, self.exits) == (other.people, other.exits)

    def in_words(self, sample: Sample) -> str:
        said = f"{self.people[-1]:,} people today and {sum(self.exits):,} exits"
        return said if sample.is_whole else f"{said} in a sample"


def as_settings(sample: Sample, reading: Reading) -> dict[str, Any]:
    """The keys under `people`, as cadre.yaml would have them."""
    columns = {field: sample.headers_of(header) for field, header in reading.columns.items() if header != FILE_DATE}
    return {"shape": reading.shape, "columns": columns} | reading.options


def tried(sample: Sample, people: dict[str, Any], base: Settings | None = None, scratch: str | None = None) -> Trial:
    """`people` takes the place of that section in the `base` settings."""
    people = {key: value for key, value in people.items() if key not in ABOUT_THE_FILES}
    if people["shape"] == "snapshots" and not people["columns"].get("date"):
        people["columns"] = people["columns"] | {"date": [FILE_DATE]}
    with TemporaryDirectory(dir=scratch) as folder:
        for number, rows in enumerate(sample.tables):
            rows.to_csv(Path(folder) / f"table-{number}.csv", index=False)
        for order in ({}, {"date_format": "%d/%m/%Y"}):  # which is asked about on its own
            try:
                section = People.model_validate(people | order | {"files": "*.csv"})
                settings = base.model_copy(update={"people": section}) if base else Settings(people=section)
                return _read(Path(folder), settings, len(sample.cells))
            except AmbiguousDates:
                continue
            except (InputError, ValidationError):
                break
    return Trial(REFUSED)


def _read(folder: Path, settings: Settings, rows: int) -> Trial:
    with duckdb.connect() as db:
        db.execute(f"SET VARIABLE scratch = {quoted(folder)}; SET temp_directory = ''; SET enable_progress_bar = false")
        issues = load_records(db, folder, settings).issues
        panel.build_panel(db, settings)
        counts = panel.headcount(db, settings)
        checks = {*issues.failed_check, *suspicions(db, counts, settings).failed_check}
    totals = counts[counts.segment == ALL].groupby("date")[["people", "exits"]].sum().astype(int)
    faults = sum(FAILED_CHECKS.get(check, 0) for check in checks) + 20 * (issues.action == SET_ASIDE).sum() / rows
    warnings = tuple(issues.reason[issues.failed_check.notna()])
    return Trial(faults + REFUSED * (totals.people.iloc[-1] == 0), tuple(totals.people), tuple(totals.exits), warnings)
