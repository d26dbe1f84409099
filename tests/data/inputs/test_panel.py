"""Small files that can be counted by hand."""

import pytest

from tests.support import Loaded, write_settings

COLUMNS = {"person": "id", "date": "date", "grade": "grade", "hired": "hired"}


def load(folder, *rows, columns=COLUMNS):
    (folder / "people.csv").write_text("\n".join(["id,date,grade,hired", *rows]))
    write_settings(folder, columns, grades=["A", "B", "C"])
    return Loaded(folder)


def times(loaded):
    """Time in grade by person and date, with + where it is only a lower bound."""
    return [row[0] for row in loaded.rows("""
        SELECT string_agg(time_in_grade || IF(censored, '+', ''), ' ' ORDER BY date)
        FROM private.panel GROUP BY person ORDER BY person
    """)]  # fmt: skip


def test_the_hire_date_is_used_only_where_it_tells(tmp_path):
    loaded = load(
        tmp_path,
        *("1,2020,A,2015-03-01", "1,2021,A,2015-03-01", "1,2022,B,2015-03-01"),  # lowest grade, then promoted
        *("2,2020,B,2010-03-01", "2,2021,B,2010-03-01", "2,2022,B,2010-03-01"),  # promoted at some unknown time
        *("3,2020,C,2020-06-01", "3,2021,C,2020-06-01"),  # hired too lately to have been anywhere else
        *("4,2021,B,2021-01-01", "4,2022,B,2021-01-01"),  # hired between two snapshots
        "5,2022,B,2001-01-01",  # appears with long service
    )
    assert times(loaded) == ["5 6 0", "0+ 1+ 2+", "0 1", "0 1", "0+"]


def test_without_hire_dates_everyone_in_the_first_snapshot_is_censored(tmp_path):
    columns = {"person": "id", "date": "date", "grade": "grade"}
    assert times(load(tmp_path, "1,2020,A,", "1,2021,A,", "2,2021,A,", columns=columns)) == ["0+ 1+", "0"]


def test_a_gap_is_an_exit_and_a_return_and_time_in_grade_runs_on(tmp_path):
    loaded = load(
        tmp_path, "1,2020,A,2019-01-02", "1,2022,A,2019-01-02", *(f"2,{y},A,2020-02-01" for y in (2020, 2021, 2022))
    )
    flows = loaded.headcount.query("grade == 'A'")[["people", "hires", "exits", "returns"]].iloc[1:]
    assert flows.to_numpy().tolist() == [[1, 0, 1, 0], [2, 1, 0, 1]]
    assert times(loaded)[0] == "1 3"


def test_demotions_and_skipped_grades(tmp_path):
    last = load(tmp_path, "1,2020,A,", "1,2021,C,", "2,2020,C,", "2,2021,B,").headcount.tail(3)
    assert last[["people", "promotions", "demotions", "moves_out"]].to_numpy().tolist() == [
        [0, 0, 0, 1],
        [1, 0, 1, 0],
        [1, 1, 0, 1],
    ]


def test_uneven_snapshots_keep_their_dates_and_their_spacing(tmp_path):
    loaded = load(
        tmp_path, *(f"1,{day},A,2019-12-01" for day in ("2019-12-31", "2020-12-28", "2021-06-30", "2023-06-30"))
    )
    assert [length for (length,) in loaded.rows("SELECT length FROM private.panel ORDER BY date")] == pytest.approx(
        [1, 0.5, 2, None]
    )
    assert times(loaded) == ["0 1 1 3"]
