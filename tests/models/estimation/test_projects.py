import numpy as np
import pytest

from data.example.firm import Firm, projects
from models.estimation.projects import SIGNIFICANCE, estimate_arrivals, fit_team_sizes
from tests.sampling import assert_within

SAMPLES = {
    "geometric": lambda random: random.geometric(0.2, 800),
    "shifted_poisson": lambda random: 1 + random.poisson(4, 800),
    "empirical": lambda random: random.choice([2, 9], 800),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_true_distribution_is_chosen(name):
    fits, chances = fit_team_sizes(SAMPLES[name](np.random.default_rng(0)))
    assert fits.distribution[fits.chosen].item() == name
    assert chances.probability.sum() == pytest.approx(1, abs=1e-5)


def test_the_example_firms_projects_are_recovered():
    firm = Firm()
    sample = projects(firm, 0, quarters=200)
    chosen = fit_team_sizes(sample.team_size.to_numpy())[0].query("chosen").iloc[0]
    assert (chosen.distribution, chosen.successes) == ("negative_binomial", 2)
    assert_within(chosen["mean"], firm.team_size, sample.team_size.sem())
    arrivals = estimate_arrivals((sample.start - sample.start.min()).dt.days.to_numpy() / 91.31)
    assert_within(arrivals["rate"] / firm.projects_a_quarter, 1, len(sample) ** -0.5)
    assert arrivals["p_value"] > SIGNIFICANCE


@pytest.mark.parametrize("times", [np.repeat(np.arange(8.0), 10) ** 1.2, np.sqrt(np.arange(100.0)), np.arange(80.0)])
def test_bursts_trends_and_timetables_are_not_poisson(times):
    assert estimate_arrivals(times)["p_value"] < SIGNIFICANCE


def test_the_first_project_is_no_arrival_where_it_starts_the_time_observed():
    """Eleven projects a period apart, watched for two periods after the last: ten arrivals in twelve periods."""
    assert estimate_arrivals(np.arange(11.0), until=12)["rate"] == pytest.approx(10 / 12)
