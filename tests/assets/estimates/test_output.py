"""Output that moves with time, and people who differ in ability, in synthetic records."""

import numpy as np
import pandas as pd
import pytest

from tests.reusing import Direct
from tests.support import write_settings

YEARS = range(2014, 2026)


def learning(years):
    return 100 * (years + 1) / (years + 2)


def team(folder, people=1500, level=lambda year: 1, weak_leave=0.12, **settings):
    """Half of the starters do 70% of the usual and half 130%. An eighth or so of the abler leave each year."""
    random, frames = np.random.default_rng(0), []
    staff = pd.DataFrame({"person": [], "hired": [], "ability": []}, dtype=int)
    for year in range(1980, YEARS.stop):
        count = people - len(staff)
        joining = {
            "person": year * 10_000 + np.arange(count),
            "hired": year,
            "ability": random.choice([0.7, 1.3], count),
        }
        staff = pd.concat([staff, pd.DataFrame(joining)])
        output = level(year) * staff.ability * learning(year - staff.hired) * random.normal(1, 0.1, people)
        frames.append(
            staff.assign(date=year, output=output.round(1), hired=staff.hired.astype(str) + "-03-01", salary=1000)
        )
        staff = staff[random.random(people) >= np.where(staff.ability < 1, weak_leave, 0.12)]
    pd.concat(frames[-len(YEARS) :]).drop(columns="ability").to_csv(folder / "people.csv", index=False)
    write_settings(folder, {name: name for name in ("person", "date", "hired", "output", "salary")}, **settings)
    return Direct(folder), frames[-1].output.mean()


def credited(direct):
    """One person's output today, by each of the estimates that the models read."""
    levels, years = direct.read("estimates.learning"), direct.read("estimates.experience")
    by_time = np.average(
        direct.read("estimates.productivity").output, weights=direct.read("estimates.retention").people
    )
    by_years = [np.average(years[column], weights=years.people) for column in ("output", "one_persons_output")]
    return [by_time, np.average(levels.capacity, weights=levels.people), *by_years]


def test_where_the_weaker_leave_sooner_the_true_curve_is_recovered_and_plans_use_those_who_remain(tmp_path):
    direct, today = team(tmp_path, weak_leave=0.4)
    curve = direct.read("estimates.learning_curve").head(12)
    assert curve[curve.chosen[0]].to_numpy() == pytest.approx(learning(np.arange(12)), rel=0.05)
    assert curve.remaining[10] == pytest.approx(1.29 * learning(10), rel=0.05)
    assert credited(direct) == pytest.approx([today] * 4, rel=0.03)


def test_every_estimate_takes_todays_level_and_not_the_mean_of_all_history(tmp_path):
    direct, today = team(tmp_path, people=200, level=lambda year: 2 if year < 2022 else 1)
    assert credited(direct) == pytest.approx([today] * 4, rel=0.05)


def test_an_exceptional_years_output_is_left_out(tmp_path):
    spans = [{"from": 2025, "to": 2025, "for": "output"}]
    direct, today = team(tmp_path, people=200, level=lambda year: 0.5 if year == 2025 else 1, exceptional=spans)
    assert credited(direct) == pytest.approx([2 * today] * 4, rel=0.06)
