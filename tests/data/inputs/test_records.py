"""The settings that say what records mean, the ledger, and the checks of the records against themselves."""

import os
import subprocess
from datetime import date, timedelta

import duckdb
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from assets.estimates.exits import share_of_starters_seen
from data.errors import InputError
from data.inputs.onboarding import draft_settings
from data.inputs.people.meanings import pay_basis
from data.inputs.people.statuses import Status, usual_status
from data.inputs.people.suspicions import suspicions
from data.inputs.reading.dates import read_date
from data.inputs.reading.encoding import code_page
from data.inputs.reading.ledger import ledger
from data.inputs.reading.timestamps import local_day
from data.periods import add_periods, period_end
from data.store.folder import Project
from tests.data.inputs.test_meaning import SPAN, load, roster, totals
from tests.support import CADRE, Loaded, change_settings, write_settings


def again(folder, **changes):
    change_settings(folder, **changes)
    return Loaded(folder)


def warnings(loaded):
    found = suspicions(loaded.db, loaded.headcount, loaded.settings).query("failed_check != 'enough_history'")
    return " ".join([*loaded.issues.query("action == 'warning'").reason, *found.reason])


def test_the_ledger_accounts_for_every_row_and_repeats_are_summarised(tmp_path):
    rows = [f"{n},2020,Active,Staff" for n in range(60)] + ["1,2020,Active,Staff"] * 25
    rows += [
        "70,2020,Quit,Staff",
        "71,never,Active,Staff",
        "Vacant,2020,,Staff",
        "72,2020,Active,Temp",
        "73,2010,Active,Staff",
    ]
    (tmp_path / "people.csv").write_text("\n".join(["id,day,status,type", *rows]))
    write_settings(
        tmp_path, {"person": "id", "date": "day", "status": "status"}, {"keep": {"Type": "staff"}, "since": "2019"}
    )
    loaded = Loaded(tmp_path)
    lines = ledger(loaded.db).groupby(["topic", "reading"]).rows.sum()
    assert lines["rows"].to_dict() == {
        "read": 90,
        "filtered out": 2,
        "row set aside": 1,
        "ignored": 2,
        "merged": 25,
        "used": 60,
    }
    assert lines["status"].to_dict() == {"gone": 1, "in post": 86} and totals(loaded) == [60]
    assert len(loaded.issues) == 23 and "and 5 more rows: a duplicate row" in set(loaded.issues.reason)


@pytest.mark.parametrize(
    ("word", "header", "status"),
    [
        ("inactive - on leave", "", Status(False, on_leave=True)),
        ("return from leave", "", Status(False)),
        ("terminated while on leave", "", Status(True)),
        ("pending termination", "", Status(False, sure=False)),
        ("inactive", "", Status(True, sure=False)),
        ("zzz", "", Status(False, sure=False)),
        ("yes", "Attrition", Status(True)),
        ("false", "is_active", Status(True)),
        ("1", "Flag", Status(False, sure=False)),
    ],
)
def test_usual_statuses(word, header, status):
    assert usual_status(word, header) == status


def test_doubtful_words_are_named_until_the_settings_say(tmp_path):
    loaded = load(
        tmp_path, "snapshots", "person,date,status,exit_reason", "1,2020,A,", "2,2020,R,Mutual agreement", "3,2020,X,"
    )
    assert totals(loaded) == [2] and '"R" as gone (1 row), "X" as in post' in warnings(loaded)
    assert '"Mutual agreement" as attrition' in warnings(loaded)
    loaded = again(tmp_path, people={"statuses": {"in_post": "r", "gone": "x"}, "dismissal_reasons": []})
    assert loaded.rows("SELECT list(person ORDER BY person) FROM private.people") == [([0, 1],)] and loaded.issues.empty


def test_a_rehire_date_opens_a_second_spell(tmp_path):
    rows = ("1,2012-05-01,2019-03-01,2020-06-01", "2,2012-05-01,2019-03-01,", "2,2012-05-01,,2021-02-01")
    loaded = roster(tmp_path, *rows, header="person,hired,left,rehired")
    assert (totals(loaded), totals(loaded, "returns")) == ([3, 1, 2, 3], [0, 0, 1, 1])


def test_transfers_are_followed_through_new_identifiers(tmp_path):
    rows = (
        "1,2012-05-01,2019-03-01,Moved",
        "2,2019-03-04,2020-12-30,Moved",
        "3,2021-01-02,,",
        "4,2012-05-01,2021-06-01,Moved",
    )
    loaded = roster(tmp_path, *rows, header="person,hired,left,exit_reason", transfer_reasons="moved")
    assert (totals(loaded), totals(loaded, "exits"), totals(loaded, "hires")) == ([3, 3, 3, 2], [0, 0, 0, 1], [0] * 4)
    rows = ("1,2020,A,Internal transfer", "2,2021,B,", "3,2020,A,", "3,2021,A,")
    loaded = load(tmp_path, "snapshots", "person,date,grade,exit_reason", *rows)
    assert (totals(loaded, "exits"), totals(loaded, "promotions")) == ([0, 0], [0, 1])


