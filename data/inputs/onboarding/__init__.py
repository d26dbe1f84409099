"""Writing a first `cadre.yaml` from a user's own exports.

`draft_settings` works in these steps:

1. `surveys` reads the first rows of each table, and `kinds` tells people from demand and projects.
2. `samples` joins the tables of people into one, of a size that can be judged quickly.
3. `layouts` lists the ways in which the sample could be read, each with a score.
4. `choosing` tries the best of those readings with the real reader, and keeps one.
5. `all_rows` reads the whole export in that way, to guess the period, the grades and the basis of pay.
6. `draft` writes the guesses as YAML.
"""

from pathlib import Path

from data.errors import InputError
from data.inputs.onboarding import draft
from data.inputs.onboarding.choices import choose_sheets
from data.inputs.onboarding.demand import drop_totals, guess_time, guess_volume
from data.inputs.onboarding.grades import TITLES_FILE
from data.inputs.onboarding.guess import Guess
from data.inputs.onboarding.kinds import with_kinds
from data.inputs.onboarding.people import guess_people
from data.inputs.onboarding.questions import Ask, nobody_to_ask
from data.inputs.onboarding.surveys import Survey, survey_file
from data.settings.json_schema import FILE_NAME, settings_schema
from data.store.folder import Project

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")


def draft_settings(project: Project, paths: list[Path], ask: Ask = nobody_to_ask) -> list[str]:
    """Write a draft of the settings, whatever the files hold. Return what was guessed and what is missing, a sentence a line."""
    surveys: list[Survey] = []
    unreadable_paths = []
    problems = []
    for path in _expand_folders(paths):
        try:
            surveys += survey_file(path)
        except InputError as error:
            unreadable_paths.append(path.resolve())
            problems.append(f"To do: {error}")
    surveys = with_kinds(surveys)

    people_surveys = [survey for survey in surveys if survey.kind == "people"]
    if people_surveys:
        people_guess = guess_people(people_surveys, ask)
    else:
        people_guess = Guess({})
        problems.append("To do: no file was read as a list of people. Fill in people.files and people.columns.")
    messages = [*people_guess.messages, *problems, *_encoding_notes(surveys)]
    people_paths = [survey.path for survey in people_surveys] or unreadable_paths
    lines = draft.general_lines(project, people_guess)
    lines += draft.people_lines(project, people_paths, people_guess)

    for kind in ("demand", "projects"):
        surveys_of_kind = [survey for survey in surveys if survey.kind == kind]
        if surveys_of_kind:
            guess = _guess_demand_or_projects(kind, surveys_of_kind, ask)
            lines += draft.input_lines(project, kind, [survey.path for survey in surveys_of_kind], guess)
            messages += guess.messages

    _write_project(project, draft.settings_text(lines, messages), people_guess)
    return messages


def _expand_folders(paths: list[Path]) -> list[Path]:
    """Return the paths with each folder replaced by the tables in it, at any depth."""
    files = []
    for path in paths:
        if path.is_dir():
            files += sorted(child for child in path.rglob("[!.~]*") if child.suffix.lower() in TABLE_SUFFIXES)
        elif path.is_file():
            files.append(path)
        else:
            raise InputError(f"{path}: not found. Check the path.")
    return files


def _encoding_notes(surveys: list[Survey]) -> list[str]:
    """Return the reader's notes on the files' encodings, each once."""
    notes = [f"{survey.path.name} {note}." for survey in surveys for note in survey.sheet.notes if "UTF" in note]
    return list(dict.fromkeys(notes))


def _guess_demand_or_projects(kind: str, surveys: list[Survey], ask: Ask) -> Guess:
    """Guess the settings of the input `kind`. Its columns are judged from its first table."""
    first = surveys[0]
    guess = Guess({field: [header] for field, header in first.columns.items()})
    guess.apply(choose_sheets(surveys))
    if kind == "demand":
        guess_volume(first, guess, ask)
        guess_time(first, guess)
        drop_totals(first, guess)
    columns = "; ".join(f'{field} is "{headers[0]}"' for field, headers in guess.columns.items())
    guess.messages.insert(0, f"{first.path.name} holds {kind}: {columns}.")
    return guess


def _write_project(project: Project, settings_text: str, people_guess: Guess) -> None:
    """Write the settings, their schema for editors, and the file of titles if one was drafted."""
    titles_path = project.folder / TITLES_FILE
    if people_guess.titles is not None and titles_path.exists():
        raise InputError(f"{titles_path}: is already there, and would be replaced. Move it away.")
    project.start()
    (project.folder / FILE_NAME).write_text(settings_schema(), encoding="utf-8")
    if people_guess.titles is not None:
        from data.inputs.onboarding.titles import write_titles  # Its libraries take a second to import.

        write_titles(people_guess.titles, titles_path)
    # A file name that the locale could not decode is written back as the bytes that it came as.
    project.settings_file.write_text(settings_text, encoding="utf-8", errors="surrogateescape")
