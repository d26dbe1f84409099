import duckdb
import pytest

from data.store.history import compare


@pytest.mark.parametrize(("records_until", "compared"), [("2024-12-31", True), ("2025-09-30", False)])
def test_a_years_hires_are_compared_only_with_a_years(folder, records_until, compared):
    """The earlier plan hired one more by the end of 2025, in a year or in a quarter."""
    db = duckdb.connect()
    db.execute(f"""
        ATTACH '{folder}/output/plans.duckdb' AS published;
        CREATE SCHEMA hr; CREATE TABLE hr.headcount AS FROM published.hr.headcount;
    """)
    [(run_id,)] = db.execute("SELECT run_id FROM published.meta.runs").fetchall()
    db.execute(f"""
        INSERT INTO published.meta.runs SELECT * REPLACE (
            'earlier' AS run_id, 'others' AS input_hashes, '{records_until}' AS records_until
        ) FROM published.meta.runs;
        INSERT INTO published.history.grades SELECT * REPLACE ('earlier' AS run_id, hires + 1 AS hires)
        FROM published.history.grades
    """)
    compare(db, run_id)
    changes = db.execute("SELECT name FROM published.meta.changes").df().name.tolist()
    assert ("Associate hires by 2025-12-31" in changes) == compared
