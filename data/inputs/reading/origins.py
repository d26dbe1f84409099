"""Opening an input wherever it lives: on this machine, on an object store or in a database."""

from pathlib import Path

from data.inputs.reading.files import display_name, find_files, open_sheets
from data.inputs.reading.query import run_query
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.remote import database, stores
from data.settings.inputs import Files


def open_input(folder: Path, settings: Files, hints: Hints, scratch: Path) -> list[Sheet]:
    """Its tables. What had to be fetched or worked out is kept in `scratch`, which must outlast them."""
    section = hints.section
    if settings.database:
        return [database.fetch(settings, section, scratch)]
    paths = {display_name(folder, path): path for path in find_files(folder, settings.local_files, section)}
    for number, stored in enumerate(stored_files(settings, section)):
        paths[stored.name] = stored.download(scratch / f"download-{number}", settings.timeout)
    sheets = [sheet for name, path in paths.items() for sheet in open_sheets(path, name, hints)]
    return [run_query(sheets, settings, section, scratch)] if settings.query else sheets


def stored_files(settings: Files, section: str) -> list[stores.Stored]:
    return [each for url in settings.remote_files for each in stores.listed(url, section, settings.timeout)]
