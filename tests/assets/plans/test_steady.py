"""The steady plan from records."""

import numpy as np
import pandas as pd
import pytest

from tests.support import change_settings, planned, publish, query, small_firm, write_settings

COLUMNS = {name: name for name in ("person", "date", "grade", "hired", "segment")}


def feeder_firm():
    """Synthetic: each quarter Intake loses 8 of its 200 and sends 30 to Field, which loses 30 of its 400."""
    random, frames = np.random.default_rng(0), []
    staff = pd.DataFrame(
        {"person": range(600), "segment": np.repeat(["Intake", "Field"], [200, 400]), "hired": "2015-01-01"}
    )
    for day in pd.date_range("2022-12-31", "2025-12-31", freq="QE"):
        frames.append(staff.assign(date=day, grade="Agent"))
        intake, field = (random.permutation(staff.index[staff.segment == name]) for name in ("Intake", "Field"))
        staff.loc[intake[8:38], "segment"] = "Field"
        staff.loc[[*intake[:8], *field[:30]], ["person", "segment", "hired"]] = np.column_stack(
            [
                staff.person.max() + 1 + np.arange(38, dtype=object),
                ["Intake"] * 38,
                [str(day.date() + pd.Timedelta(days=40))] * 38,
            ]
        )
        staff["person"] = staff.person.astype(int)
    return pd.concat(frames)


def test_a_department_that_feeds_another_is_told_to_replace_its_transfers(tmp_path):
    feeder_firm().astype({"person": str}).to_csv(tmp_path / "people.csv", index=False)
    write_settings(tmp_path, COLUMNS, period="quarter", grades=["Agent"])
    plan = planned(tmp_path).tables["plans.grades"]
    hires = plan.groupby("segment").hires.mean()
    assert hires["Intake"] == pytest.approx(38, abs=3) and hires["Field"] < 3
    assert hires["all"] == pytest.approx(hires["Intake"] + hires["Field"])


def test_a_rosters_last_grade_is_not_read_as_its_grade_of_entry(tmp_path):
    """Everyone starts as a junior, and is a senior after four years."""
    random = np.random.default_rng(0)
    hired = pd.Timestamp("2025-12-31") - pd.to_timedelta(random.integers(0, 365 * 30, 3000), "D")
    left = hired + pd.to_timedelta(random.exponential(365 * 8, 3000).astype(int), "D")
    senior = (left.where(left < "2025-12-31", "2025-12-31") - hired).days > 365 * 4
    rows = {
        "person": range(3000),
        "hired": hired,
        "left": left.where(left < "2025-12-31"),
        "grade": np.where(senior, "Senior", "Junior"),
    }
    pd.DataFrame(rows).to_csv(tmp_path / "people.csv", index=False)
    people = {"shape": "roster", "since": "2015-12-31", "until": "2025-12-31"}
    write_settings(tmp_path, {name: name for name in rows}, people, grades=["Junior", "Senior"])
    seniors = planned(tmp_path).tables["plans.grades"].query("grade == 'Senior'")
    assert seniors.hires.sum() < 0.05 * seniors.promotions.sum()


def test_the_demos_departments_add_up_in_every_scenario(demo):
    sums = query(
        demo,
        """SELECT sum(IF(segment = 'all', 1, -1) * COLUMNS('^(people|hires|promotions|exits)$'))
        FROM plans.grades GROUP BY scenario, date, grade""",
    )
    assert len(sums) > 50 and sums.abs().max(axis=None) < 1e-4


def test_with_no_targets_the_report_does_not_speak_of_missing_them(folder):
    change_settings(folder, plans={"grades": {"growth": None, "mix": {"Associate": 0.5}}})
    publish(folder)
    page = (folder / "output" / "report.html").read_text()
    assert "No targets are stated" in page and "cannot" not in page
    assert all(words in page for words in ("Carry on as usual", "Fill up to", "Who is promoted"))
    end = query(folder, "FROM plans.grades QUALIFY date = max(date) OVER ()")
    assert end.people.sum() == pytest.approx(294, rel=0.02) and end.people[0] / end.people.sum() == pytest.approx(
        0.5, abs=0.01
    )


def test_a_wide_margin_under_a_ceiling_is_explained(tmp_path):
    outcome = planned(small_firm(tmp_path, plan={"growth": {"headcount": 0}}))
    margin = 300 - outcome.tables["plans.risk"].query("target == 'headcount'").expected.min()
    assert (
        f"because of the headcount ceiling. The margin for 90% confidence accounts for {margin:.0f} of"
        in outcome.reason
    )
