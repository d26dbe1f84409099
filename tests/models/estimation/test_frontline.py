import numpy as np
import pandas as pd

from data.inputs.people import frontline
from models.estimation import learning
from models.estimation.experience import estimate_experience
from models.estimation.learning_curve import estimate_learning_curve
from tests.sampling import assert_share, assert_within
from tests.support import Loaded, write_settings

CAPACITY, QUIT, LEARN = np.array([40, 70, 100]), np.array([0.2, 0.1, 0.05]), np.array([0.5, 0.25, 0])


def operation(folder, output_of):
    """Twelve years of 3,000 synthetic people who climb three levels at random."""
    random, frames = np.random.default_rng(0), []
    staff = pd.DataFrame({"id": [], "hired": [], "level": []}, dtype=int)
    for year in range(1990, 2022):
        joining = 3000 - len(staff)
        staff = pd.concat([staff, pd.DataFrame({"id": year * 10_000 + np.arange(joining), "hired": year, "level": 0})])
        output = output_of(staff.level.to_numpy(), year - staff.hired.to_numpy()) * random.normal(1, 0.05, len(staff))
        frames.append(
            staff.assign(date=year, output=output.round(1), hired=staff.hired.astype(str) + "-03-01", pay=1000)
        )
        staff = staff[random.random(len(staff)) >= QUIT[staff.level]]
        staff = staff.assign(level=staff.level + (random.random(len(staff)) < LEARN[staff.level]))
    pd.concat(frames[-12:]).to_csv(folder / "people.csv", index=False)
    write_settings(folder, {"person": "id", "date": "date", "hired": "hired", "output": "output", "salary": "pay"})
    db = Loaded(folder).db
    return frontline.by_service(db, [0]), frontline.by_output(db, [0])


def test_levels_are_recovered_from_output(tmp_path):
    _, moves = operation(tmp_path, lambda level, _: CAPACITY[level])
    table = learning.level_table(learning.from_output(moves, None), "output", 1)
    assert_within(
        table.capacity / CAPACITY, 1, 0.05 / np.sqrt(table.at_risk), allowance=0.001
    )  # the clusters' tails overlap
    assert_share(table.turnover, QUIT, table.at_risk)
    assert_share(table.learning, LEARN, table.at_risk * (1 - QUIT))
    assert table.people.sum() == 3000


def test_noise_is_not_taken_for_levels_and_a_true_learning_curve_is_chosen(tmp_path):
    service, _ = operation(tmp_path, lambda _, years: 100 * (years + 1) / (years + 3))
    curve = estimate_learning_curve(service, pd.DataFrame(), 1)
    assert curve.chosen[0] == "hyperbolic"
    assert_within(curve.hyperbolic * (curve.service + 3) / (curve.service + 1), 100, 5 / np.sqrt(curve.measured))
    assert learning.from_output(operation(tmp_path, lambda level, _: 50 + 0 * level)[1], None) is None


def test_output_that_falls_again_chooses_the_free_profile(tmp_path):
    service, _ = operation(tmp_path, lambda _, years: 100 - 50 * 0.5**years - 1.5 * years)
    curve = estimate_learning_curve(service, pd.DataFrame(), 1)
    assert curve.chosen[0] == "free"
    table = estimate_experience(service, curve, None, 1)
    assert_share(table.retention[[0, 15]], 1 - QUIT[[0, 2]], table.at_risk[[0, 15]])
    assert_within(
        table.output[[0, 5]] / [50, 90.9], 1, 0.05 / np.sqrt(table.at_risk[[0, 5]]), allowance=0.02
    )  # smoothing


def test_tenure_bands_stand_in_where_there_is_no_output(tmp_path):
    service, _ = operation(tmp_path, lambda level, _: CAPACITY[level])
    table = learning.level_table(learning.from_experience(service, pd.DataFrame(), None, "year", 1), "experience", 1)
    assert table.name.tolist() == ["Year 1", "Years 2 to 3", "After 3 years"]
    assert table.learning[0] == 1 and 0.4 < table.learning[1] < 0.5
