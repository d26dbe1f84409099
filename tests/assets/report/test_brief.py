import pandas as pd
import pytest

from assets.report.brief import _course_in_words
from assets.report.fiscal_years import fiscal_year_end


class Years(dict):
    def __init__(self, period):
        super().__init__({"plans.years": pd.DataFrame({"date": pd.to_datetime(["2020-06-30", "2021-06-30"])})})
        self.period = period


@pytest.mark.parametrize(
    ("period", "end", "year"),
    [("quarter", "2020-06-30", 2020), ("month", "2020-07-31", 2021), ("year", "2020-09-05", 2020)],
)
def test_a_budgets_risk_is_dated_by_the_year_in_which_its_period_starts(period, end, year):
    assert fiscal_year_end(Years(period), pd.Timestamp(end)) == pd.Timestamp(year, 6, 30)


@pytest.mark.parametrize(
    ("levels", "title"),
    [
        ([990, 1000], "stays at 1,000"),
        ([1050, 1100], "goes from 1,000 to 1,100"),
        ([920, 1030, 1001], "goes from 1,000 to 1,001, by way of 920"),
    ],
)
def test_the_headcounts_title_hides_no_dip(levels, title):
    assert _course_in_words(1000, levels) == f"Headcount {title}"
