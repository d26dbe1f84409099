"""What rows mean, on files small enough to count by hand."""

import pytest

from data.errors import InputError
from data.inputs.people.suspicions import suspicions
from tests.support import Loaded, write_settings

SPAN = {"since": "2018-01-01", "until": "2021-12-31"}


def load(folder, shape, header, *rows, grades=("A", "B"), **options):
    (folder / "people.csv").write_text("\n".join([header, *rows]))
    columns = {name: name for name in header.split(",")}
    options = {"shape": shape} | ({} if shape == "snapshots" else SPAN) | options
    write_settings(folder, columns, options, **({"grades": list(grades)} if "grade" in columns else {}))
    return Loaded(folder)


def totals(loaded, column="people"):
    return loaded.headcount.query("segment == 'all'").groupby("date")[column].sum().tolist()


def roster(folder, *rows, header="person,hired,left", **options):
    """With one person who is there throughout, so that every year end appears."""
    return load(folder, "roster", header, "0,2010-01-01" + "," * (header.count(",") - 1), *rows, **options)


def test_the_first_and_last_day_both_count(tmp_path):
    assert totals(roster(tmp_path, "1,2018-12-31,2020-12-31", "2,2019-01-01,2020-12-30")) == [2, 3, 2, 1]


def test_identifiers_are_text(tmp_path):
    assert totals(roster(tmp_path, "007,2010-01-01,", "7,2010-01-01,", "e1,2010-01-01,", " E1 ,2010-01-01,"))[0] == 4


@pytest.mark.parametrize("still_here", ["9999-12-31", "12/31/9999", "1900-01-01", "0000-00-00", "2958465", "N/A", " "])
def test_placeholder_exit_dates_mean_still_here(tmp_path, still_here):
    loaded = roster(tmp_path, f"1,2015-01-01,{still_here}")
    assert totals(loaded) == [2, 2, 2, 2] and loaded.issues.empty


def test_a_rehire_leaves_returns_and_starts_afresh(tmp_path):
    loaded = roster(tmp_path, "1,2012-05-01,2019-03-01", "1,2020-06-01,")
    assert (totals(loaded), totals(loaded, "exits"), totals(loaded, "returns")) == (
        [2, 1, 2, 2],
        [0, 1, 0, 0],
        [0, 0, 1, 0],
    )
    assert loaded.rows("SELECT list(time_in_grade ORDER BY date) FROM private.panel WHERE person = 1") == [([6, 0, 1],)]


def test_spells_that_touch_are_one_employment(tmp_path):
    loaded = load(tmp_path, "roster", "person,hired,left,grade", "1,2012-05-01,2019-06-30,A", "1,2019-07-01,,B")
    assert (totals(loaded, "promotions"), totals(loaded, "hires")) == ([0, 1, 0, 0], [0, 0, 0, 0])
    assert loaded.rows("SELECT list(service ORDER BY date) FROM private.panel") == [([6, 7, 8, 9],)]


def test_future_dated_hires_and_exits_wait_for_their_day(tmp_path):
    assert totals(roster(tmp_path, "1,2022-02-01,", "2,2015-01-01,2023-06-30")) == [2, 2, 2, 2]
    rows = ("1,2020,2015-01-01,2021-03-01", "2,2020,2021-02-01,", "3,2020,2015-01-01,2020-05-01")
    assert totals(load(tmp_path, "snapshots", "person,date,hired,left", *rows)) == [1]


def test_concurrent_jobs_count_once_in_the_main_job_with_their_pay_added(tmp_path):
    rows = ("1,2020,A,0.6,30000", "1,2020,B,0.4,28000", "2,2020,A,1,50000", "2,2020,A,1,50000")
    loaded = load(tmp_path, "snapshots", "person,date,grade,fte,salary", *rows, salary_is_full_time=False)
    assert loaded.rows("SELECT grade, fte, salary FROM private.people ORDER BY person") == [
        (0, 1, 58_000),
        (0, 1, 50_000),
    ]
    assert loaded.issues.row.tolist() == [3, 5] and loaded.issues.reason[1] == "a duplicate row"


