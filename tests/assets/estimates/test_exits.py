"""The backtest scores the forecast that a run would have made, on the records' own dates."""

import numpy as np
import pandas as pd
import pytest
import yaml

from assets.estimates.exit_records import ExitRecords
from assets.report.track_record import accuracy_against_baseline
from data.example.firm import GRADES, Firm, snapshots
from data.example.steady_workforce import SteadyWorkforce
from data.settings.exceptional import Exceptional, is_exceptional
from data.store.folder import Project
from pipelines.check import check
from tests.reusing import Direct
from tests.support import planned, query, small_firm, write_settings

ORIGIN = "2024-12-31"
FORECAST = ["segment", "grade", "periods", "predicted", "low", "high", "naive", "naive_by_grade"]


def backtest_of(folder):
    direct = Direct(folder)
    return ExitRecords(direct.read("work.exposure"), direct.settings).start_backtest(
        direct.read("work.departures"), direct
    )()


def backtest(folder, rows, period="quarter", **columns):
    rows.to_csv(folder / "people.csv", index=False)
    columns |= {"person": "employee_id", "date": "as_of", "grade": "grade", "hired": "hire_date"}
    write_settings(folder, columns, period=period, grades=list(GRADES))
    return backtest_of(folder)


@pytest.fixture(scope="module")
def firm():
    rows = snapshots(Firm(people=300, quarters=8), seed=1)
    return rows.assign(born=rows.hire_date.dt.year - 22 - rows.employee_id.str[-1].astype(int) * 3)


def test_scrambling_everything_after_an_origin_leaves_its_forecast_unchanged(tmp_path, firm):
    random, later = np.random.default_rng(0), firm.as_of > ORIGIN
    scrambled = firm[later].apply(
        lambda column: column if column.name in ("as_of", "hire_date") else random.permutation(column)
    )
    before, after = (
        backtest(tmp_path, rows, segment="department", born="born").query(f"origin <= '{ORIGIN}'")
        for rows in (firm, pd.concat([firm[~later], scrambled.sample(frac=0.7, random_state=0)]))
    )
    pd.testing.assert_frame_equal(before[FORECAST], after[FORECAST])
    assert (
        before.periods.max() == 4 and before.segment.nunique() == 5 and after.actual.sum() > 1.5 * before.actual.sum()
    )


def test_a_run_on_records_cut_at_an_origin_gives_the_backtests_forecast(first, tmp_path):
    scored = backtest_of(small_firm(tmp_path, until="2025")).query(f"origin >= '{ORIGIN}'")
    published = query(first, "FROM estimates.exits WHERE date = '2025-12-31'")
    assert published.grade.tolist() == scored.grade.tolist() == [*GRADES, "all"]
    assert published[["mean", "low", "high"]].to_numpy() == pytest.approx(
        scored[["predicted", "low", "high"]].to_numpy()
    )


def test_what_happened_is_counted_among_those_in_post_at_the_origin(tmp_path, firm):
    rows = backtest(tmp_path, firm, period="year").query("grade == 'Associate'")
    here = [set(firm.employee_id[firm.as_of == day]) for day in (ORIGIN, "2025-12-31")]
    associates = here[0] & set(firm.employee_id[(firm.as_of == ORIGIN) & (firm.grade == "Associate")])
    assert rows.origin.tolist() == [pd.Timestamp(ORIGIN)] and rows.actual.item() == len(associates - here[1])


def test_service_and_age_are_counted_in_years(tmp_path):
    """On 2025-12-31, a hire of 2025-02-10 is in their fourth quarter, and 49 is read as 1949."""
    (tmp_path / "people.csv").write_text(
        "id,day,hired,born\n1,2025-12-31,2025-02-10,30/06/49\n2,2025-12-31,2015-11-01,\n"
    )
    write_settings(tmp_path, {"person": "id", "date": "day", "hired": "hired", "born": "born"}, period="month")
    rows = (direct := Direct(tmp_path)).read("work.exposure")
    assert rows.service.tolist() == [0.875, 10.5] and rows.age.fillna(0).tolist() == [76.5, 0]
    assert ExitRecords(rows, direct.settings).records.clock.tolist() == [2026]


