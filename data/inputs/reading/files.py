"""Finding input files and opening each by its kind."""

import glob
from pathlib import Path

from data import limits
from data.errors import InputChanged, InputError
from data.inputs.reading.delimited import open_delimited
from data.inputs.reading.parquet import open_parquet
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.reading.workbook import open_workbook


def matching(folder: Path, pattern: str) -> list[Path]:
    """The files that a path or glob names, without Excel's lock files."""
    path = folder / Path(pattern.replace("\\", "/")).expanduser()
    if path.is_file():
        return [path]
    found = glob.glob(str(Path(pattern.replace("\\", "/")).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(folder / name for name in found if (folder / name).is_file() and not Path(name).name.startswith("~$"))


def find_files(folder: Path, patterns: tuple[str, ...], section: str) -> list[Path]:
    paths: list[Path] = []
    for pattern in patterns:
        if not (found := matching(folder, pattern)):
            raise InputError(
                f'cadre.yaml, {section}.files: no file matches "{pattern}". Paths are relative to {folder}; correct it.'
            )
        paths += found
    if len(paths) > limits.FILES:
        raise InputError(f"cadre.yaml, {section}.files: more than the limit of {limits.FILES:,} files. Narrow it.")
    return list(dict.fromkeys(paths))


def display_name(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


def require_within_limit(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.FILE_BYTES // 2**30} GB. Split it by date.")


def open_sheets(path: Path, name: str, hints: Hints) -> list[Sheet]:
    """The first bytes say what a file is; its name may not."""
    try:
        require_within_limit(path.stat().st_size, name)
        with path.open("rb") as file:
            mark = file.read(4)
    except FileNotFoundError:
        raise InputChanged.while_reading(name) from None
    except OSError as error:
        raise InputError(
            f"{name}: cannot be read ({error.strerror}). Close it in other programs, or allow it."
        ) from None
    if mark == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{name}: is an old or password-protected Excel file. Save it as xlsx or CSV, without a password."
        )
    if mark == b"PK\x03\x04":
        return open_workbook(path, name, hints)
    return [open_parquet(path, name) if mark == b"PAR1" else open_delimited(path, name, hints)]