@pytest.mark.parametrize(
    ("part_timer", "fte"),
    [(25_000, ("1", "0.5")), (50_000, ("1", "0.5")), (50_000, ("100", "50")), (25_000, ("100%", "50%"))],
)
def test_part_timers_cost_their_share_however_pay_is_quoted(tmp_path, part_timer, fte):
    rows = (f"1,2020,{fte[0]},50000", f"2,2020,{fte[0]},50000", f"3,2020,{fte[1]},{part_timer}")
    loaded = load(tmp_path, "snapshots", "person,date,fte,salary", *rows)
    assert (totals(loaded), totals(loaded, "fte"), loaded.cohorts.pay.sum()) == ([3], [2.5], 125_000)


def test_hourly_monthly_and_annual_pay(tmp_path):
    rows = (
        "1,2020,20,Hourly,1",
        "2,2020,20,per hour,0.5",
        "3,2020,4000,Monthly,1",
        "4,2020,50000,Year,1",
        "5,2020,3000,,1",
    )
    loaded = load(tmp_path, "snapshots", "person,date,salary,pay_basis,fte", *rows, pay_basis="monthly")
    assert [pay for (pay,) in loaded.rows("SELECT salary FROM private.people ORDER BY person")] == [
        41_600,
        20_800,
        48_000,
        50_000,
        36_000,
    ]
    with pytest.raises(InputError, match='row 2: the pay basis "piece rate"'):
        load(tmp_path, "snapshots", "person,date,salary,pay_basis", "1,2020,3,piece rate")


def test_dismissals_are_exits_but_not_attrition(tmp_path):
    reasons = ("Voluntary", "Retired", "Involuntary", "Laid off", "Better offer")
    rows = [f"{n + 1},2015-01-01,2019-06-01,{reason}" for n, reason in enumerate(reasons)]
    loaded = roster(tmp_path, *rows, header="person,hired,left,exit_reason")
    assert [totals(loaded, kind)[1] for kind in ("exits", "retirements", "dismissals")] == [5, 1, 2]
    assert loaded.cohorts.exits.sum() == 3
    stated = roster(tmp_path, *rows, header="person,hired,left,exit_reason", dismissal_reasons=["better offer"])
    assert stated.cohorts.exits.sum() == 4


def test_a_later_snapshot_row_gives_the_reason(tmp_path):
    rows = ("1,2020,,", "1,2021,2021-04-01,Dismissed", "2,2020,,", "2,2021,,")
    assert totals(load(tmp_path, "snapshots", "person,date,left,exit_reason", *rows), "dismissals") == [0, 1]


def test_a_history_carries_blanks_forward(tmp_path):
    rows = (
        "1,2015-02-01,A,100",
        "1,2019-05-01,A,",
        "1,2019-05-01,,110",
        "1,2020-05-01,,120",
        "1,2021-05-01,B,",
        "2,2010-01-01,A,1",
    )
    loaded = load(tmp_path, "history", "person,date,grade,salary", *rows)
    assert loaded.rows("SELECT grade, salary, time_in_grade FROM private.panel WHERE person = 0 ORDER BY date") == [
        (0, 100, 3),
        (0, 110, 4),
        (0, 120, 5),
        (1, 120, 0),
    ]


