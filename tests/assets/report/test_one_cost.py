"""Every cost that the demo's brief, page and workbook show is a sum of the ledger."""

import re

import openpyxl
import pytest

from data import words
from data.store.folder import Project
from pipelines.explore.form import Form
from pipelines.explore.session import Session
from tests.support import query

AMOUNT = re.compile(r"\$([\d,]+(?:\.(\d+))?)( million)?")
WHOLE = "FROM plans.ledger WHERE scenario = 'base' AND segment = 'all' AND family = 'all'"


def says(text, amount):
    """Whether some text is an amount, to the figures that it shows."""
    number, decimals, million = AMOUNT.fullmatch(text).groups()
    unit = 1e6 if million else 1
    return abs(float(number.replace(",", "")) * unit - amount) <= 0.501 * unit / 10 ** len(decimals or "")


@pytest.fixture(scope="module")
def planned(demo):
    return query(demo, f"{WHOLE} AND stage = 'planned'")


def test_the_brief(demo, planned):
    page = Project(demo).report.read_text()
    shown = [found[0] for found in AMOUNT.finditer(page[page.index('id="brief"') : page.index('id="print-all"')])]
    by_kind, by_option = (
        planned.groupby(["kind", "option"], sort=False).amount.sum(),
        planned.groupby("option").amount.sum(),
    )
    year = query(demo, f"{WHOLE} AND option = 'plan' AND year = 2026 AND in_budget").amount.sum()
    [budget] = query(demo, "SELECT DISTINCT budget FROM plans.years WHERE year = 2026").budget
    savings, saving = (
        query(demo, "FROM plans.savings WHERE scenario = 'base'").saving,
        by_option["usual"] - by_option["plan"],
    )
    payroll = query(demo, "FROM plans.risk WHERE scenario = 'base' AND segment = 'all' AND target = 'budget'")
    payroll = payroll.loc[payroll.expected.idxmax()]  # no period has a chance of a miss, so the tightest is shown
    today = query(demo, "SELECT sum(payroll) / 4 AS pay FROM hr.payroll GROUP BY date ORDER BY date").pay.iloc[-1]
    expected = [
        by_kind["overtime", "plan"] / 6,
        *(budget, year, today, payroll.goal, payroll.expected),
        *(by_option["plan"], saving, *savings),
        *(by_kind[kind, option] for kind in planned.kind.unique() for option in ("plan", "usual")),
        *(by_option["plan"], by_option["usual"]),
    ]
    assert len(shown) == len(expected) and all(map(says, shown, expected)), list(zip(shown, expected, strict=False))
    assert len(savings) == 2 and savings.sum() == pytest.approx(saving)


def test_the_page(demo, planned):
    view, own = Session(Project(demo)).plan(Form()), planned[planned.option == "plan"]
    [tile] = [each for each in view["tiles"] if each["label"] == "Cost in all"]
    [chart] = [each for each in view["charts"] if each["title"].startswith("Cost in all")]
    assert says(tile["value"], own.amount.sum())
    assert chart["own"]["values"] == pytest.approx(own.groupby("date").amount.sum().tolist())
    assert len(view["costs"]) == 6
    assert all(says(cost, own.amount[own.kind == kind.lower()].sum()) for kind, cost, _, _ in view["costs"])


def test_the_workbook(demo, planned):
    book, own = (
        openpyxl.load_workbook(Project(demo).workbook, read_only=True, data_only=True),
        planned.query("option == 'plan'"),
    )

    def base_rows(title):
        header, *rows = book[title].values
        rows = [dict(zip(header, row, strict=True)) for row in rows]
        return [row for row in rows if (row["Scenario"], row["Segment"], row["Option"]) == ("base", "all", "plan")]

    entries = [row["Amount"] for row in base_rows("Ledger") if (row["Family"], row["Stage"]) == ("all", "planned")]
    assert entries == pytest.approx(own.amount.tolist())
    assert sum(row["Cost of the day"] for row in base_rows("Costs")) == pytest.approx(own.amount.sum())
    years = query(demo, f"{WHOLE} AND option = 'plan' AND in_budget").groupby("year").amount.sum()
    assert {row["Year"]: row["Cost"] for row in base_rows("Fiscal years")} == pytest.approx(years[:-1].to_dict())
    header, *rows = book["Your plan"].values
    assert "How to use this sheet" in header and not any(cell for row in rows for cell in row[2:5])
    totals = [row[13] for row in rows if isinstance(row[13], float)]
    assert totals == pytest.approx([*own.groupby("date").amount.sum(), own.amount.sum()])


def test_amounts_that_round_alike_show_their_difference():
    def write(value):
        return words.money(value, "EUR")

    assert words.side_by_side([2_001_000, 2_003_500, 2_001_000], write) == [
        "€2.00 million",
        "€2.00 million (+€2,500)",
        "€2.00 million",
    ]
