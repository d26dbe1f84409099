"""Running the SQL scripts that are kept in this package."""

from importlib.resources import files

from duckdb import DuckDBPyConnection


def run_script(db: DuckDBPyConnection, name: str) -> None:
    db.execute(files(__package__).joinpath(name).read_text(encoding="utf-8"))
