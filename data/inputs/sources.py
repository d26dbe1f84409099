"""The state of everything that a run reads: each input's files, and each stage's part of the settings.

A source is one such input or part of the settings. Its version is a hash, and a table is stale once the version of one
of its sources has changed. A part of the settings is defined by the keys that it leaves out, so a new setting makes
tables stale until it is shown not to matter.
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
from data.errors import InputChanged, InputError, TransientError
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
# These top-level settings change no table, so only the report's version depends on them.
PRESENTATION_KEYS = {"name", "synthetic", "compute", "schedule", "publish", "notify", "retention"}
PLANNING_KEYS = {"plans", "scenarios"}
# The keys that the estimates read from each plan's section.
PLAN_KEYS_READ_BY_ESTIMATES = {
    "grades": {"productivity", "productivity_profile", "productivity_variation"},
    "bench": {"distribution"},
}
# The sections of other plans that each plan reads.
OTHER_SECTIONS_READ_BY_PLAN = {
    "hiring": {"grades"},
    "valuation": {"hiring", "grades"},
    "grades": {"hiring", "technology"},
}


@dataclass(frozen=True)
class FileState:
    """What is compared to tell whether a file has changed."""

    content: str  # The SHA-256 of the file. For a remote input, it is the hash of what the server says about it.
    # The inode, size and timestamps. They change with any write, even one that puts the same content back.
    write_stamp: tuple[int, ...] = ()


@dataclass(frozen=True)
class Observed:
    """The state of every source at one moment."""

    hashes: dict[str, str]  # The hash of each file's content, by file name.
    versions: dict[str, str]  # The version of each of the SOURCES.
    states: dict[str, dict[str, FileState]]  # The state of each file, by input and then by file name.


def observe(project: Project, settings: Settings) -> Observed:
    """Hash the input files and the settings, and work out the version of each source."""
    states = {section: _file_states(project, settings, section) for section in (*INPUTS, "pins")}
    hashes = {project.settings_file.name: _file_state(project.settings_file).content}
    hashes_by_input = {}
    for section, file_states in states.items():
        hashes_by_input[section] = {name: state.content for name, state in file_states.items()}
        hashes |= hashes_by_input[section]

    stated = settings.model_dump(mode="json", exclude_unset=True)
    contents = _input_contents(project, settings, stated, hashes_by_input)
    contents |= _settings_contents(settings, stated)
    contents["settings.report"] = [hashes, stated]
    versions = {source: digest(content) for source, content in contents.items()}
    return Observed(hashes, versions, states)


def require_unchanged(
    project: Project, settings: Settings, observed: Observed, section: str, read: Collection[str] | None = None
) -> None:
    """Refuse what was read from files that were being written, because it belongs to none of their versions.

    `read` names the files that the reader found, as one may have been missing just then.
    """
    states_before = observed.states[section]
    try:
        states_now = _file_states(project, settings, section)
    except TransientError:
        raise
    except InputError:  # The files could be listed and read when the run began, so they have changed since.
        states_now = {}
    names = states_before.keys() | states_now.keys()
    changed = {name for name in names if states_before.get(name) != states_now.get(name)}
    if read is not None:
        changed |= states_before.keys() ^ read
    if changed:
        raise InputChanged.while_reading(min(changed))


def digest(content: Any) -> str:
    """Return a short hash of anything that can be written as JSON."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def _input_contents(
    project: Project, settings: Settings, stated: dict[str, Any], hashes_by_input: dict[str, dict[str, str]]
) -> dict[str, Any]:
    """Return what the version of each input is a hash of: its files, and the settings that say how to read them."""
    people_settings = _general_settings(stated, without=("demand", "projects", "technology", "estimation"))
    return {
        "inputs.people": [hashes_by_input["people"], people_settings, _calendar_stamp(settings)],
        "inputs.projects": [hashes_by_input["projects"], stated.get("projects")],
        "inputs.technology": [hashes_by_input["technology"], stated.get("technology")],
        "inputs.demand": [
            hashes_by_input["demand"],
            stated.get("demand"),
            stated.get("departments"),
            list(settings.families),
        ],
        "inputs.pins": [
            hashes_by_input["pins"],
            list(POSTS.files(project, settings)),
            settings.grade_names,
            settings.people.date_format,
        ],
    }


