"""What `cadre check` says about ceilings, renamed departments and mistaken names."""

import json
from pathlib import Path

import pytest

from data.ceilings import RANKED_CEILINGS
from data.errors import InputError
from data.settings import load_settings
from data.settings.grades import Targets
from data.store.folder import Project
from pipelines.check import check

YEARS = (2021, 2022, 2023, 2024)


def university(folder: Path, **settings: object) -> Project:
    """Forty people in a department that is renamed twice, and two in the Archive. All are half time."""
    rows = ["person,date,grade,salary,segment,fte"]
    for year, name in zip(YEARS, ("Collab", "Div", "Teaching", "Teaching"), strict=True):
        rows += [f"T{number},{year}-12-31,Staff,50001,{name},0.5" for number in range(40)]
        rows += [f"A{number},{year}-12-31,Staff,61234,Archive,0.5" for number in range(2)]
        rows.append(f"L{year},{year}-12-31,Staff,50001,{name},0.5")
    (folder / "people.csv").write_text("\n".join(rows))
    columns = {name: name for name in rows[0].split(",")}
    people = {"shape": "snapshots", "files": ["people.csv"], "columns": columns}
    basics = {"name": "University", "currency": "USD", "period": "year", "grades": ["Staff"], "people": people}
    (folder / "cadre.yaml").write_text(json.dumps(basics | settings))
    return Project(folder)


def suggested_departments(project: Project) -> dict[str, list[str]] | None:
    for reason in check(project).issues.reason:
        if "set departments to " in reason:
            return json.loads(reason.partition("set departments to ")[2].removesuffix("."))
    return None


@pytest.mark.parametrize("already", [{}, {"Div": ["Collab"]}])
def test_the_remedy_for_a_chain_of_renamings_works_as_pasted(tmp_path, already):
    remedy = suggested_departments(university(tmp_path, departments=already))
    assert remedy == {"Teaching": ["Div", "Collab"]}
    assert suggested_departments(university(tmp_path, departments=remedy)) is None


def test_each_ceiling_has_todays_figure_unless_it_is_a_small_groups_pay(tmp_path, monkeypatch):
    monkeypatch.setattr("pipelines.check._require_feasible_figures", lambda project: None)  # slow, and words nothing
    plan = {
        "targets": dict.fromkeys(RANKED_CEILINGS, 2_100_000),
        "departments": {"div": {"growth": {"budget": -0.03}}, "Archive": {"growth": {"budget": 0, "headcount": 0}}},
    }
    project = university(tmp_path, departments={"Teaching": ["Div", "Collab"]}, plans={"grades": plan})
    headcount, archive_headcount, fte, pay, teaching_pay, archive_pay = check(project).goals["base"][:6]
    assert "It is 43 today" in headcount and "It is 2 today" in archive_headcount and "It is 21.5 today" in fte
    assert "$2,100,000. It is $2,172,509 today" in pay and "in post at each year's end" in pay
    assert "97% of today's" in teaching_pay and "It is $2,050,041 today" in teaching_pay
    assert "withheld" in archive_pay and "$" not in archive_pay


def test_every_target_but_output_is_in_the_table_of_ceilings():
    assert set(Targets.model_fields) == {*RANKED_CEILINGS, "output"}


def test_a_measure_called_fte_is_a_floor_where_there_is_no_fte_ceiling(tmp_path):
    plan = {"measures": {"fte": {"productivity": {"Staff": 1}}}}
    assert "keep fte for a year at or over" in check(university(tmp_path, plans={"grades": plan})).goals["base"][0]


@pytest.mark.parametrize(
    ("plan", "ending"),
    [
        ({"priorities": ["budgit", "output"]}, 'Did you mean "budget"?'),
        ({"weights": {"desks": 2}}, "use headcount, fte, budget, output, span, dismissals."),
    ],
)
def test_a_mistaken_name_is_refused_with_the_right_ones(tmp_path, plan, ending):
    with pytest.raises(InputError) as refusal:
        load_settings(university(tmp_path, plans={"grades": plan}))
    assert str(refusal.value).endswith(ending)