def test_a_list_of_everyone_is_closed_by_its_list_of_leavers(tmp_path):
    (tmp_path / "people.csv").write_text("id,hired\n1,2010-01-01\n2,2010-01-01\n3,2010-01-01")
    (tmp_path / "gone.csv").write_text("id,hired,left\n2,2010-01-01,2019-05-01")
    (tmp_path / "late.csv").write_text("id,left\n3,2021-05-01")
    write_settings(
        tmp_path, {"person": "id", "hired": "hired", "left": "left"}, {"shape": "roster", "files": "*.csv"} | SPAN
    )
    assert totals(Loaded(tmp_path)) == [3, 2, 2, 1]


def test_currencies_are_converted_and_never_added(tmp_path):
    rows = ("1,2020,$40000,", "2,2020,6000000,JPY", "3,2020,€50000,", "4,2020,30000,USD")
    with pytest.raises(InputError, match=r"USD \(2 rows\), EUR \(1 row\), JPY \(1 row\)"):
        load(tmp_path, "snapshots", "person,date,salary,currency", *rows)
    loaded = again(tmp_path, currency="USD", exchange_rates={"JPY": 0.007, "EUR": 1.1})
    assert loaded.cohorts.pay.sum() == 40_000 + 42_000 + 55_000 + 30_000


def test_hours_and_fourteen_payments(tmp_path):
    rows = ("1,2020,20,hourly,19", "2,2020,2000,14 payments,38")
    loaded = load(tmp_path, "snapshots", "person,date,salary,pay_basis,hours", *rows, hours_a_week=38)
    assert loaded.rows("SELECT fte, salary FROM private.people ORDER BY person") == [(0.5, 20 * 19 * 52), (1, 28_000)]
    assert pay_basis("14 days") == "daily"


def test_short_stays_raise_the_hires_that_are_needed(tmp_path):
    rows = [f"{n + 1},2019-02-01,{'2019-08-01' if n < 16 else ''}" for n in range(28)]
    loaded = roster(tmp_path, *rows, "40,2010-01-01,2020-03-01", "40,2020-03-02,2020-06-01")
    assert totals(loaded, "short_stays") == [0, 16, 0, 0]
    assert 3 / share_of_starters_seen(loaded.headcount, loaded.settings) == pytest.approx([7])


def test_identifiers_that_differ_by_a_zero_are_noticed_and_cured(tmp_path):
    loaded = load(
        tmp_path, "snapshots", "person,date", "007,2020", "7,2021", "8,2020", "8 (leave),2021", "A9,2020", "B9,2021"
    )
    assert "2 of the leavers, first on 2021-12-31" in warnings(loaded)
    assert totals(again(tmp_path, people={"person_pattern": r"^0*(\w+)"}), "exits") == [0, 1]


def leaving(years):
    return [f"{year}{n},2010-01-01,{year}-06-01" for year in years for n in range(20)] + [
        f"s{n},2010-01-01," for n in range(60)
    ]


