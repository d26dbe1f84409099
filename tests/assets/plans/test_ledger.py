"""The ledger against a payroll that is reckoned day by day."""

import copy
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import yaml

from data.tables import TABLES
from data.tables.privacy import publishable
from tests.day_by_day import FIRST_DAY, MONEY, STARTING_PAY, Firm, days
from tests.reusing import Direct

TODAY = date(2025, 12, 31)


def read(folder, firm, shape="snapshots", year_starts=1, **plan):
    plan = {"horizon": 4, "sweeps": False, "known_moves": True, "money": MONEY} | plan
    settings = firm.write(folder, TODAY, shape) | {"year_starts": year_starts, "plans": {"grades": plan}}
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings))
    return Direct(folder)


def lived(**options):
    return Firm(**options).live(FIRST_DAY + timedelta(1), TODAY).known_on(TODAY)


@pytest.mark.parametrize("shape", ["snapshots", pytest.param("history", marks=pytest.mark.thorough), "roster"])
def test_a_closed_year_is_the_payrolls_to_the_unit(tmp_path, shape):
    """A roster shows no promotions. The fiscal year starts in October, and every year that the records cover is there."""
    firm = lived(promotes=shape != "roster")
    found = read(tmp_path, firm, shape, year_starts=10)
    true = firm.costs(date(2024, 10, 1), date(2025, 9, 30))
    ledger = found.read("plans.ledger").query("option == 'plan' and year == 2025")
    cells = ledger.query("segment != 'all' and family != 'all'").groupby(["segment", "family", "kind"]).amount.sum()
    assert cells.to_dict() == pytest.approx(true[true > 0].to_dict(), abs=0.5)
    years = found.read("plans.years").query("option == 'plan'").set_index("year")
    assert years.index.tolist() == [2023, 2024, 2025, 2026] and years.severance.sum() > 0
    assert years.cost[2025] == years.spent[2025] == pytest.approx(true.sum(), abs=0.5)
    for _, steps in found.read("plans.bridges").groupby(["measure", "year"]):
        assert steps.amount.iloc[:-1].sum() == pytest.approx(steps.amount.iloc[-1], abs=1e-3)
    closing = found.read("plans.bridges").query("step == 'closing' and year == 2025").amount.item()
    assert closing == sum(person.is_in_post(date(2025, 9, 30)) for person in firm.people)


def with_known_moves(firm, starters_pay=1.8):
    """Six dear starters in February, and the three best paid clerks' notices for April."""
    for _ in range(6):
        firm.hire("Carer", date(2026, 2, 10), starters_pay).department = "North"
    for person in sorted(firm.in_post(TODAY, "Clerk"), key=lambda each: -each.job(TODAY)[1])[:3]:
        person.left = date(2026, 4, 20)
    return firm


def followed(firm, plan, seed):
    """The firm after it has made the plan's moves on random days, while people leave at the plan's own rates."""
    firm = copy.deepcopy(firm)
    firm.random.seed(seed)
    start = TODAY
    for end, rows in plan.groupby("date"):
        within, start = list(days(start + timedelta(1), end.date())), end.date()
        for row in rows.itertuples():
            staff = firm.in_post(within[0] - timedelta(1), row.grade)
            for person in staff:
                if firm.random.random() < (row.exits - row.known_exits) / len(staff):
                    person.left = firm.random.choice(within)
            for person in firm.random.sample([each for each in staff if not each.left], round(row.dismissals)):
                person.left, person.dismissed = firm.random.choice(within[:-1]), True
            for _ in range(round(row.hires - row.known_hires)):
                firm.hire(row.grade, firm.random.choice(within))
            for _ in range(round(row.promotions)):
                firm.promote(firm.random.choice(within))
    return firm


@pytest.mark.thorough
def test_an_open_year_is_the_mean_of_the_payrolls_that_follow_the_plan(tmp_path):
    firm = with_known_moves(lived())
    found = read(tmp_path, firm, fixed={"dismissals": {"Clerk": [0, 0, 2]}})
    plan = found.read("plans.grades").query("segment == 'all'")
    firm.people = [person for person in firm.people if not person.left or person.left >= TODAY]
    runs = pd.DataFrame(
        followed(firm, plan, seed).costs(date(2026, 1, 1), date(2026, 12, 31)).groupby(level=2).sum()
        for seed in range(12)
    )
    ledger = found.read("plans.ledger").query("option == 'plan' and year == 2026")
    whole = ledger.query("segment == 'all' and family == 'all'").groupby("kind").amount.sum()
    error = 3 * runs.std() / np.sqrt(len(runs)) + 0.002 * runs.mean()
    assert len(whole) == 6 and ((whole - runs.mean()).abs() <= error).all(), pd.concat(
        [whole, runs.mean(), error], axis=1
    )
    parts = ledger.query("segment != 'all' and family != 'all'").groupby("kind").amount.sum()
    assert parts.to_dict() == pytest.approx(whole.to_dict(), abs=1)


def test_a_budget_counts_what_the_ledger_does(tmp_path):
    found = read(tmp_path, with_known_moves(lived()), year_starts=10, money=MONEY | {"budgets": {2026: 9e6, 2027: 9e6}})
    years = found.read("plans.years").query("option == 'plan' and year > 2025")
    counted = found.read("plans.risk").query("target == 'fiscal year'").expected
    # The ledger has whole hires, where the budget's count has the expected fraction of short stays.
    assert counted.drop_duplicates().tolist() == pytest.approx(years.cost.tolist(), rel=1e-3)
    assert "beyond the horizon" in set(found.read("plans.ledger").stage)


def test_signed_starters_cost_their_own_pay_in_their_own_department(tmp_path):
    """Six starters on 10 February work 19/28 + 1 months of the quarter, each at 30,000 * 1.03 ** 4 more."""
    pay = {}
    for factor in (1, 2):
        ledger = read(tmp_path, with_known_moves(lived(), factor)).read("plans.ledger")
        first = ledger.query("option == 'plan' and kind == 'pay' and family == 'all' and stage == 'planned'")
        pay[factor] = first.groupby("segment").amount.first()
    more = 6 * STARTING_PAY["Carer"] * 1.03**4 * (1 + 19 / 28) / 12
    assert (pay[2] - pay[1]).to_dict() == pytest.approx({"all": more, "North": more, "South": 0}, abs=0.02 * more)


def test_one_starters_pay_is_withheld_where_it_would_show(tmp_path):
    firm = lived()
    for person in firm.people:
        person.department = "North" if person.jobs[0][1] == "Clerk" else person.department
    firm.hire("Clerk", date(2026, 1, 1), 3).department = "South"
    found = read(tmp_path, firm)
    found.read("plans.ledger")
    ledger, plan = (found.db.execute(publishable(TABLES[name], 5)).df() for name in ("plans.ledger", "plans.grades"))
    own = ledger.query("segment == 'South' and family == 'Office' and kind in ('pay', 'bonus', 'on-costs', 'benefits')")
    assert len(own) and own.amount.isna().all() and own.amount_today.isna().all()
    assert plan.query("segment == 'South' and grade == 'Clerk'").cost.isna().all()
    assert ledger.query("segment == 'all' and family == 'all'").amount.notna().all()