@pytest.mark.parametrize(
    ("column", "rows"),
    [
        ("left", ["1,2015-01-01,2019-12-31", "1,2021-03-01,"]),
        ("left", ["1,2015-01-01,", "1,2020-01-01,2019-12-31", "1,2021-03-01,"]),
        ("left", ["1,2015-01-01,", "1,2019-12-31,2019-12-31", "1,2021-03-01,"]),
        ("status", ["1,2015-01-01,Active", "1,2020-01-01,Terminated", "1,2021-03-01,Active"]),
        ("exit_reason", ["1,2015-01-01,", "1,2019-12-31,Resigned", "1,2021-03-01,"]),
    ],
)
def test_each_way_a_history_records_an_exit(tmp_path, column, rows):
    assert totals(load(tmp_path, "history", f"person,date,{column}", "0,2010-01-01,", *rows)) == [2, 2, 1, 2]


def test_rows_that_cannot_be_right_are_listed_and_the_run_goes_on(tmp_path):
    good = [f"{n},2015-01-01," for n in range(1, 60)]
    loaded = roster(tmp_path, *good, "90,2019-01-01,2018-01-01", "", "91,2019-02-30,")
    assert totals(loaded)[0] == 60
    assert loaded.issues[["file", "row", "reason"]].to_numpy().tolist() == [
        ["people.csv", 62, "the exit is before the hire"],
        ["people.csv", 64, 'column "hired": "2019-02-30" is not a date'],
    ]


def test_past_the_stated_share_it_stops(tmp_path):
    rows = [f"{n},2019-01-01,{'2018-01-01' if n < 5 else ''}" for n in range(1, 30)]
    with pytest.raises(InputError, match=r"(?s)people.csv, row 3: the exit is before.*4 of 30 rows.*max_bad_share"):
        roster(tmp_path, *rows)
    assert roster(tmp_path, *rows, max_bad_share=0.2).issues.action.tolist() == ["row set aside"] * 4 + ["warning"]


def test_an_empty_grade_does_not_fake_an_exit_and_an_unknown_one_is_named(tmp_path):
    loaded = load(tmp_path, "snapshots", "person,date,grade", "1,2019,A", "1,2020,", "1,2021,B")
    assert totals(loaded, "exits") == [0, 0, 0] and loaded.issues.row.tolist() == [3]
    with pytest.raises(InputError, match=r'people.csv, row 3: the grade "C" is not in the settings. Nor are "D"'):
        load(tmp_path, "snapshots", "person,date,grade", "1,2019,A", "2,2019,C", "3,2019,D")


def test_transfers_balance_between_segments(tmp_path):
    loaded = load(
        tmp_path, "snapshots", "person,date,segment", "1,2019,x", "1,2020,Y", "2,2019,X", "2,2020,X", "3,2019,all"
    )
    last = loaded.headcount.query("date.dt.year == 2020").set_index("segment")
    assert last[["people", "transfers_in", "transfers_out", "exits"]].T.to_dict("list") == {
        "all": [2, 0, 0, 1],
        "X": [1, 0, 1, 0],
        "Y": [1, 1, 0, 0],
        "all (department)": [0, 0, 0, 1],
    }


def steady(year):
    return [f"{n},{year},50000" for n in range(5 * year, 5 * year + 50)]


@pytest.mark.parametrize(
    ("last", "failed"),
    [
        (steady(2021), set()),
        (steady(2021)[:25], {"no_sudden_loss"}),
        ([f"X{row}" for row in steady(2021)], {"identifiers_persist"}),
        ([row.removesuffix("50000") for row in steady(2021)], {"columns_stay_filled"}),
        ([row.replace(",50000", ",4200") for row in steady(2021)], {"pay_is_steady"}),
    ],
)
def test_suspect_snapshots(tmp_path, last, failed):
    loaded = load(tmp_path, "snapshots", "person,date,salary", *steady(2018), *steady(2019), *steady(2020), *last)
    assert set(suspicions(loaded.db, loaded.headcount, loaded.settings).failed_check) == failed


def test_one_period_is_too_little_history(tmp_path):
    loaded = load(tmp_path, "snapshots", "person,date,salary", *steady(2018), *steady(2019))
    assert suspicions(loaded.db, loaded.headcount, loaded.settings).failed_check.tolist() == ["enough_history"]
