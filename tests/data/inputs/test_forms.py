import zipfile
from datetime import date

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from data import limits
from data.errors import InputError
from data.inputs.reading import delimited
from data.inputs.reading.dates import date_in_name, read_date
from tests.data.inputs.forms import GRADES, YEAR_ENDS, in_post, organisation, rows_in_shape, write_randomly
from tests.support import Loaded, write_settings
from tests.tiers import examples

PANEL = (
    "SELECT date, person, grade, salary, time_in_grade, censored, service, next_grade FROM private.panel ORDER BY ALL"
)


def load(folder, content, columns=("person", "date"), name="people.csv", **options):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    write_settings(folder, {column: column for column in columns}, {"files": [name]} | options)
    return Loaded(folder)


@settings(max_examples=examples(12))
@given(st.integers(0, 10_000))
def test_any_shape_in_any_form_gives_the_same_panel(tmp_path_factory, seed):
    posts, panels = organisation(seed), []
    expected = [(day, int(p.person), GRADES.index(p.grade), p.salary) for day in YEAR_ENDS for p in in_post(posts, day)]
    for index, shape in enumerate(("snapshots", "roster", "history")):
        folder, rows = tmp_path_factory.mktemp("forms"), rows_in_shape(posts, shape)
        name = write_randomly(rows, folder, np.random.default_rng([seed, index]))
        people = {"shape": shape, "files": [name], "since": "2016-01-01", "until": "2021-12-31"}
        write_settings(folder, {title: title for title in rows[0]}, people, grades=GRADES)
        loaded = Loaded(folder)
        assert not loaded.issues.action.str.endswith("set aside").any()
        codes = dict(loaded.rows("SELECT code, TRY_CAST(label AS INTEGER) FROM person_labels"))
        panels.append([(day, codes[person], *rest) for day, person, *rest in loaded.rows(PANEL)])
        assert [row[:4] for row in panels[-1]] == expected
    assert panels[0] == panels[1] == panels[2]


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-04",
        "2021/3/4 17:05",
        "4 March 2021",
        "Mar 4th, 2021",
        "04-Mar-21",
        "4. März 2021",
        "Thu, 04 Mar 2021 09:00:00 +0100",
        "44259",
        "44259.75",
    ],
)
def test_spellings_of_one_day(text):
    assert read_date(text).certain == date(2021, 3, 4)


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("hr_2021-06-30_v2", (6, 30)),
        ("staff20210630", (6, 30)),
        ("2021_Q1", (3, 31)),
        ("Headcount Feb 2021", (2, 28)),
        ("2021", (12, 31)),
        ("fy 2021.05", (5, 31)),
    ],
)
def test_dates_in_file_names(name, day):
    assert read_date(date_in_name(name)).certain == date(2021, *day)


def test_one_late_day_decides_the_whole_column(tmp_path):
    dates = load(tmp_path, "person,date\n1,03/04/2021\n1,25/04/2021").rows("SELECT date FROM private.dates ORDER BY 1")
    assert dates == [(date(2021, 4, 3),), (date(2021, 4, 25),)]


@pytest.mark.parametrize(
    ("second", "problem"),
    [("1,05/06/2021", "reads both day-first and month-first"), ("1,25/04/2021\n1,04/26/2021", "some dates are")],
)
def test_ambiguous_dates_are_refused_until_the_format_is_given(tmp_path, second, problem):
    content = f"person,date\n1,03/04/2021\n{second}"
    with pytest.raises(
        InputError, match=rf'(?s)people.csv, column "date": .*{problem}.*row 2: 03/04/2021.*people.date_format'
    ):
        load(tmp_path, content)
    assert load(tmp_path, content, date_format="%m/%d/%Y").rows("SELECT min(date) FROM private.dates") == [
        (date(2021, 3, 4),)
    ]


def test_numbers_that_read_both_ways_are_refused_until_the_mark_is_given(tmp_path):
    content, columns = "person;date;output\n1;2020;1.234", ("person", "date", "output")
    with pytest.raises(InputError, match=r"people\.decimal"):
        load(tmp_path, content, columns)
    assert load(tmp_path, content, columns, decimal=",").rows("SELECT output FROM private.people") == [(1234,)]


