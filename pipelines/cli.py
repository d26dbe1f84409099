"""The `cadre` command. Each command imports what it needs when it runs, so that help is instant."""

import io
import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from data.errors import DeliveryError, InputError
from data.store.folder import Project

app = typer.Typer(
    help="Workforce plans from HR records.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
CALL_CENTRE = Path("call-centre")  # --example takes no value, so this word after it arrives as a path argument
# Libraries report a full or failing disk with errors of their own, which are recognised by these words.
DISK_ERROR_TEXTS = ("No space left", "disk is full", "disk I/O error", "File too large", "Disk quota")

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The planning folder, which holds cadre.yaml.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"cadre {version('cadre')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path("cadre-demo"),
) -> None:
    """Write the synthetic example firm, run it and show the plan."""
    from data.example import is_example, write_example

    project = Project(folder.resolve())
    if not is_example(project):
        write_example(project)
    print(f"The synthetic example firm is in {folder}.")
    run(folder)


@app.command()
def init(
    folder: Folder,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", help="With --from, your exports or their folders.")
    ] = None,
    from_files: Annotated[bool, typer.Option("--from", help="Guess the settings from the files that follow.")] = False,
    example: Annotated[
        bool,
        typer.Option(
            "--example", help="Write the synthetic firm, or with call-centre after it a synthetic call centre."
        ),
    ] = False,
    people: Annotated[int, typer.Option(min=30, max=1_000_000, help="The example firm's size.")] = 1350,
    seed: Annotated[int, typer.Option(min=0, help="The example's random seed.")] = 0,
) -> None:
    """Start a planning folder, from your own exports or with an example."""
    paths = [folder, *(files or [])]
    if from_files and files and not example:
        _init_from_files(folder, files)
    elif example and not from_files and CALL_CENTRE in paths and len(paths) <= 2:
        paths.remove(CALL_CENTRE)
        _init_call_centre(paths[0] if paths else CALL_CENTRE, seed)
    elif example and not (files or from_files):
        _init_example_firm(folder, people, seed)
    else:
        raise InputError("Say what to start from: either --from FILE... or --example.")


def _init_from_files(folder: Path, files: list[Path]) -> None:
    from data.inputs.onboarding import draft_settings
    from pipelines.asking import ask

    lines = draft_settings(Project(folder.resolve()), files, ask)
    print(*lines, f"\nWrote {folder / 'cadre.yaml'}. Read it over, then: cadre check {folder}", sep="\n")


def _init_call_centre(folder: Path, seed: int) -> None:
    from data.example.call_centre import write_call_centre

    write_call_centre(Project(folder.resolve()), seed)
    print(f"Wrote the synthetic call centre to {folder}. Next: cadre run {folder}")


def _init_example_firm(folder: Path, people: int, seed: int) -> None:
    from data.example import write_example

    write_example(Project(folder.resolve()), people, seed)
    print(f"Wrote the synthetic example firm to {folder}. Next: cadre run {folder}")


@app.command()
def schema() -> None:
    """Print the JSON Schema of cadre.yaml, for an editor."""
    from data.settings.json_schema import settings_schema

    print(settings_schema(), end="")


@app.command()
def check(folder: Folder, as_json: AsJson = False) -> None:
    """Show what Cadre makes of the inputs and of the goals, without planning."""
    from pipelines import check as checking
    from pipelines.display import console

    with console(stderr=True).status("Reading"):
        checked = checking.check(Project(folder.resolve()))
    if as_json:
        print(json.dumps(checked.as_json()))
    else:
        checking.show(checked)


@app.command()
def run(folder: Folder) -> None:
    """Read the records, estimate, plan and publish."""
    from pipelines import run as running
    from pipelines.display import console

    project = Project(folder.resolve())
    inodes_before = _published_inodes(project)
    try:
        finished = running.run(project, console(stderr=True))
    except Exception as error:
        replaced = [path.name for path, inode in _published_inodes(project).items() if inode != inodes_before[path]]
        error.add_note(
            f"Already replaced: {', '.join(replaced)}." if replaced else "The last published files are unchanged."
        )
        raise
    paths = {"Report:  ": project.report, "Workbook:": project.workbook, "Database:": project.plans}
    locations = [f"{label} {path}" for label, path in paths.items()]
    print("", *finished.receipt.headlines, "", *locations, *finished.deliveries, sep="\n")
    if finished.receipt.failed_solves:
        raise typer.Exit(1)


