"""The published page and workbook: in a real browser, with awkward names, and with small groups."""

import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from tests.support import cadre, publish, published, query, small_firm

GRADES = {"Associate": "<script>alert(1)</script>", "Specialist": "=1+1", "Team lead": "'; drop", "Manager": "$a$ & co"}
DEPARTMENTS = {"Claims": "<img src=x onerror=alert(1)>", "Customer service": "@SUM(A1)", "Underwriting": "all"}
LONE_PAY = 987_654


def awkward(rows):
    """One person is the whole of the top grade, and of a department."""
    rows = rows.assign(
        grade=rows.grade.replace("Manager", "Team lead"), department=rows.department.replace(DEPARTMENTS)
    )
    lone = rows.employee_id == rows.employee_id.value_counts().index[0]
    rows.loc[lone, ["grade", "department", "salary"]] = ["Manager", "Board", LONE_PAY]
    return rows.assign(grade=rows.grade.map(GRADES))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("it's [odd]")
    lone_frontline = {
        "estimation": {"frontline": GRADES["Manager"]},
        "demand": {"values": 2},
        "plans": {"hiring": {"hire_cost": 1, "outsourcing_cost": 1e7, "capacity": 1}, "valuation": {"hire_cost": 1}},
    }
    named = {"grades": list(GRADES.values()), "columns": {"segment": "department"}, "name": "<b>Firm"}
    small_firm(folder, edit=awkward, **named, **lone_frontline)
    publish(folder, draws_charts=True, backtests=True)
    return folder


def opened(browser, folder, width):
    page, trouble = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error.message))
    page.on("dialog", lambda dialog: trouble.append(dialog.dismiss() or "dialog"))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))
    page.goto((folder / "output" / "report.html").as_uri())
    return page, trouble


@pytest.mark.parametrize("width", [1280, 375])
def test_the_report_draws_offline_without_errors(browser, demo, width):
    page, trouble = opened(browser, demo, width)
    drawn = page.eval_on_selector_all(
        "figure",
        "all => all.map(f => [f.querySelector('svg').getBoundingClientRect().width, f.querySelectorAll('svg *').length])",
    )
    assert len(drawn) > 20 and all(across > 250 and paths > 3 for across, paths in drawn)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert not any("\u0370" <= letter <= "\u03ff" for letter in page.inner_text("body"))
    assert not trouble


def test_names_stay_text_in_the_page(browser, hostile):
    page, trouble = opened(browser, hostile, 1280)
    text = page.inner_text("body")
    assert all(name in text for name in (*GRADES.values(), *DEPARTMENTS.values(), "<b>Firm"))
    assert not trouble and not page.query_selector_all("script, img")


def test_names_stay_text_in_the_workbook_and_in_sql(hostile):
    path = hostile / "output" / "plan.xlsx"
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Hiring and promotion").to_python()
    assert {row[rows[0].index("Grade")] for row in rows[1:]} == set(GRADES.values())
    assert all(isinstance(row[rows[0].index("Hires")], float) for row in rows[1:])
    with zipfile.ZipFile(path) as book:
        formulas = [each for name in book.namelist() for each in re.findall(rb"<f>(.*?)</f>", book.read(name))]
    # The only formulas are the draft's totals, which hold cells and numbers alone.
    assert formulas and all(re.fullmatch(rb"(IF|ISNUMBER|SUM|[A-Q]\d+|[\d.,:()*/+-])+", each) for each in formulas)
    assert set(query(hostile, "FROM plans.grades").grade) == set(GRADES.values())
    assert "<script>alert(1)</script>" in cadre("sql", hostile, "SELECT DISTINCT grade FROM hr.headcount").stdout
    assert (
        query(hostile, "SELECT sum(people) AS n FROM hr.headcount WHERE segment = 'all' GROUP BY date").n.max() == 300
    )


def test_one_persons_pay_is_in_no_published_file(hostile):
    assert query(hostile, "FROM meta.models WHERE model IN ('hiring', 'valuation')").reason.str.contains("reveal").all()
    wages = query(hostile, "FROM estimates.wages")
    assert wages.base[wages.people < 5].isna().all() and wages.base[wages.people >= 5].notna().all()
    for name, rows in published(hostile).items():
        assert not (rows.select_dtypes(float) / LONE_PAY - 1).abs().lt(1e-4).any(axis=None), name
        assert str(LONE_PAY) not in rows.to_csv(), name
    book = CalamineWorkbook.from_path(hostile / "output" / "plan.xlsx")
    cells = str([book.get_sheet_by_name(name).to_python() for name in book.sheet_names])
    assert str(LONE_PAY) not in cells and f"{LONE_PAY:,}" not in (hostile / "output" / "report.html").read_text()


def test_the_brief_prints_on_two_pages_and_the_appendix_only_if_asked(browser, demo):
    page, _ = opened(browser, demo, 1280)
    page.evaluate("document.body.style.fontFamily = 'DejaVu Sans'")  # the widest of the usual fonts

    def pages(paper="A4"):
        return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))

    brief = page.inner_text("#brief")
    assert pages() == pages("Letter") == 2
    assert len(brief.split()) < 500 and "risk index" not in page.inner_text("body").lower()
    page.check("#print-all")
    assert pages() > 10
