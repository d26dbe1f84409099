"""Opening an input wherever it lives: on this machine, on an object store or in a database."""

from dataclasses import dataclass
from pathlib import Path

from data.inputs.reading.files import display_name, find_files, open_sheets
from data.inputs.reading.query import run_query
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.remote import database, stores
from data.settings.inputs import Files


@dataclass(frozen=True)
class Opened:
    sheets: list[Sheet]
    files: list[str]  # These are the names of the files that were found.


def open_input(folder: Path, settings: Files, hints: Hints, scratch: Path) -> Opened:
    """Open an input's sheets. Downloads and the results of queries are kept in `scratch`, which must outlast the sheets."""
    section = hints.section
    if settings.database:
        fetched = database.fetch(settings, section, scratch)
        return Opened([fetched], [fetched.name])
    paths = {display_name(folder, path): path for path in find_files(folder, settings.local_files, section)}
    for number, stored in enumerate(stored_files(settings, section)):
        paths[stored.name] = stored.download(scratch / f"download-{number}", settings.timeout)
    sheets = [sheet for name, path in paths.items() for sheet in open_sheets(path, name, hints)]
    if settings.query:
        sheets = [run_query(sheets, settings, section, scratch)]
    return Opened(sheets, list(paths))


def stored_files(settings: Files, section: str) -> list[stores.StoredObject]:
    """Return the files on object stores that an input's URLs match."""
    return [stored for url in settings.remote_files for stored in stores.list_objects(url, section, settings.timeout)]