@pytest.mark.parametrize("pay", ["55k", "1,2,3", "12-15", "inf"])
def test_pay_that_is_not_a_plain_number_is_never_half_read(tmp_path, pay):
    loaded = load(tmp_path, f'person,date,salary\n1,2020,"{pay}"\n2,2020,5.5\n3,2020,7', ("person", "date", "salary"))
    assert loaded.rows("SELECT salary FROM private.people WHERE person = 0") == [(None,)]
    assert loaded.issues.row.tolist() == [2]


def test_many_files_with_dates_in_their_names_and_drifting_headers(tmp_path):
    (tmp_path / "staff 2019.csv").write_text("Employee ID,Pay\n1,10\n2,20")
    (tmp_path / "staff 2020.tsv").write_text("pay\temployee_id\n11\t1")
    (tmp_path / "staff 2021.csv").write_text("Worker ID;Annual Salary\n1;12")
    write_settings(tmp_path, {"person": "Employee ID", "salary": "Pay"}, {"files": ["staff *"]})
    loaded = Loaded(tmp_path)
    assert loaded.rows("SELECT year(date), sum(salary) FROM private.people GROUP BY 1 ORDER BY 1") == [
        (2019, 30),
        (2020, 11),
        (2021, 12),
    ]
    assert '"Worker ID" was read instead' in " ".join(loaded.issues.reason)


@pytest.mark.parametrize("middle", ["", "\n", "9,2020,x,y\n", '9,"20\n20"\n'])
def test_the_direct_reader_gives_the_same_rows_and_row_numbers(tmp_path, monkeypatch, middle):
    content = "Title\nperson,date\n" + "".join(f"{n},2020\n" for n in range(100, 160)) + middle + "1,never\n2,2021\n\n"
    careful = load(tmp_path, content)
    monkeypatch.setattr(delimited, "DIRECT_FROM", 0)
    direct = load(tmp_path, content)
    assert direct.issues.equals(careful.issues) and direct.headcount.equals(careful.headcount)
    assert direct.issues.row.max() == 63 + middle.count("\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("person,date\n", "no rows under the header"),
        ("persn,date\n1,2020", 'there is no column "person", which people.columns.person names. Did you mean "persn"?'),
        ("person,date,Date \n1,2020,2021", None),
        ("person,date,date\n1,2020,2021", '2 columns are headed "date"'),
        ('person,date\n"1,2020\n2,2020\n3,2020\n', "row 2: a quotation mark is never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" * 20, "not a text file"),
        (b"PK\x03\x04broken", "is not a workbook"),
        (b"PAR1broken", "damaged"),
        ("person,date," + ",".join(map(str, range(limits.COLUMNS))), "more columns than the limit"),
        ("x" * 2 * limits.LINE_BYTES, "longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_files_are_refused_by_name(tmp_path, content, message):
    if message is None:  # an exact header wins over a near one
        assert load(tmp_path, content).rows("SELECT year(date) FROM private.dates") == [(2020,)]
        return
    with pytest.raises(InputError, match=r"people\.csv") as error:
        load(tmp_path, content)
    assert message in str(error.value)


def test_workbooks_beyond_the_limits_are_refused(tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "people.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["person", "date"])
        sheet.write(1_000_000, 16_000, "stray")
    with pytest.raises(InputError, match="spans 1,000,001 rows by 16,001 columns"):
        load(tmp_path, None, name="people.xlsx")
    with zipfile.ZipFile(tmp_path / "people.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 10_000)
    monkeypatch.setattr(limits, "WORKBOOK_EXPANDED_BYTES", 9_999)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load(tmp_path, None, name="people.xlsx")


def test_an_exponent_proves_the_decimal_mark(tmp_path):
    loaded = load(tmp_path, "person,date,salary\n1,2020,2.500E+04\n", ("person", "date", "salary"))
    assert loaded.rows("SELECT salary FROM private.people") == [(25_000,)]


def test_a_stray_byte_does_not_turn_unicode_into_a_code_page(tmp_path):
    rows = "".join(f"{person},2020,Réclamations\n" for person in range(9))
    with pytest.raises(InputError, match="not all in utf-8"):
        load(tmp_path, f"person,date,segment\n{rows}".encode() + b"9,2020,\xff\n", ("person", "date", "segment"))
