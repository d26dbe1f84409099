"""Writing the guessed settings as the lines of `cadre.yaml`."""

import glob
import json
import re
from pathlib import Path
from typing import Any

from data.inputs.onboarding.grades import TITLES_FILE
from data.inputs.onboarding.guess import Guess
from data.inputs.reading.files import matching_files
from data.settings.json_schema import EDITORS_HINT
from data.store.folder import Project

YAML_KEYWORDS = ("null", "true", "false", "yes", "no", "on", "off")
PLANS = """
plans:
  grades:
    # With no targets, the plan holds today's headcount and mix of grades. Remove a # to state one of these.
    # establishment: {growth: 0.03}  # the posts to fill: grow 3% a year, or give a total
    # targets: {headcount: 500, budget: 6000000}  # ceilings on people, and on one period's base pay in today's money
    #   (budget counts the pay of those in post at the period's end, not the money spent in it)
    # growth: {budget: -0.03}        # the same ceilings as a change a year, which compounds: 3% lower, then 5.9%, then 8.7%
    #   (for a cut that is made once and held, use targets; `cadre check` gives today's figure beside each ceiling)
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


def settings_text(lines: list[str], messages: list[str]) -> str:
    """Return the whole file: the messages that are things to do as comments, then the `lines`, then the plans."""
    heading = ["# Guessed from your files. `cadre check` shows what Cadre makes of them."]
    for message in messages:
        if message.startswith("To do"):
            heading += [f"# {line}" for line in message.splitlines()]
    return "\n".join([*heading, EDITORS_HINT, *lines]) + "\n" + PLANS


def general_lines(project: Project, guess: Guess) -> list[str]:
    """Return the settings that come before the inputs, from the guess at the people."""
    return [
        "format: 1",
        f"name: {_yaml_text(project.folder.name)}",
        f"period: {guess.period}  # year, quarter or month",
        *_grade_lines(guess),
    ]


def people_lines(project: Project, paths: list[Path], guess: Guess) -> list[str]:
    """Return the section `people`."""
    lines = ["", "people:", f"  shape: {guess.shape}  # snapshots, roster or history"]
    lines += _file_lines(project, paths)
    lines += _column_lines(guess.columns)
    if "person" not in guess.columns:
        lines.append("    # person:  # needed")
    lines += _option_lines(guess.options)
    lines += [f"  # {hint}" for hint in guess.hints]
    return lines


def input_lines(project: Project, section: str, paths: list[Path], guess: Guess) -> list[str]:
    """Return the section `demand` or `projects`."""
    lines = ["", f"{section}:"]
    lines += _file_lines(project, paths)
    lines += _column_lines(guess.columns)
    lines += _option_lines(guess.options)
    return lines


def _grade_lines(guess: Guess) -> list[str]:
    if guess.titles is not None:
        return [f"grades: {TITLES_FILE}  # each title's family, level and grade"]
    if not guess.grades:
        return ["# grades: [Junior, Senior]  # lowest first; {Junior: [title, title], Senior: [title]} merges titles"]
    return ["grades:  # lowest first", *(f"  - {_yaml_text(grade)}" for grade in guess.grades)]


def _file_lines(project: Project, paths: list[Path]) -> list[str]:
    """Return the key `files`.

    Three or more files that are all those with their suffix in a folder become a pattern, so that the next export is
    read too.
    """
    paths = list(dict.fromkeys(paths))
    if not paths:
        return ["  files:  # needed"]
    folder = paths[0].parent
    pattern = f"*{paths[0].suffix}"
    if len(paths) > 2 and not glob.has_magic(str(folder)) and set(paths) == set(matching_files(folder, pattern)):
        paths = [folder / pattern]
    lines = ["  files:  # a pattern such as exports/*.csv picks up new files"]
    for path in paths:
        shown = path.relative_to(project.folder) if path.is_relative_to(project.folder) else path
        lines.append(f"    - {_yaml_text(shown.as_posix())}")
    return lines


def _column_lines(columns: dict[str, list[str]]) -> list[str]:
    if not columns:
        return ["  columns: {}"]
    lines = ["  columns:"]
    for field, headers in columns.items():
        value = ", ".join(map(_yaml_text, headers))
        if len(headers) != 1:
            value = f"[{value}]"
        lines.append(f"    {field}: {value}")
    return lines


def _option_lines(options: dict[str, Any]) -> list[str]:
    lines = []
    for key, value in options.items():
        text = _yaml_text(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        lines.append(f"  {key}: {text}")
    return lines


def _yaml_text(value: str) -> str:
    """Return text as YAML, in quotes unless it is plainly a word or a path."""
    if re.fullmatch(r"[A-Za-z_/][\w ./-]*", value) and value.lower() not in YAML_KEYWORDS:
        return value
    return json.dumps(value, ensure_ascii=False)