@pytest.mark.parametrize(
    ("shape", "header", "rows", "warning"),
    [
        ("snapshots", "person,date,born", ["1,2020,1970", "1,2021,1990"], "stand for several people"),
        ("roster", "person,hired,left", ["1,2011-01-01,", "1,2015-01-01,"], "stand for several people"),
        (
            "snapshots",
            "person,date,status,left",
            ["1,2020,Active,2019-01-01", "2,2020,Active,"],
            "people.columns.rehired",
        ),
        ("snapshots", "person,date,salary", [f"{n},2020,{4_000 if n < 3 else 48_000}" for n in range(9)], "far apart"),
        ("roster", "person,hired,left", leaving([2021]), "set people.since to 2020-12-31"),
        ("roster", "person,hired,left", leaving([2019]), "set people.until to 2019-12-31"),
        ("roster", "person,hired,left", leaving([2019, 2020, 2021]), None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_records_are_checked_against_themselves(tmp_path, shape, header, rows, warning):
    found = warnings(load(tmp_path, shape, header, *rows))
    assert warning in found if warning else not found


@given(st.dates(date(1990, 1, 1), date(2040, 1, 1)), st.sampled_from(["year", "quarter", "month"]), st.integers(1, 12))
def test_a_day_lies_in_its_fiscal_period(day, period, year_starts):
    end = period_end(day, period, year_starts)
    assert add_periods(end, -1, period) < day <= end
    assert year_starts in {(add_periods(end, ahead, period) + timedelta(1)).month for ahead in range(12)}


def test_a_fiscal_year_dates_the_files_named_for_it(tmp_path):
    (tmp_path / "FY2019.csv").write_text("id\n1")
    write_settings(tmp_path, {"person": "id"}, {"files": "FY2019.csv"}, year_starts=7)
    assert Loaded(tmp_path).rows("SELECT date FROM private.dates") == [(date(2019, 6, 30),)]


@given(st.dates(date(2019, 5, 1), date(2040, 1, 1)))
def test_other_calendars_and_clocks_give_the_same_day(day):
    spellings = [
        f"R{day.year - 2018}.{day.month}.{day.day}",
        f"令和{day.year - 2018}年{day.month}月{day.day}日",
        f"{day.year + 543}-{day:%m-%d}",
        local_day(f"/Date({(day - date(1970, 1, 1)).days * 86_400_000})/", None),
        local_day(f"{day - timedelta(1)}T15:00:00Z", "Asia/Tokyo"),
    ]
    assert {read_date(text).certain for text in spellings} == {day}


def test_a_parquet_timestamp_ignores_the_zone_of_the_machine(tmp_path):
    duckdb.execute(f"COPY (SELECT 1 AS id, TIMESTAMPTZ '2020-12-30 13:00:00Z' AS day) TO '{tmp_path}/people.parquet'")
    write_settings(tmp_path, {"person": "id", "date": "day"}, {"files": "people.parquet"})
    db = duckdb.connect()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(duckdb, "connect", db.cursor)
        db.execute("SET GLOBAL TimeZone = 'Pacific/Auckland'")
        assert Loaded(tmp_path).rows("SELECT day(date) FROM private.dates") == [(30,)]
    assert again(tmp_path, people={"timezone": "Australia/Sydney"}).rows("SELECT day(date) FROM private.dates") == [
        (31,)
    ]


def test_sheets_are_dated_by_their_names_and_error_cells_are_not_blank(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "staff.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Synthetic")
        for year in ("2020", "2021"):
            sheet = book.add_worksheet(year)
            for row, cells in enumerate([("id", "left"), *zip("123")]):
                sheet.write_row(row, 0, cells)
        sheet.write_formula(3, 1, "=#REF!", None, "#REF!")
    write_settings(tmp_path, {"person": "id", "left": "left"}, {"files": "staff.xlsx", "sheet": "*"})
    loaded = Loaded(tmp_path)
    assert totals(loaded) == [3, 2] and "Spreadsheet errors" in warnings(loaded)
    assert loaded.issues.dropna(subset="row")[["file", "row"]].to_numpy().tolist() == [["staff.xlsx [2021]", 4]]


@pytest.mark.parametrize(
    ("name", "grades"),
    [
        ("cp932", ["営業担当", "シニアマネージャー"]),
        ("gb18030", ["高级工程师", "销售经理"]),
        ("cp932", ["彫限表コゴセウ", "A"]),
        ("cp949", ["사원", "과장"]),
        ("cp1252", ["Employé", "Größe"]),
    ],
)
def test_a_few_cells_in_another_script_tell_their_code_page(name, grades):
    text = "id,hired,grade\n" + "".join(f"E{n},2021-01-18,{grades[n % 2]}\n" for n in range(30))
    assert text.encode(name).decode(code_page(text.encode(name))) == text


@pytest.mark.parametrize("content", ["", "colour,size\nred,large", "E1,2021-01-18,60000\nE2,2021-02-18,50000"])
def test_init_always_leaves_a_draft_that_says_what_is_missing(tmp_path, content):
    (tmp_path / "export.csv").write_text(content)
    draft_settings(Project(tmp_path), [tmp_path / "export.csv"])
    assert "# To do" in (tmp_path / "cadre.yaml").read_text()
    with pytest.raises(InputError, match=r"people\.columns\.person: is missing"):
        Loaded(tmp_path)


def test_output_survives_an_ascii_locale(tmp_path):
    (tmp_path / "a.csv").write_text("Employee ID,As of,Grade\n1,2020,Anwärter\n1,2021,Anwärter", encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run([CADRE, "init", tmp_path, "--from", tmp_path / "a.csv"], env=ascii_only, capture_output=True)
    assert done.returncode == 0 and "Anwärter".encode() in done.stdout


def test_a_reason_that_says_someone_is_still_here_is_not_listed_as_attrition(tmp_path):
    rows = ["1,2015-01-01,,N/A-StillEmployed", "2,2015-01-01,2020-06-30,Unhappy"]
    found = ledger(roster(tmp_path, *rows, header="person,hired,left,exit_reason").db)
    reasons = found[found.topic == "exit reason"]
    assert dict(zip(reasons.item, reasons.reading, strict=True)) == {
        "N/A-StillEmployed": "no exit",
        "Unhappy": "attrition",
    }
