import pandas as pd
import pytest

from assets.fiscal import FiscalCalendar
from data.errors import InputError
from data.settings import load_settings
from data.store.folder import Project
from tests.support import write_settings

PEOPLE = "people: {shape: snapshots, files: [p.csv], columns: {person: id, date: d, grade: g}}\n"


def load(folder, text, encoding="utf-8"):
    (folder / "cadre.yaml").write_text(PEOPLE + text, encoding=encoding)
    return load_settings(Project(folder))


def test_names_stay_text_whatever_yaml_makes_of_them(tmp_path):
    assert load(tmp_path, "grades: [007, 1.10, no, 2020-01-01]").grade_names == ["007", "1.10", "no", "2020-01-01"]


@pytest.mark.parametrize("text", ["grades: {A: [x, y], B: z}", "grades: [{A: [x, y]}, {B: [z]}]"])
def test_a_mapping_merges_titles(tmp_path, text):
    assert load(tmp_path, text).grades == {"A": ("x", "y"), "B": ("z",)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding(tmp_path, encoding):
    assert load(tmp_path, "name: Société Générale", encoding).name == "Société Générale"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plans:\n  grades:\n    horizn: 5", 'line 4, plans.grades.horizn: unknown key. Did you mean "horizon"?'),
        ("plans: {grades: {horizon: 0}}", "plans.grades.horizon: should be greater than or equal to 1"),
        ("plans: {grades: {growth: {budget: 2%}}}", 'should be a plain number such as 1200 or 0.05, but it is "2%"'),
        ("grades: [A]\nplans: {grades: {max_promotion_share: {A: 2}}}", "max_promotion_share.A: should be less than"),
        ("grades: [Officer]\nplans: {grades: {productivity: {Oficer: 1}}}", 'Did you mean "Officer"?'),
        ("grades: [A, B]\nplans: {grades: {span: {B: 5}}}", '"B" needs both supervises and span'),
        ("grades: {A: [x], B: [X]}", "under both A and B"),
        ("period: week", "'year', 'quarter' or 'month'"),
        ("period: year\nperiod: month", 'line 3: "period" is also given on line 2'),
        ("format: 2", "reads format 1, not 2"),
        ("schedule: {timezone: Mars}", '"Mars" is not a time zone'),
        ("name: [unclosed", "not valid YAML"),
        ("name: " + "[" * 30 + "]" * 30, "nested deeper than the limit"),
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "expands to more than",
        ),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=r"cadre\.yaml") as error:
        load(tmp_path, text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("change", "awards"),
    [
        ({"04-01": 0.05}, [1.05, 1.05**2]),
        ({"2026-04-01": 0.05}, [1.05, 1.05 * 1.03]),
        ({"10-01": 0.02}, [1.03 * 1.02, (1.03 * 1.02) ** 2]),
        ({"replace": {"10-01": 0.02}}, [1.02, 1.02**2]),
        ({}, [1, 1]),
    ],
)
def test_a_scenario_merges_replaces_or_clears_a_mapping(tmp_path, change, awards):
    """The level of pay at the ends of 2026 and 2027."""
    base = {"money": {"pay_rises": {"04-01": 0.03}, "on_costs": 0.2}, "fixed": {"hires": {"all": 3}}}
    scenarios = {
        "other": {"plans": {"grades": {"money": {"pay_rises": change}, "fixed": {}}}},
        "same": {"plans": {"grades": {}}},
    }
    write_settings(tmp_path, {"person": "id"}, plans={"grades": base}, scenarios=scenarios)
    settings = load_settings(Project(tmp_path))
    plan = settings.for_scenario("other").plans.grades
    calendar = FiscalCalendar(settings, pd.to_datetime(["2025-12-31"]))
    ends = [calendar.end_of(2026), calendar.end_of(2027)]
    assert calendar.index(plan.money.pay_rises, ends[1]).since(calendar.today, ends, 0) == pytest.approx(awards)
    assert plan.fixed.hires == {} and plan.money.on_costs == 0.2
    assert settings.for_scenario("same").plans == settings.plans


def test_a_scenario_can_state_the_demand_that_the_base_forecasts_from_a_database(tmp_path):
    demand = {"database": "WORK", "query": "SELECT day, cases FROM work", "columns": {"date": "day", "volume": "cases"}}
    write_settings(tmp_path, {"person": "id"}, demand=demand, scenarios={"flat": {"demand": {"values": [500]}}})
    stated = load_settings(Project(tmp_path)).for_scenario("flat").demand
    assert stated.values == (500,) and not stated.database
