"""Writing a first `cadre.yaml` from a user's own exports."""

import glob
import json
import re
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.inputs.onboarding import choices
from data.inputs.onboarding.demand import drop_totals, guess_time, guess_volume
from data.inputs.onboarding.grades import TITLES_FILE
from data.inputs.onboarding.guess import Guess
from data.inputs.onboarding.kinds import with_kinds
from data.inputs.onboarding.people import guess_people
from data.inputs.onboarding.questions import Ask, nobody_to_ask
from data.inputs.onboarding.surveys import Survey, survey
from data.inputs.reading.files import matching
from data.settings.json_schema import EDITORS_HINT, FILE_NAME, settings_schema
from data.store.folder import Project

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
PLANS = """
plans:
  grades:
    # With no targets, the plan holds today's headcount and mix of grades. Remove a # to state one of these.
    # establishment: {growth: 0.03}  # the posts to fill: grow 3% a year, or give a total
    # targets: {headcount: 500, budget: 6000000}  # ceilings on people, and on one period's base pay in today's money
    # growth: {budget: -0.03}        # the same ceilings as a change a year: this cuts payroll by 3%
    # departments: {Sales: {targets: {budget: 900000}}}  # a department's own ceilings
    # dismissals: {all: 10}          # most in a period; with none, a cut comes from attrition alone
    # money: {on_costs: 0.15, pay_rises: {04-01: 0.03}, budgets: {2030: 30000000}}  # a fiscal year's whole cost
    # productivity: {Grade: 1}       # output of one person; each counts 1 unless the records hold output
    # supervises: {Manager: [Grade]}
    # span: {Manager: 8}
    # outside_hires: {Grade: 20}     # most in a period
  # hiring: {hire_cost: 4000, outsourcing_cost: 50}            # needs demand
  # valuation: {hire_cost: 4000}
  # bench: {train_rate: 10, recruit_rate: 30, lost_cost: 15000}  # needs projects

schedule: {cron: "0 6 * * 1", timezone: UTC}
"""


def start_from(project: Project, paths: list[Path], ask: Ask = nobody_to_ask) -> list[str]:
    """Write a draft of the settings, whatever the files hold. Return what was guessed and what is missing, a sentence a line."""
    surveys, unread, problems = [], [], []
    for path in _with_folders_opened(paths):
        try:
            surveys += survey(path)
        except InputError as error:
            unread.append(path.resolve())
            problems.append(f"To do: {error}")
    surveys = with_kinds(surveys)
    by_kind = {kind: [each for each in surveys if each.kind == kind] for kind in ("people", "demand", "projects")}
    guess = guess_people(by_kind["people"], ask) if by_kind["people"] else Guess({})
    if not by_kind["people"]:
        problems.append("To do: no file was read as a list of people. Fill in people.files and people.columns.")
    said = [
        *guess.said,
        *problems,
        *dict.fromkeys(f"{each.path.name} {note}." for each in surveys for note in each.sheet.notes if "UTF" in note),
    ]
    lines = ["format: 1", f"name: {_text(project.folder.name)}", f"period: {guess.period}  # year, quarter or month"]
    lines += [*_grades(guess), "", "people:", f"  shape: {guess.shape}  # snapshots, roster or history"]
    lines += _files(project, [each.path for each in by_kind["people"]] or unread)
    lines += [
        *_columns(guess.columns),
        *(["    # person:  # needed"] if "person" not in guess.columns else []),
        *_options(guess.options),
        *(f"  # {hint}" for hint in guess.hints),
    ]
    for kind in ("demand", "projects"):
        if found := by_kind[kind]:
            other = _guess_other(kind, found, ask)
            lines += ["", f"{kind}:", *_files(project, [each.path for each in found])]
            lines += [*_columns(other.columns), *_options(other.options)]
            said += other.said
    to_do = [f"# {line}" for sentence in said if sentence.startswith("To do") for line in sentence.splitlines()]
    lines = ["# Guessed from your files. `cadre check` shows what Cadre makes of them.", *to_do, EDITORS_HINT, *lines]
    if guess.titles is not None and (project.folder / TITLES_FILE).exists():
        raise InputError(f"{project.folder / TITLES_FILE}: is already there, and would be replaced. Move it away.")
    project.start()
    (project.folder / FILE_NAME).write_text(settings_schema(), encoding="utf-8")
    if guess.titles is not None:
        from data.inputs.onboarding.titles import write_titles

        write_titles(guess.titles, project.folder / TITLES_FILE)
    # A name that the locale could not spell goes back as the bytes it came as.
    project.settings_file.write_text("\n".join(lines) + "\n" + PLANS, encoding="utf-8", errors="surrogateescape")
    return said


def _with_folders_opened(paths: list[Path]) -> list[Path]:
    """A folder stands for the tables in it, at any depth."""
    found = []
    for path in paths:
        if path.is_dir():
            found += sorted(each for each in path.rglob("[!.~]*") if each.suffix.lower() in TABLE_SUFFIXES)
        elif path.is_file():
            found.append(path)
        else:
            raise InputError(f"{path}: not found. Check the path.")
    return found


def _guess_other(kind: str, surveys: list[Survey], ask: Ask) -> Guess:
    """For demand or projects."""
    guess = Guess({field: [header] for field, header in surveys[0].columns.items()})
    guess.choose(choices.sheets(surveys))
    if kind == "demand":
        guess_volume(surveys[0], guess, ask)
        guess_time(surveys[0], guess)
        drop_totals(surveys[0], guess)
    columns = "; ".join(f'{field} is "{headers[0]}"' for field, headers in guess.columns.items())
    guess.said.insert(0, f"{surveys[0].path.name} holds {kind}: {columns}.")
    return guess


def _options(options: dict[str, Any]) -> list[str]:
    return [
        f"  {key}: {_text(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in options.items()
    ]


def _grades(guess: Guess) -> list[str]:
    if guess.titles is not None:
        return [f"grades: {TITLES_FILE}  # each title's family, level and grade"]
    if not guess.grades:
        return ["# grades: [Junior, Senior]  # lowest first; {Junior: [title, title], Senior: [title]} merges titles"]
    return ["grades:  # lowest first", *(f"  - {_text(grade)}" for grade in guess.grades)]


def _files(project: Project, paths: list[Path]) -> list[str]:
    """Several files that are all those of their kind in a folder become a pattern, so that the next export is read too."""
    if not (paths := list(dict.fromkeys(paths))):
        return ["  files:  # needed"]
    folder, pattern = paths[0].parent, f"*{paths[0].suffix}"
    if len(paths) > 2 and not glob.has_magic(str(folder)) and set(paths) == set(matching(folder, pattern)):
        paths = [folder / pattern]
    paths = [path.relative_to(project.folder) if path.is_relative_to(project.folder) else path for path in paths]
    return [
        "  files:  # a pattern such as exports/*.csv picks up new files",
        *(f"    - {_text(path.as_posix())}" for path in paths),
    ]


def _columns(columns: dict[str, list[str]]) -> list[str]:
    listed = {field: ", ".join(map(_text, names)) for field, names in columns.items()}
    return [
        "  columns:" if columns else "  columns: {}",
        *(f"    {field}: {names if len(columns[field]) == 1 else f'[{names}]'}" for field, names in listed.items()),
    ]


def _text(value: str) -> str:
    """Text as YAML, in quotes unless it is plainly a word."""
    simple = re.fullmatch(r"[A-Za-z_/][\w ./-]*", value) and value.lower() not in (
        "null",
        "true",
        "false",
        "yes",
        "no",
        "on",
        "off",
    )
    return value if simple else json.dumps(value, ensure_ascii=False)
