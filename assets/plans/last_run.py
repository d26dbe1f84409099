"""What the last published plans were made from, kept in a file so that a what-if needs neither the warehouse nor its lock."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from assets.plans import grades, hiring, technology
from assets.runtime.code_versions import code_version
from data.errors import InputError
from data.settings import Settings, settings_from_document
from data.settings.yaml_file import Document
from data.store import saved
from data.store.folder import Project
from data.store.warehouse import Tables

# The tables that a what-if starts from: the inputs of these three models, less those that they hand to each other.
ESTIMATES = sorted(
    {*technology.MODEL.inputs, *hiring.MODEL.inputs, *grades.MODEL.inputs}
    - {*technology.MODEL.outputs, *hiring.MODEL.outputs}
)


@dataclass(frozen=True)
class LastRun:
    """The settings and `ESTIMATES` of a run. Nothing is withheld from the tables, so the file belongs in the private folder."""

    id: str
    time: datetime
    settings: Settings
    tables: Tables
    warnings: tuple[str, ...] = ()  # the warnings at the top of the report

    def write(self, path: Path) -> None:
        saved.save([code_version(), self.id, self.time, self.settings.as_given, self.tables, self.warnings], path)

    @staticmethod
    def read(project: Project) -> "LastRun":
        path = project.last_run
        with suppress(Exception):  # whatever is wrong with the file, a run writes it again
            version, run_id, time, settings_as_given, tables, warnings = saved.load(path)
            if version == code_version():
                settings = settings_from_document(Document("cadre.yaml", settings_as_given, {}))
                return LastRun(run_id, time, settings, tables, tuple(warnings))
        raise InputError(
            f"{project.folder}: has no run by this version of Cadre to start from. First run: cadre run {project.folder}"
        )
