"""Rows that disagree, and payroll registers."""

import numpy as np
import pandas as pd
import pytest

from tests.data.inputs.test_meaning import SPAN, load, totals
from tests.support import Loaded, write_settings
from tests.tiers import cases


def warnings(loaded):
    return " ".join(loaded.issues.query("action == 'warning'").reason)


def messy_rows(random, shape):
    """Few people, days and values, so that many rows collide."""
    days = pd.to_datetime(["2017-03-01", "2018-06-01", "2018-12-31", "2019-12-31", "2020-06-30", "2020-12-31"])
    size, start = 150, random.integers(4, size=150)
    rows = {
        "person": random.integers(25, size=size),
        "hired": days[start],
        "left": days[np.minimum(start + random.integers(1, 4, size), 5)].where(random.random(size) < 0.5),
        "grade": random.choice(["A", "B", None], size, p=[0.5, 0.45, 0.05]),
        "segment": random.choice(["North", "South"], size),
        "salary": random.choice([30_000, 40_000, 50_000], size),
        "fte": random.choice([0.5, 1], size),
        "exit_reason": random.choice(["resigned", "dismissed", "retired", "transfer", None], size),
    }
    if shape != "roster":
        rows["date"] = days[[2, 3, 5]][random.integers(3, size=size)] if shape == "snapshots" else rows["hired"]
    return pd.DataFrame(rows)


@pytest.mark.parametrize("seed", cases(range(3), quick=[0]))
@pytest.mark.parametrize("shape", ["snapshots", "roster", "history"])
def test_shuffling_the_rows_changes_no_count(tmp_path, shape, seed):
    random, found = np.random.default_rng(seed), []
    rows = messy_rows(random, shape)
    write_settings(
        tmp_path, {name: name for name in rows}, SPAN | {"shape": shape, "max_bad_share": 1}, grades=["A", "B"]
    )
    for _ in range(2):
        rows.iloc[random.permutation(len(rows))].to_csv(tmp_path / "people.csv", index=False)
        loaded = Loaded(tmp_path)
        found.append(
            (
                loaded.headcount.to_csv(),
                loaded.cohorts.to_csv(),
                sorted(loaded.rows("FROM private.paid_spells"), key=str),
            )
        )
    assert found[0] == found[1]


CHANGES = ("1,2015-02-01,A,1", "1,2019-05-01,B,9", "1,2019-05-01,A,10", "2,2010-01-01,A,1")


def test_changes_on_one_day_follow_their_sequence(tmp_path):
    loaded = load(tmp_path, "history", "person,date,grade,sequence", *CHANGES)
    assert loaded.rows("SELECT max(grade) FROM private.people") == [(0,)] and not warnings(loaded)


def test_changes_that_nothing_puts_in_order_are_warned_of(tmp_path):
    loaded = load(tmp_path, "history", "person,date,grade", *(row.rpartition(",")[0] for row in CHANGES))
    assert "On 1 day, one person has changes that disagree" in warnings(loaded)


def split_jobs(first, second):
    whole = [f"{person},2021-12-31,North,60000" for person in range(5)]
    return whole + [
        f"{person},2021-12-31,{pay}" for person in range(5, 9) for pay in (f"North,{first}", f"South,{second}")
    ]


@pytest.mark.parametrize(
    ("pay", "options", "payroll", "is_warned"),
    [
        ((36_000, 24_000), {}, 9 * 60_000, False),
        ((60_000, 58_000), {}, 9 * 60_000, True),
        ((60_000, 58_000), {"several_rows": "versions"}, 9 * 60_000, False),
        ((60_000, 58_000), {"several_rows": "shares"}, 5 * 60_000 + 4 * 118_000, False),
    ],
)
def test_shares_of_one_job_are_added_up_and_a_conflict_is_named(tmp_path, pay, options, payroll, is_warned):
    loaded = load(tmp_path, "snapshots", "person,date,segment,salary", *split_jobs(*pay), **options)
    assert loaded.rows("SELECT count(*), sum(salary) FROM private.people") == [(9, payroll)]
    assert ("people.several_rows" in warnings(loaded)) == is_warned


def test_a_status_that_says_gone_with_no_date_is_a_warning(tmp_path):
    rows = [*(f"{person},2010-01-01,,Active" for person in range(30)), "30,2010-01-01,,Terminated"]
    assert "says gone but there is no exit date" in warnings(
        load(tmp_path, "roster", "person,hired,left,status", *rows)
    )


def test_a_named_column_that_is_not_used_is_noted(tmp_path):
    (tmp_path / "people.csv").write_text("id,day,job\n1,2021-12-31,Clerk\n")
    write_settings(tmp_path, {"person": "id", "date": "day", "grade": "job"})
    assert 'column "job", which people.columns.grade names, is not used' in Loaded(tmp_path).issues.reason[0]


MONTHS = pd.date_range("2021-01-31", periods=8, freq="ME").strftime("%Y-%m-%d")
PAYMENTS = {
    "has a bonus": [100, 100, 100, 100, 100, 100, 100, 400],
    "is on unpaid leave": [100, 100, None, None, 100, 100, 100, 100],
    "leaves, and is paid off later": [100, 100, None, 30, None, None, None, None],
    "leaves early in a month": [100, 100, 100, 100, 100, 20, None, None],
    "leaves, and comes back": [100, None, None, None, None, None, 100, 100],
    "is paid off in the last run": [100, 100, 100, 100, 100, 100, None, 10],
    "starts": [None, None, None, 40, 100, 100, 100, 100],
}
REGISTER = [
    *(
        f"{who.replace(',', '')},{day},{pay}"
        for who, pays in PAYMENTS.items()
        for day, pay in zip(MONTHS, pays, strict=True)
        if pay
    ),
    "has a bonus,2021-03-12,55",  # between two runs
]


def test_a_register_counts_who_was_in_post_at_their_usual_pay(tmp_path):
    loaded = load(tmp_path, "snapshots", "person,date,salary", *REGISTER, payroll_register=True, pay_basis="monthly")
    assert totals(loaded) == [6, 5, 4, 5, 5, 4, 4, 4] and totals(loaded, "exits")[1:] == [1, 1, 0, 0, 1, 1, 0]
    assert loaded.rows("SELECT DISTINCT salary FROM private.people") == [(1200,)]


def test_snapshots_with_last_payments_are_told_the_setting(tmp_path):
    assert "people.payroll_register" in warnings(load(tmp_path, "snapshots", "person,date,salary", *REGISTER[:-1]))
