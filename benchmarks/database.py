"""From a million rows in PostgreSQL to the estimates, and what one look of the sensor costs."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.large_firm import write_firm
from benchmarks.processes import measure
from benchmarks.timing import show, timed
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from tests import postgres

COLUMNS = "employee_id text, as_of date, grade text, department text, hire_date date, salary numeric(12, 2)"


def main() -> None:
    with TemporaryDirectory() as scratch, postgres.server() as url:
        project = Project(write_firm(Path(scratch), 10_000, months=100, departments=1))
        postgres.execute(url, f"CREATE TABLE staff ({COLUMNS})")
        postgres.execute(url, "COPY staff FROM STDIN (FORMAT csv, HEADER)", project.folder / "synthetic_people.csv")
        settings = yaml.safe_load(project.settings_file.read_text())
        settings["people"] |= {"files": [], "database": "HR_DATABASE", "query": "SELECT * FROM staff"}
        project.settings_file.write_text(yaml.safe_dump(settings))
        os.environ["HR_DATABASE"] = url
        memory = measure(sys.executable, "-m", "benchmarks.ingest", project.folder).gigabytes
        seconds = float((project.folder / "seconds").read_text())
        show("1,000,000 rows from PostgreSQL", f"{seconds:.1f} s and {memory:.2f} GB", "30 s")
        look, _ = timed(lambda: observe(project, load_settings(project)), 3)
        show("One look of the sensor, without watch", f"{look:.1f} s")


if __name__ == "__main__":
    main()
