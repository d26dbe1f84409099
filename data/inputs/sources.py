"""The state of everything that a run reads: each input's files, and each stage's part of the settings.

A part of the settings is defined by what it leaves out, so a new setting makes tables stale until it is shown not to matter.
"""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

from data import limits
from data.errors import InputChanged, InputError, PassingFault
from data.inputs.pins import PINS
from data.inputs.posts import POSTS
from data.inputs.reading.files import display_name, find_files, require_within_limit
from data.inputs.reading.origins import stored_files
from data.inputs.remote import database
from data.periods import period_end
from data.settings import Plans, Settings
from data.store.folder import Project

INPUTS = ("people", "demand", "projects", "technology")
SOURCES = {
    **{f"inputs.{name}": f"The {name} files, and the settings that say how to read them." for name in INPUTS},
    "inputs.pins": "The files that hold a planner's own moves and posts, and the plans of record.",
    "settings.estimates": "The settings that the estimates follow.",
    "settings.rises": "The pay awards and the inflation that the base settings state.",
    "settings.horizon": "How far ahead any plan of any scenario looks.",
    **{f"settings.{name}": f"The settings and scenarios of the {name} plan." for name in Plans.model_fields},
    "settings.report": "All of cadre.yaml, the plans of record, and the names of the input files.",
}
PRESENTATION = {"name", "synthetic", "compute", "schedule", "publish", "notify", "retention"}
PLANNING = {"plans", "scenarios"}
# What the estimates take from the plans' own sections, and what one plan takes from another's.
ESTIMATES_READ = {
    "grades": {"productivity", "productivity_profile", "productivity_variation"},
    "bench": {"distribution"},
}
PLANS_READ = {"hiring": {"grades"}, "valuation": {"hiring", "grades"}, "grades": {"hiring", "technology"}}


@dataclass(frozen=True)
class FileState:
    content: str  # its SHA-256; for a remote input, that of what its server says about it
    touched: tuple[int, ...] = ()  # changes with any write, even one that puts the same content back


@dataclass(frozen=True)
class Observed:
    hashes: dict[str, str]  # of the content, by file name
    versions: dict[str, str]  # by source
    states: dict[str, dict[str, FileState]]  # by input and file name


def observe(project: Project, settings: Settings) -> Observed:
    states = {name: _states(project, settings, name) for name in (*INPUTS, "pins")}
    files = {name: {file: state.content for file, state in each.items()} for name, each in states.items()}
    hashes = {project.settings_file.name: _state(project.settings_file).content}
    hashes |= {name: found for each in files.values() for name, found in each.items()}
    given = settings.model_dump(mode="json", exclude_unset=True)

    def without(*keys: str) -> dict[str, Any]:
        return {key: value for key, value in given.items() if key not in {*PRESENTATION, *PLANNING, *keys}}

    reading = without(*INPUTS[1:], "estimation")
    parts: dict[str, Any] = {
        "inputs.people": [files["people"], reading, _calendar(settings)],
        **{f"inputs.{name}": [files[name], given.get(name)] for name in INPUTS[2:]},
        "inputs.demand": [files["demand"], given.get("demand"), given.get("departments"), list(settings.families)],
        "inputs.pins": [
            files["pins"],
            list(POSTS.files(project, settings)),
            settings.grade_names,
            settings.people.date_format,
        ],
        "settings.estimates": [without(*INPUTS), settings.plans.model_dump(mode="json", include=ESTIMATES_READ)],
        "settings.rises": settings.plans.grades.money.model_dump(mode="json", include={"pay_rises", "inflation"}),
        "settings.horizon": settings.longest_horizon,
        **{f"settings.{name}": [without(), _plan_settings(settings, name)] for name in Plans.model_fields},
        "settings.report": [hashes, given],
    }
    return Observed(hashes, {name: digest(part) for name, part in parts.items()}, states)


def require_unchanged(
    project: Project, settings: Settings, observed: Observed, section: str, read: Collection[str] | None = None
) -> None:
    """Refuse what was read from files that were being written, because it belongs to none of their versions.

    `read` names the files that the reader found, as one may have been missing just then.
    """
    then = observed.states[section]
    try:
        now = _states(project, settings, section)
    except PassingFault:
        raise
    except InputError:  # they could be listed and read when the run began
        now = {}
    differing = {name for name in then.keys() | now.keys() if then.get(name) != now.get(name)}
    for name in sorted(differing | (set() if read is None else then.keys() ^ read)):
        raise InputChanged.while_reading(name)


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def _plan_settings(settings: Settings, model: str) -> list[Any]:
    sections = {model, *PLANS_READ.get(model, ())}
    changes = [
        [name, each.model_dump(exclude_unset=True, exclude={"plans"})] for name, each in settings.scenarios.items()
    ]
    return [
        changes,
        *(each.plans.model_dump(mode="json", exclude_unset=True, include=sections) for each in settings.variants),
    ]


def _calendar(settings: Settings) -> str | None:
    """A roster or history with no people.until is read up to the last period that has ended, so time alone changes it."""
    people = settings.people
    if people.shape == "snapshots" or people.until:
        return None
    end = period_end(date.today(), settings.period, settings.year_starts)
    return f"{end} {end == date.today()}"


def _states(project: Project, settings: Settings, section: str) -> dict[str, FileState]:
    if section == "pins":
        own = PINS.files(project, settings) | POSTS.files(project, settings)
        own |= {project.adoptions.name: project.adoptions} if project.adoptions.is_file() else {}
        return {name: _state(path) for name, path in own.items()}
    if not (given := settings.inputs.get(section)):
        return {}
    if given.database:
        return {f"{section}.query": FileState(database.version(given, section))}
    paths = find_files(project.folder, given.local_files, section)
    remote = {stored.name: FileState(stored.version) for stored in stored_files(given, section)}
    return {display_name(project.folder, path): _state(path) for path in paths} | remote


def _state(path: Path) -> FileState:
    try:
        facts = path.stat()
        require_within_limit(facts.st_size, str(path))
        touched = (facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
        return FileState(_content_hash(path, *touched), touched)
    except FileNotFoundError:
        raise InputChanged(
            f"{path}: went while Cadre was looking at it. Run again once the export has finished."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close it in other programs, or allow it."
        ) from None


@lru_cache(len(INPUTS) * limits.FILES)
def _content_hash(path: Path, *state: int) -> str:
    """A process reads a file again only once it has been touched, so the sensor's looks are cheap."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
