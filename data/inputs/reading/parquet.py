"""Parquet files. Their values become text like any other file's, so that one set of rules reads them all."""

from pathlib import Path

import duckdb

from data.errors import InputError
from data.inputs.reading.sheets import DirectRead, Sheet, checked_headers, quoted_path

FRACTIONAL = ("FLOAT", "DOUBLE", "DECIMAL")


def open_parquet(path: Path, name: str) -> Sheet:
    source = f"read_parquet({quoted_path(path)}, hive_partitioning = false)"
    try:
        with duckdb.connect() as db:
            columns = db.execute(f"SELECT column_name, column_type FROM (DESCRIBE FROM {source})").fetchall()
            [(rows,)] = db.execute(f"SELECT count(*) FROM {source}").fetchall()
    except duckdb.Error:
        raise InputError(f"{name}: the Parquet file is damaged or cut short. Export it again.") from None
    headers = checked_headers(name, [header for header, _ in columns])
    kinds = [kind for _, kind in columns]
    texts = []
    for index, kind in enumerate(kinds):
        column_by_position = f"#{index + 1}"
        texts.append(f"{_as_text(column_by_position, kind)} AS c{index}")
    query = f"SELECT {', '.join(texts)} FROM {source}"

    def carefully(_: Path) -> str:
        """Refuse the file. This is called only after DuckDB has failed to read it, and there is no other reader."""
        raise InputError(f"{name}: the Parquet file is damaged. Export it again.")

    numeric = frozenset(header for header, kind in zip(headers, kinds, strict=True) if kind.startswith(FRACTIONAL))
    return Sheet(name, headers, carefully, DirectRead(query, 1, rows), numeric=numeric)


def _as_text(column: str, kind: str) -> str:
    """Return SQL for a column of the DuckDB type `kind` as text."""
    if kind.endswith("[]"):
        return f"array_to_string({column}, '; ')"
    if kind.startswith(FRACTIONAL):  # a column of whole numbers with gaps is often stored as floats
        return rf"regexp_replace({column}::VARCHAR, '\.0+$', '')"
    if kind == "TIMESTAMP WITH TIME ZONE":  # its plain cast to text follows the machine's zone
        return f"IF(isfinite({column}), make_timestamp(epoch_us({column}))::VARCHAR || 'Z', NULL)"
    return f"{column}::VARCHAR"