@app.command()
def adopt(
    folder: Folder,
    name: Annotated[str | None, typer.Option("--as", "--name", metavar="LABEL", help="What to call it.")] = None,
    scenario: Annotated[str, typer.Option(help="Which of the run's plans.")] = "base",
    run_id: Annotated[
        str | None, typer.Option("--run", help="The start of an earlier run's id, from meta.runs.")
    ] = None,
) -> None:
    """Make a published plan the plan of record, which later runs are compared with."""
    from data.settings import load_settings
    from data.store import adoption

    project = Project(folder.resolve())
    load_settings(project)  # so that an error in the settings is reported first
    plan, records_until = adoption.adopt(project, scenario, run_id, name)
    print(
        f'"{plan.name}" is now the plan of record: the {scenario} plan of run {plan.run_id[:8]}, from records to {records_until}.'
    )
    print("From the next run, the report compares the records with it.")


@app.command()
def ui(
    folder: Folder,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
    other_hosts: Annotated[
        list[str] | None, typer.Option("--allow-host", metavar="NAME", help="The host name of a proxy in front of it.")
    ] = None,
) -> None:
    """Open the Dagster UI, with the schedule running."""
    from data.settings import load_settings
    from pipelines.loopback import HOST, listen
    from pipelines.schedule import schedule_at
    from pipelines.ui import serve

    project = Project(folder.resolve())
    # Bad settings, a bad schedule and a busy port are all reported before any process is started.
    schedule_at(load_settings(project).schedule, project)
    listen(port).close()
    print(f"Starting the UI at http://{HOST}:{port}. Stop it with Ctrl-C.", flush=True)
    raise typer.Exit(serve(project, port, other_hosts or []))


@app.command()
def explore(
    folder: Folder,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1; by default a free one.")] = 0,
) -> None:
    """Try what-ifs on the last run's plan, in a browser."""
    from data.settings import load_settings
    from pipelines.display import console
    from pipelines.loopback import listen
    from pipelines.run import loading

    project = Project(folder.resolve())
    load_settings(project)  # so that an error in the settings is reported first
    with listen(port) as listener:
        with console(stderr=True).status("Loading"), loading():
            from pipelines.explore.server import Server
            from pipelines.explore.session import Session
        server = Server(Session(project), listener)
        print(
            f"Open {server.address}\nAnyone on this machine who has that address can use the page. Stop it with Ctrl-C.",
            flush=True,
        )
        server.serve()


@app.command()
def sql(folder: Folder, query: Annotated[str, typer.Argument(metavar="QUERY", help="DuckDB SQL.")]) -> None:
    """Query the published file, read-only."""
    from pipelines.display import print_rows
    from pipelines.sql import run_query

    columns, rows = run_query(Project(folder), query)
    print_rows(columns, rows)


@app.command()
def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A parameter file.")], as_json: AsJson = False
) -> None:
    """Solve one model from a parameter file, with no HR records."""
    from pipelines.display import console, result_lines
    from pipelines.solve import solve_file

    with console(stderr=True).status("Solving"):
        result = solve_file(file)
    if as_json:
        print(json.dumps(result, allow_nan=False))
    else:
        print("\n".join(result_lines(result)))


def _published_inodes(project: Project) -> dict[Path, int | None]:
    """Each published file's inode, which changes when a run replaces the file, as that is done by a rename."""
    return {path: path.stat().st_ino if path.exists() else None for path in project.published_files}


def _support_any_letters() -> None:
    """Make paths and output work with letters beyond ASCII, whatever the locale."""
    if sys.getfilesystemencoding() == "ascii":
        # DuckDB and Dagster could then open no path with any other letter, so Python is restarted in UTF-8 mode.
        os.execve(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # the locale may have no way to write a user's letters
            stream.reconfigure(errors="backslashreplace")


def _is_file_error(error: Exception) -> bool:
    return isinstance(error, OSError) or any(text in str(error) for text in DISK_ERROR_TEXTS)


def main() -> None:
    """Exit with 0 when done, 2 for bad input or settings, and 1 for anything else."""
    _support_any_letters()
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except DeliveryError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    except Exception as error:
        if not _is_file_error(error):
            raise
        first_line = str(error).partition("\n")[0]
        print(f"A file could not be written or read: {first_line}", file=sys.stderr)
        print("Free some space or correct the permissions, and run again.", file=sys.stderr)
        print(*getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
        sys.exit(1)
