"""Writing a first `cadre.yaml` from a user's own exports."""

import glob
import json
import re
from pathlib import Path

from data.errors import InputError
from data.inputs.onboarding.headers import Survey, survey
from data.inputs.onboarding.people import Guess, guess_people
from data.inputs.reading.files import matching
from data.store.folder import Project

PLANS = """
plans:
  grades:
    # With no targets, the plan holds today's size and shape. Growth is a year, and the budget is in today's money.
    # growth: {headcount: 0.04, budget: 0.04, output: 0.01}
    # productivity: {Grade: 1}       # output of one person; each counts 1 unless the records hold output
    # supervises: {Manager: [Grade]}
    # span: {Manager: 8}
    # outside_hires: {Grade: 20}     # most in a period
  # hiring: {hire_cost: 4000, outsourcing_cost: 50}            # needs demand
  # valuation: {hire_cost: 4000}
  # bench: {train_rate: 10, recruit_rate: 30, lost_cost: 15000}  # needs projects

schedule: {cron: "0 6 * * 1", timezone: UTC}
"""


def start_from(project: Project, paths: list[Path]) -> list[str]:
    """Write the settings, and return what was guessed, a sentence a line."""
    surveys = [survey(path) for path in paths]
    by_kind = {kind: [each for each in surveys if each.kind == kind] for kind in ("people", "demand", "projects")}
    if not by_kind["people"]:
        raise InputError("None of these files lists people. Give an HR export with a column of employee identifiers.")
    guess = guess_people(by_kind["people"])
    lines = ["# Guessed from your files. `cadre check` shows what Cadre makes of them.", "format: 1"]
    lines += [
        f"name: {_text(project.folder.name)}",
        f"period: {guess.period}  # year, quarter or month",
        *_grades(guess),
    ]
    lines += [
        "",
        "people:",
        f"  shape: {guess.shape}  # snapshots, roster or history",
        *_files(project, by_kind["people"]),
    ]
    lines += _columns(guess.columns) + [f"  {key}: {_text(value)}" for key, value in guess.options.items()]
    lines += [f"  # {hint}" for hint in guess.hints]
    said = list(guess.said)
    for kind in ("demand", "projects"):
        if found := by_kind[kind]:
            lines += [
                "",
                f"{kind}:",
                *_files(project, found),
                *_columns({key: [name] for key, name in found[0].columns.items()}),
            ]
            said.append(
                f"{found[0].path.name} holds {kind}: {', '.join(f'{k} is {v!r}' for k, v in found[0].columns.items())}."
            )
    project.start()
    project.settings_file.write_text("\n".join(lines) + "\n" + PLANS, encoding="utf-8")
    return said


def _grades(guess: Guess) -> list[str]:
    if not guess.grades:
        return ["# grades: [Junior, Senior]  # lowest first; {Junior: [title, title], Senior: [title]} merges titles"]
    return ["grades:  # lowest first", *(f"  - {_text(grade)}" for grade in guess.grades)]


def _files(project: Project, surveys: list[Survey]) -> list[str]:
    """Several files that are all those of their kind in a folder become a pattern, so that the next export is read too."""
    paths = [each.path for each in surveys]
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
        "  columns:",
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
