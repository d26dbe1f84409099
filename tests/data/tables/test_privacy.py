import duckdb
import numpy as np
import pandas as pd
import pytest

from data.tables import PUBLISHED
from data.tables.privacy import publishable
from data.tables.schema import heads, pay, ratio, table
from models.estimation.people_known import banded_means, fewest_people_known, people_behind_total
from models.estimation.skills import people_behind_wages


def test_a_figure_is_shown_only_with_a_count_of_enough_people_or_of_nobody():
    db, rows = duckdb.connect(), pd.DataFrame({"bonus": 9.0, "pay_known": pd.array([None, 0, 1, 4, 5])})
    db.from_df(rows).create("new")
    shown = db.execute(publishable(table("new", "", pay("bonus", "Money")), 5)).df()
    assert shown.bonus.notna().tolist() == [False, True, False, False, True]


@pytest.mark.parametrize("declare", [heads, ratio])
@pytest.mark.parametrize(
    ("name", "meaning"), [("mean_salary", "The mean"), ("award", "Money a year"), ("sold", "Units")]
)
def test_pay_or_output_cannot_be_declared_as_something_else(declare, name, meaning):
    with pytest.raises(TypeError):
        declare(name, meaning)


def test_every_private_column_is_published_with_its_count():
    needed = [(each, column.count_column) for each in PUBLISHED for column in each.columns if column.count_column]
    assert len(needed) > 50 and all(count in each.column_names for each, count in needed)


def test_counts_carry_into_totals_bands_and_premiums():
    assert fewest_people_known([0, 7], 3) == 3 and fewest_people_known([0, 0]) == 0
    assert people_behind_total([40, 10], [40, 10]) == 50
    assert people_behind_total([8, 1], [1, 1]) == 1  # eight ninths of the total is one person's pay
    assert people_behind_total([52, 8], [52, 1]) == 7
    assert people_behind_total([1, 99], [1, 0]) == 1  # a stated figure hides nobody
    means, known = banded_means(np.array([50.0, 30, 40, 100]), np.array([5.0, 3, 2, 1]), 5)
    assert means == pytest.approx([10, *[170 / 6] * 3]) and known == 5
    assert people_behind_wages(np.array([[0], [1]]), np.array([1.0, 99])).tolist() == [
        1,
        1,
    ]  # all but one hold the skill
