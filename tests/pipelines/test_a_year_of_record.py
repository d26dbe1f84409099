"""A draft is adopted, and the firm follows it for a year while nobody edits anything."""

import shutil
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest
import yaml

from data.store.adoption import adopt
from data.store.folder import Project
from tests.day_by_day import FIRST_DAY, MONEY, Firm, days
from tests.support import publish, published

pytestmark = pytest.mark.thorough  # test_plan_of_record.py adopts and tracks a plan in `make test`

START = date(2024, 12, 31)
PLAN = {"horizon": 5, "sweeps": False, "segments": "none", "known_moves": True, "time_to_hire": 2, "money": MONEY}
CAUSES = ["from_exits", "from_hiring", "from_promotions", "from_pay"]


def run(folder, firm, today, **plan):
    settings = firm.known_on(today).write(folder, today) | {"plans": {"grades": PLAN | plan}}
    del settings["people"]["columns"]["segment"]
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings))
    summary = publish(folder)
    assert not summary.failed_solves
    return published(folder) | {"headlines": " ".join(summary.headlines)}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    """What each run published: the draft's, and then each quarter's. The firm promotes six more than planned in the last."""
    folder = tmp_path_factory.mktemp("year")
    firm = Firm().live(FIRST_DAY + timedelta(1), START).known_on(START)
    run(folder, firm, START)
    shutil.copyfile(Project(folder).workbook, folder / "draft.xlsx")
    book = openpyxl.load_workbook(folder / "draft.xlsx")
    for row in book["Your plan"].iter_rows(min_row=2):
        if row[1].value == "Carer":  # as Cadre advises; the other grades are left to it
            row[2].value = row[5].value
    book.save(folder / "draft.xlsx")
    runs = [run(folder, firm, START, fixed="draft.xlsx")]
    adopt(Project(folder), "base", None, "Budget <2025>")
    today = START
    for end, rows in list(runs[0]["plans.grades"].groupby("date"))[:4]:
        within, today = list(days(today + timedelta(1), end.date())), end.date()
        for row in rows.itertuples():
            for _ in range(round(row.hires)):
                firm.hire(row.grade, firm.random.choice(within))
            for _ in range(round(row.promotions) + 6 * (row.grade == "Senior carer" and today.month == 12)):
                firm.promote(within[45])
        firm.promotes = False
        firm.live(within[0], today, hires=False)
        runs.append(run(folder, firm, today, fixed="draft.xlsx"))
    runs[-1]["report"] = Project(folder).report.read_text()
    return runs


def test_pins_that_time_has_overtaken_are_kept_and_reported(year):
    draft = year[0]["plans.pins"].set_index("date")["count"]
    assert len(draft) == 5 and draft.iloc[:2].sum() == 0 and draft.iloc[2] > 0
    assert "Your draft draft.xlsx pins 5 figures in the base plan" in year[0]["headlines"]
    for quarter, later in enumerate(year[1:], 1):
        assert later["plans.pins"].set_index("date")["count"].to_dict() == draft.iloc[quarter:].to_dict()
    assert "pins 1 figure in the base plan" in year[4]["report"].partition("What changed")[2]


def test_the_vacancies_that_the_plan_of_record_advised_are_not_opened_twice(year):
    advised = year[0]["plans.grades"].set_index(["date", "grade"]).hires["2025-09-30"]
    vacancies = year[1]["plans.vacancies"].set_index(["date", "grade"]).loc["2025-09-30"]
    assert advised["Clerk"] > 0 and vacancies.already_open.to_dict() == advised.to_dict()
    assert not vacancies.to_open.any()


def test_the_variances_add_up_and_name_their_cause(year):
    rows = year[4]["backtest.adopted"].set_index(["measure", "date"])
    for measure in ("people", "payroll", "cost"):
        own = rows.loc[measure]
        assert len(own) == 4 and own[CAUSES].sum(axis=1).tolist() == pytest.approx((own.actual - own.planned).tolist())
    payroll, cost = rows.loc["payroll"].iloc[-1], rows.loc["cost"].iloc[-1]
    # Six more promotions, each worth about 12,000 * 1.03 ** 4 a year, in place of six carers.
    assert payroll.from_promotions == pytest.approx(6 * 12_000 * 1.03**4 / 4, rel=0.15)
    assert abs(payroll.from_hiring) < 1 and abs(cost.from_pay) < 0.005 * cost.actual
    spent = year[4]["plans.years"].query("option == 'plan' and year == 2025").spent.item()
    assert cost.actual == pytest.approx(spent) == year[4]["backtest.adopted_years"].spent[0]
    assert cost.planned == pytest.approx(year[0]["plans.years"].query("option == 'plan' and year == 2025").cost.item())
    assert "Budget &lt;2025&gt;" in year[4]["report"]


def test_no_closed_period_moves(year):
    def closed(tables, name, columns, until):
        rows = tables[name].query("option == 'plan'") if name == "plans.ledger" else tables[name]
        return rows[rows.date <= until][columns].reset_index(drop=True)

    for earlier in year[:-1]:
        until = earlier["hr.headcount"].date.max()
        for name, columns in (
            ("plans.ledger", ["family", "date", "year", "kind", "amount"]),
            ("backtest.adopted", ["date", "measure", "planned", "actual", *CAUSES]),
        ):
            then, now = (closed(tables, name, columns, until) for tables in (earlier, year[-1]))
            pd.testing.assert_frame_equal(then, now, rtol=0, atol=0.011)