def _settings_contents(settings: Settings, stated: dict[str, Any]) -> dict[str, Any]:
    """Return what the version of each part of the settings is a hash of, apart from the report's."""
    contents: dict[str, Any] = {
        "settings.estimates": [
            _general_settings(stated, without=INPUTS),
            settings.plans.model_dump(mode="json", include=PLAN_KEYS_READ_BY_ESTIMATES),
        ],
        "settings.rises": settings.plans.grades.money.model_dump(mode="json", include={"pay_rises", "inflation"}),
        "settings.horizon": settings.longest_horizon,
    }
    for plan in Plans.model_fields:
        contents[f"settings.{plan}"] = [_general_settings(stated), _plan_settings(settings, plan)]
    return contents


def _general_settings(stated: dict[str, Any], without: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the stated settings, less those of presentation and planning and the keys in `without`."""
    left_out = {*PRESENTATION_KEYS, *PLANNING_KEYS, *without}
    return {key: value for key, value in stated.items() if key not in left_out}


def _plan_settings(settings: Settings, plan: str) -> list[Any]:
    """Return what each scenario states outside `plans`, and then the sections that the plan reads in each variant."""
    sections = {plan, *OTHER_SECTIONS_READ_BY_PLAN.get(plan, ())}
    scenario_changes = [
        [name, scenario.model_dump(exclude_unset=True, exclude={"plans"})]
        for name, scenario in settings.scenarios.items()
    ]
    sections_by_variant = [
        variant.plans.model_dump(mode="json", exclude_unset=True, include=sections) for variant in settings.variants
    ]
    return [scenario_changes, *sections_by_variant]


def _calendar_stamp(settings: Settings) -> str | None:
    """Return text that changes when a period ends, or None where today's date does not affect the reading.

    A roster or history with no people.until is read up to the last period that has ended, so time alone changes it.
    """
    people = settings.people
    if people.shape == "snapshots" or people.until:
        return None
    end = period_end(date.today(), settings.period, settings.year_starts)
    return f"{end} {end == date.today()}"


def _file_states(project: Project, settings: Settings, section: str) -> dict[str, FileState]:
    """Return the state of each file of one input, by name. A database query counts as one file."""
    if section == "pins":
        planner_files = PINS.files(project, settings) | POSTS.files(project, settings)
        if project.adoptions.is_file():
            planner_files[project.adoptions.name] = project.adoptions
        return {name: _file_state(path) for name, path in planner_files.items()}
    input_settings = settings.inputs.get(section)
    if not input_settings:
        return {}
    if input_settings.database:
        return {f"{section}.query": FileState(database.version(input_settings, section))}
    paths = find_files(project.folder, input_settings.local_files, section)
    remote = {stored.name: FileState(stored.version) for stored in stored_files(input_settings, section)}
    local = {display_name(project.folder, path): _file_state(path) for path in paths}
    return local | remote


def _file_state(path: Path) -> FileState:
    try:
        stat = path.stat()
        require_within_limit(stat.st_size, str(path))
        write_stamp = (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
        return FileState(_content_hash(path, *write_stamp), write_stamp)
    except FileNotFoundError:
        raise InputChanged(
            f"{path}: went while Cadre was looking at it. Run again once the export has finished."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close it in other programs, or allow it."
        ) from None


@lru_cache(len(INPUTS) * limits.FILES)
def _content_hash(path: Path, *write_stamp: int) -> str:
    """Return the file's SHA-256.

    `write_stamp` serves only as part of the cache's key. A process therefore reads a file again only once it has been
    written to, which keeps the sensor's checks cheap.
    """
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
