"""What the last published plans were made from, kept in a file so that a what-if needs neither the warehouse nor its lock."""

import pickle
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from assets.plans import grades, hiring, technology
from assets.runtime.code_versions import code_version
from data.errors import InputError
from data.settings import Settings
from data.store.folder import Project
from data.store.warehouse import Tables

ESTIMATES = sorted(
    {*technology.MODEL.inputs, *hiring.MODEL.inputs, *grades.MODEL.inputs}
    - {*technology.MODEL.outputs, *hiring.MODEL.outputs}
)


@dataclass(frozen=True)
class LastRun:
    """Its tables are counts and estimates with nothing withheld, so the file belongs in the private folder."""

    id: str
    time: datetime
    settings: Settings
    tables: Tables
    warnings: tuple[str, ...] = ()  # those that open the report

    def write(self, path: Path) -> None:
        path.write_bytes(code_version().encode() + pickle.dumps(self))

    @staticmethod
    def read(project: Project) -> "LastRun":
        with suppress(Exception):  # whatever is wrong with the file, a run writes it again
            if (content := project.last_run.read_bytes()).startswith(version := code_version().encode()):
                return pickle.loads(content[len(version) :])
        raise InputError(
            f"{project.folder}: has no run by this version of Cadre to start from. First run: cadre run {project.folder}"
        )
