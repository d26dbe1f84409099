"""Finding input files and opening each by its kind."""

import glob
from pathlib import Path

from data import limits
from data.errors import InputChanged, InputError
from data.inputs.reading.delimited import open_delimited
from data.inputs.reading.parquet import open_parquet
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.reading.workbook import open_workbook

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
ZIP_MARK = b"PK\x03\x04"
PARQUET_MARK = b"PAR1"


def matching_files(folder: Path, pattern: str) -> list[Path]:
    """Return the files that a path or glob names, without Excel's lock files."""
    expanded = Path(pattern.replace("\\", "/")).expanduser()
    if (folder / expanded).is_file():
        return [folder / expanded]
    names = glob.glob(str(expanded), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = [folder / name for name in names]
    return sorted(path for path in paths if path.is_file() and not path.name.startswith("~$"))


def find_files(folder: Path, patterns: tuple[str, ...], section: str) -> list[Path]:
    """Return the files that the patterns match, each once. Every pattern must match some file."""
    paths: list[Path] = []
    for pattern in patterns:
        matches = matching_files(folder, pattern)
        if not matches:
            raise InputError(
                f'cadre.yaml, {section}.files: no file matches "{pattern}". Paths are relative to {folder}; correct it.'
            )
        paths += matches
    if len(paths) > limits.FILES:
        raise InputError(f"cadre.yaml, {section}.files: more than the limit of {limits.FILES:,} files. Narrow it.")
    return list(dict.fromkeys(paths))


def display_name(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


def require_within_limit(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {limits.FILE_BYTES // 2**30} GB. Split it by date.")


def open_sheets(path: Path, name: str, hints: Hints) -> list[Sheet]:
    """Open a file as the kind that its first bytes show, since its name may mislead."""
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
    if mark == OLD_EXCEL_MARK:
        raise InputError(
            f"{name}: is an old or password-protected Excel file. Save it as xlsx or CSV, without a password."
        )
    if mark == ZIP_MARK:
        return open_workbook(path, name, hints)
    if mark == PARQUET_MARK:
        return [open_parquet(path, name)]
    return [open_delimited(path, name, hints)]