def test_every_plan_takes_its_attrition_from_the_forecast(demo):
    base = "segment = 'all' AND scenario = 'base'"
    leaving = query(demo, "SELECT mean FROM estimates.exits WHERE segment = 'all' AND grade = 'all' ORDER BY date")[
        "mean"
    ][0]
    stayed = query(
        demo, f"SELECT sum(people - hires) AS n FROM plans.grades WHERE {base} GROUP BY date ORDER BY date"
    ).n[0]
    assert 1350 - stayed == pytest.approx(leaving, rel=1e-6)


def test_the_verdict_is_against_the_better_of_the_two_rules():
    rows = pd.DataFrame({"actual": [10.0], "predicted": 13.0, "naive": 20.0, "naive_by_grade": 11.0})
    assert "worse than a rate for each grade" in accuracy_against_baseline("In total", rows)
    assert "better than one flat rate" in accuracy_against_baseline("In total", rows.assign(naive_by_grade=30.0))


@pytest.mark.parametrize("columns", [(), ("born",)])
def test_with_no_hire_dates_a_steady_workforce_hires_as_many_in_its_fifth_year(tmp_path, columns):
    workforce = SteadyWorkforce()
    rows = workforce.snapshots(3, seed=11)
    rows.to_csv(tmp_path / "people.csv", index=False)
    write_settings(tmp_path, {name: name for name in ("person", "date", *columns)})
    assert planned(tmp_path).tables["plans.grades"].hires.iloc[4] == pytest.approx(
        workforce.hires_to_come(rows, 5)[-1], rel=0.1
    )


def test_one_wave_of_exits_is_pointed_out_is_not_believed_and_can_be_left_out(tmp_path):
    """Of 100 people, 10 leave in each of nine years and 60 in the tenth. That is 15 a year on average."""
    in_post, rows, random = list(range(100)), [], np.random.default_rng(0)
    hired = dict.fromkeys(in_post, "2005-06-01")
    for year, count in zip(range(2016, 2026), [10] * 9 + [60], strict=True):
        for place in random.choice(100, count, replace=False):
            rows.append((in_post[place], hired[in_post[place]], f"{year}-05-31"))
            in_post[place] = len(hired)
            hired[len(hired)] = f"{year}-06-01"
    rows += [(person, hired[person], "") for person in in_post]
    pd.DataFrame(rows, columns=["person", "hired", "left"]).to_csv(tmp_path / "people.csv", index=False)
    columns, people = (
        {name: name for name in ("person", "hired", "left")},
        {"shape": "roster", "since": 2015, "until": 2025},
    )
    write_settings(tmp_path, columns, people)
    [warning] = check(Project(tmp_path)).issues.query("action == 'warning'").reason
    assert planned(tmp_path).tables["plans.grades"].hires.iloc[-1] <= 18
    write_settings(tmp_path, columns, people, **yaml.safe_load(warning.partition("cadre.yaml: ")[2]))
    assert planned(tmp_path).tables["plans.grades"].hires.tolist() == pytest.approx([10] * 5, abs=2)
    assert "warning" not in set(check(Project(tmp_path)).issues.action)


def test_a_span_is_exceptional_for_the_periods_that_it_covers_by_more_than_a_few_days():
    ends = pd.date_range("2019-12-31", periods=6, freq="QE")
    spans = (Exceptional.model_validate({"from": "2020-03-29", "to": "2020-07-20", "for": "exits"}),)
    assert is_exceptional(spans, "exits", ends[:-1], ends[1:]).tolist() == [False, True, True, False, False]
    assert not is_exceptional(spans, "demand", ends[:-1], ends[1:]).any()
    whole_year = (Exceptional.model_validate({"from": 2020, "to": 2020}),)
    assert is_exceptional(whole_year, "output", ends[:-1], ends[1:]).tolist() == [True] * 4 + [False]
