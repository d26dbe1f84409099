from itertools import cycle, product

import pandas as pd
import pytest

from data.errors import InputError
from data.inputs.onboarding import draft_settings
from data.settings import load_settings
from data.store.folder import Project
from pipelines.check import check
from tests.data.inputs.forms import GRADES, YEAR_ENDS, in_post, organisation, rows_in_shape
from tests.support import shared
from tests.tiers import cases

# The headers for person, date, hired, left, grade and salary.
VENDORS = {
    "Workday": (
        "Employee ID",
        "Effective Date",
        "Hire Date",
        "Termination Date",
        "Compensation Grade",
        "Total Base Pay Annualized - Amount",
    ),
    "SuccessFactors": (
        "person-id-external",
        "effective-start-date",
        "hireDate",
        "lastDateWorked",
        "pay-grade",
        "paycompvalue",
    ),
    "BambooHR": ("Employee #", "Job Information: Date", "Hire Date", "Termination Date", "Job Title", "Pay Rate"),
    "ADP": (
        "Associate ID",
        "Position Effective Date",
        "Hire/Rehire Date",
        "Termination Date",
        "Job Title Description",
        "Annual Salary",
    ),
    "Personio": ("Personalnummer", "Gültig ab", "Eintrittsdatum", "Austrittsdatum", "Position", "Festgehalt (EUR)"),
}
SHAPES = ("snapshots", "roster", "history")
FIELDS = ("person", "date", "hired", "left", "grade", "salary")


def headcounts(project):
    return check(project).headcount.groupby("date").people.sum()


@pytest.mark.parametrize(
    ("vendor", "shape"), cases(list(product(VENDORS, SHAPES)), quick=list(zip(VENDORS, cycle(SHAPES))))
)
def test_shape_columns_and_grade_order_are_guessed(tmp_path, vendor, shape):
    posts, headers = organisation(1), dict(zip(FIELDS, VENDORS[vendor], strict=True))
    pd.DataFrame(rows_in_shape(posts, shape)).rename(columns=headers).to_csv(tmp_path / "export.csv", index=False)
    said = draft_settings(Project(tmp_path), [tmp_path / "export.csv"])
    guessed = load_settings(Project(tmp_path))
    assert (guessed.people.shape, guessed.grade_names) == (shape, GRADES) and shape in said[0]
    assert headcounts(Project(tmp_path))[:6].tolist() == [len(in_post(posts, day)) for day in YEAR_ENDS]


def test_without_pay_moves_decide_the_order(tmp_path):
    for year, rows in {2019: "1,Z\n2,M\n3,A", 2020: "1,M\n2,A\n3,A"}.items():
        (tmp_path / f"staff-{year}.csv").write_text(f"Employee ID,Level\n{rows}")
    draft_settings(Project(tmp_path), sorted(tmp_path.glob("*.csv")))
    assert load_settings(Project(tmp_path)).grade_names == ["Z", "M", "A"]
    assert headcounts(Project(tmp_path)).tolist() == [3, 3]


def test_ambiguous_dates_are_left_for_the_user(tmp_path):
    (tmp_path / "a.csv").write_text("Employee ID,Hire Date\n1,03/04/2015\n2,05/06/2016")
    assert any("date_format" in line for line in draft_settings(Project(tmp_path), [tmp_path / "a.csv"]))
    with pytest.raises(InputError, match="date_format"):
        check(Project(tmp_path))


@pytest.mark.parametrize("name", ["hr_roster.csv", "hr_roster_resaved.csv"])
@pytest.mark.thorough
def test_the_public_rosters_give_their_known_headcounts(tmp_path, name):
    draft_settings(Project(tmp_path), [shared(f"data/{name}")])
    assert headcounts(Project(tmp_path))["2012":].tolist() == [138, 169, 216, 229, 221, 219, 207]


def test_demand_and_project_files_are_told_apart(tmp_path):
    draft_settings(
        Project(tmp_path), [shared(f"data/{name}.csv") for name in ("projects", "baltimore/people", "bank_calls")]
    )
    assert [remark.split(":")[0] for remark in check(Project(tmp_path)).remarks] == ["Demand", "Projects"]


def test_a_folder_of_snapshots_becomes_a_pattern(tmp_path):
    (tmp_path / "exports").mkdir()
    paths = [tmp_path / "exports" / f"staff_{year}.csv" for year in (2020, 2021, 2022)]
    for path in paths:
        path.write_text("Employee ID,Salary\n1,100\n2,200\n")
    draft_settings(Project(tmp_path), paths)
    assert load_settings(Project(tmp_path)).people.files == ("exports/*.csv",)
