"""A demand for each job family, queues, absence and cover, from records to tables."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from assets.plans import hiring
from data.errors import InputError
from data.settings import load_settings
from data.settings.service import by_half_hour
from data.store.folder import Project
from models.queueing.week import Queue
from tests.reusing import Direct
from tests.support import cadre, change_settings, publish, published, query, small_firm
from tests.two_demands import Organisation

TEN_ERLANGS_A_YEAR = 10 * 20 * 24 * 365.25  # calls of 180 s
ERLANG = {"handle_seconds": 180, "answer_seconds": 20, "level": 0.8, "hours_a_week": 40, "shrinkage": 0.3}
COSTS = {"hire_cost": 1000, "outsourcing_cost": 100}


@pytest.fixture(scope="module")
def two_demands(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two")
    Organisation(folder)
    publish(folder)
    return folder


@pytest.fixture
def copy(two_demands, tmp_path):
    return shutil.copytree(two_demands, tmp_path / "copy")


def jobs_of(folder):
    return {job.family: job for job in hiring.MODEL.prepare(Direct(folder).case(hiring.MODEL))}


def base(rows):
    return rows[(rows.scenario == "base") & (rows.segment == "all")]


def test_ten_erlangs_round_the_clock_need_84_people(tmp_path):
    """14 agents * 168 hours / (40 hours * 0.7)."""
    small_firm(tmp_path, demand={"values": TEN_ERLANGS_A_YEAR}, plans={"hiring": COSTS | {"service": ERLANG}})
    job = jobs_of(tmp_path)["all"]
    assert job.queue_need.agent_hours[0] == 14 * 168 and job.queue_need.people[0] == pytest.approx(84)
    assert job.parameters.demand[0] / job.parameters.column("capacity") == pytest.approx(84)


def test_each_familys_need_is_its_establishment_and_payroll_follows(two_demands):
    tables = published(two_demands)
    planned = base(tables["plans.grades"]).pivot_table("people", "date", "family")
    needed = base(tables["plans.hiring"]).pivot_table("staff", "date", "family")
    assert list(needed) == ["Calls", "Claims"]
    assert (planned[list(needed)] - needed.loc[planned.index]).abs().max().max() < 1.5
    assert planned.Payroll.to_numpy() == pytest.approx((planned.Calls + planned.Claims) / 25, abs=1)
    assert needed.Claims.iloc[0] == pytest.approx(19_900 / (260 * 0.75), rel=0.05)


def test_cover_is_in_the_ledger_and_the_report(two_demands):
    tables = published(two_demands)
    cover, ledger = base(tables["plans.cover"]), base(tables["plans.ledger"]).query("option == 'plan'")
    for kind in ("overtime", "outsourcing"):
        booked = ledger[ledger.kind == kind].groupby("family").amount_today.sum()
        own = cover.groupby("family")[f"{kind}_cost"].sum()
        assert booked[own.index].to_numpy() == pytest.approx(own.to_numpy(), abs=1)
        assert booked["all"] == pytest.approx(own.sum(), abs=1)
    claims = cover[cover.family == "Claims"]
    assert claims.outsourcing_cost.to_numpy() == pytest.approx(150 * claims.outsourced_units)
    report = (two_demands / "output" / "report.html").read_text()
    assert re.search(r"Calls: Demand needs \d+ people.*of calls to be answered in 20 seconds.*Claims: Demand", report)


def test_a_family_that_is_held_back_is_not_made_up_for_by_another(two_demands, copy):
    change_settings(copy, plans={"grades": {"outside_hires": {"Calls": 0}}})
    direct = Direct(copy)
    held, free = base(direct.read("plans.grades")), base(query(two_demands, "FROM plans.grades"))
    assert held.query("family == 'Claims'").people.to_numpy() == pytest.approx(
        free.query("family == 'Claims'").people, abs=1
    )
    last = base(direct.read("plans.cover")).query("family == 'Calls'").iloc[-1]
    # 62 erlangs need 69 agents for 50 hours, or 128 people. So each takes 3,750 calls a quarter off the agency, at 8 each.
    assert last.saving_from_one_more == pytest.approx(8 * 3750, rel=0.05) and last.cost_of_one_more < 8000
    assert base(direct.read("plans.service")).service_level.iloc[-1] < 0.1


def test_shrinkage_by_month_and_long_leave_by_hand(copy):
    winter = [0.1, 0.2, 0.3, *[0.4] * 9]
    change_settings(copy, plans={"hiring": {"families": {"Claims": {"shrinkage": winter, "long_leave": 0.05}}}})
    jobs = jobs_of(copy)
    claims, calls = jobs["Claims"], jobs["Calls"].queue_need
    each = claims.parameters.column("capacity")[0] * claims.capacity_factors[:2]
    assert each == pytest.approx([260 * 0.8 * 0.95, 260 * 0.6 * 0.95])
    agents = pd.read_csv(copy / "people.csv").query("job == 'Agent' and as_of > '2023'")
    away = (agents.status == "On leave").mean()
    assert away > 0.02 and calls.people[0] == pytest.approx(calls.agent_hours[0] / (37.5 * 0.75 * (1 - away)))


def test_recorded_output_already_allows_for_the_usual_shrinkage(tmp_path):
    plan = COSTS | {"shrinkage": 0.2}
    scenarios = {"sick": {"plans": {"hiring": {"shrinkage": 0.28}}}}
    small_firm(
        tmp_path,
        columns={"output": "cases_closed"},
        demand={"values": 1e5},
        plans={"hiring": plan},
        scenarios=scenarios,
    )
    direct = Direct(tmp_path)
    usual, sick = (hiring.MODEL.prepare(case)[0] for case in hiring.MODEL.cases(direct.case(hiring.MODEL)))
    recorded = direct.read("estimates.learning").capacity.to_numpy()
    assert usual.parameters.column("capacity") == pytest.approx(recorded)
    assert sick.parameters.column("capacity") == pytest.approx(0.9 * recorded)


def test_a_call_log_gives_the_week_the_handling_time_and_patience(tmp_path):
    random = np.random.default_rng(0)
    days = pd.bdate_range("2023-01-01", "2025-12-31").repeat(24)
    times = days + pd.to_timedelta(
        random.choice([9, 9, 9, 14], len(days)) * 3600 + random.integers(0, 1800, len(days)), "s"
    )
    patience, until_answered = random.exponential(90, len(days)), random.exponential(30, len(days))
    log = {
        "day": days.strftime("%Y-%m-%d"),
        "at": times.strftime("%I:%M:%S %p"),
        "talk": np.where(patience < until_answered, "", random.choice(["0:02:00", "4:00"], len(days))),
        "queued": np.minimum(patience, until_answered).round(2),
    }
    columns = {"date": "day", "time": "at", "handle_time": "talk", "wait_time": "queued"}
    demand = {"files": "log.csv", "count_rows": True, "columns": columns}
    small_firm(tmp_path, demand=demand, plans={"hiring": COSTS | {"service": {"level": 0.9}}})
    pd.DataFrame(log).to_csv(tmp_path / "log.csv", index=False)
    queue = jobs_of(tmp_path)["all"].queue_need.queue
    assert queue.shares == pytest.approx([0.15, 0.05] * 5, abs=0.01) and queue.interval_hours == 0.5
    assert queue.handle_seconds == pytest.approx(180, rel=0.02) and queue.patience_seconds == pytest.approx(
        90, rel=0.07
    )


def test_a_week_in_the_settings_runs_past_midnight():
    weights = by_half_hour({"Sat-Sun": {"23:00-00:30": 2}})
    assert np.flatnonzero(weights).tolist() == [0, 286, 287, 288, 334, 335] and max(weights) == 2


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ({"hiring": {"families": {"Cals": {}}}}, r'"Cals" is not one of the job families.*Calls'),
        ({"hiring": {"families": {"Calls": {"service": {"week": {"Mo-Fr": "8:00-9:00"}}}}}}, "like Sat or Mon-Fri"),
        ({"hiring": {"shrinkage": [0.1, 0.2]}}, "give one, or twelve"),
        ({"grades": {"establishment": {"ratios": {"Payroll": {"one_for": 5, "of": "Clerk"}}}}}, "has a ratio itself"),
    ],
)
def test_slips_in_the_settings_are_refused_with_a_remedy(copy, plans, message):
    change_settings(copy, plans=plans)
    with pytest.raises(InputError, match=message):
        load_settings(Project(copy))


def test_demand_for_an_unknown_family_is_refused_by_row(copy):
    with (copy / "work.csv").open("a") as file:
        file.write("2023-12-31,Sales,5\n")
    with pytest.raises(InputError, match=r'work.csv, row 42: the family "Sales" is not one of'):
        Direct(copy).read("work.volumes")


def test_demand_can_be_given_by_family_beside_stated_posts(copy):
    demand = {"files": None, "columns": None, "values": {"Claims": 23_400}}
    change_settings(copy, demand=demand, plans={"grades": {"establishment": {"grades": {"Calls": 175}}}})
    last = base(Direct(copy).read("plans.grades")).groupby("family").people.last()
    assert last.to_dict() == pytest.approx({"Calls": 175, "Claims": 120, "Payroll": 11.8}, abs=1.2)


@pytest.mark.served
def test_the_example_call_centre_runs_as_it_stands(tmp_path):
    assert cadre("init", tmp_path, "--example", "call-centre").returncode == 0
    done = cadre("run", tmp_path)
    assert done.returncode == 0 and "of calls to be answered in 20 seconds" in done.stdout
    levels = query(tmp_path, "SELECT scenario, avg(service_level) AS level FROM plans.service GROUP BY 1")
    levels = levels.set_index("scenario").level
    assert 0.8 < levels["base"] < levels["90 in 20"]


def followed(folder, seed, quarters):
    """For each stated 90% range of the next quarter, whether it held, when each quarter's advice is taken."""
    organisation, held = Organisation(folder, seed), []
    for _ in range(quarters):
        direct = Direct(folder)
        sizes, starters, forecast, service = (
            rows[rows.date == rows.date.min()].set_index("family")
            for rows in map(direct.read, ("plans.grades", "plans.hiring", "estimates.demand", "plans.service"))
        )
        hires, demand = organisation.move_on(sizes.people.to_dict())
        for family, units in demand.items():
            held.append(("demand", forecast.lower[family] <= units <= forecast.upper[family]))
            held.append(("hires", starters.hires_low[family] <= hires[family] <= starters.hires_high[family]))
        agents = organisation.snapshots[-1].query("job == 'Agent' and status == 'Active'")
        queue, calls = Queue(np.full(100, 0.01), 0.5, 300, 20, 0.8), demand["Calls"] / (365.25 / 28)
        cover = len(agents) * 37.5 * 0.75 / queue.hours_needed(calls)
        given = queue.service_curve(calls).at(np.clip(1, cover, 1.02 * cover)).service_level
        held.append(("service", service.service_level_low.item() <= given <= service.service_level_high.item()))
        held.append(("payroll", abs(sizes.people.Payroll - (sizes.people.Calls + sizes.people.Claims) / 25) <= 1))
    return pd.DataFrame(held, columns=["range", "held"])


@pytest.mark.served
def test_followed_period_by_period_it_keeps_to_its_ranges(tmp_path):
    assert (followed(tmp_path, seed=1, quarters=8).groupby("range").held.mean() >= 0.75).all()
