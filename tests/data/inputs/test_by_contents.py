"""Exports that `init` has to read by their values, and the remedies that `check` offers."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from data.errors import InputError
from data.inputs.onboarding import draft_settings, surveys
from data.inputs.onboarding import samples as sampling
from data.settings import load_settings
from data.store.folder import Project
from pipelines.check import check
from tests.data.inputs.scrambled import FIRST, FORMS, LAST, careers, scrambled, true_counts
from tests.data.inputs.test_exports import copied, figures, outcome
from tests.support import change_settings, write_settings

SPAN = {"since": str(FIRST), "until": str(LAST)}


def counts_after_init(folder, rows, **options):
    folder.mkdir(exist_ok=True)
    rows.to_csv(folder / "export.csv", index=False)
    said = draft_settings(Project(folder), [folder / "export.csv"], **options)
    change_settings(folder, people=SPAN)
    checked, _ = outcome(Project(folder))
    return checked and (figures(checked)["people"], figures(checked)["exits"]), [
        line for line in said if "To do" in line
    ]


@pytest.mark.parametrize(
    "forms", [["snapshots", "roster", "history in codes"], pytest.param([*FORMS, "roster"], marks=pytest.mark.thorough)]
)
def test_meaningless_headers_give_the_same_counts_or_something_to_do(tmp_path, forms):
    right = []
    for seed, form in enumerate(forms):
        rows, true = scrambled(form, seed)
        found, to_do = counts_after_init(tmp_path / str(seed), rows)
        assert found == true or to_do, (form, seed)
        right.append(found == true)
    assert np.mean(right) >= 0.9


def test_a_large_export_is_judged_by_all_the_rows_of_some_of_its_people(tmp_path, monkeypatch):
    for module in (surveys, sampling):
        monkeypatch.setattr(module, "MOST_ROWS", 600)
    people = careers(np.random.default_rng(0), 400)
    rows = (
        pd.DataFrame(FORMS["history in codes"](people)).sample(frac=1, random_state=0).set_axis(list("abcde"), axis=1)
    )
    assert len(rows) > 1200 and counts_after_init(tmp_path, rows) == (true_counts(people), [])


def two_possible_exits():
    """Half of the people have a second date that follows their hire."""
    people = careers(np.random.default_rng(1), 60)
    rows = pd.DataFrame(FORMS["roster"](people))
    other = (rows.hired + (LAST - rows.hired) * np.linspace(0.1, 0.9, len(rows))).where(rows.index % 2 == 0)
    return rows.assign(other=other).set_axis(["nr", "von", "bis", "stufe", "lohn", "zuletzt"], axis=1), true_counts(
        people
    )


@pytest.mark.thorough
def test_a_close_runner_up_is_left_to_do_in_a_script(tmp_path):
    _, [to_do] = counts_after_init(tmp_path, two_possible_exits()[0])
    assert re.search('two readings.*set people.columns.left to "(bis|zuletzt)"', to_do)


def test_a_close_runner_up_is_asked_about_in_a_terminal(tmp_path):
    def ask(question):
        return next(position for position, answer in enumerate(question.answers) if 'left is "bis"' in answer)

    rows, true = two_possible_exits()
    assert counts_after_init(tmp_path, rows, ask=ask) == (true, [])


def apply_remedy(folder, message):
    """Do to cadre.yaml just what a message says."""
    settings = yaml.safe_load((folder / "cadre.yaml").read_text())
    steps = re.split(r"(?:, | and )(?=set people|leave people)", message[message.index("To read") :].rstrip("."))[1:]
    for step in steps:
        action, place, value = re.fullmatch(r"(set|leave) ([\w.]+) (?:to (.*)|out)", step).groups()
        *sections, key = place.split(".")
        section = settings
        for name in sections:
            section = section[name]
        section[key] = yaml.safe_load(value) if action == "set" else None
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings))


SAP = {"person": "Personnel Number", "hired": "Start Date", "left": "End Date", "status": "Employment Status"}


@pytest.mark.parametrize(
    ("name", "people", "named"),
    [
        (
            "oracle-same-day-changes",
            {"shape": "history", "columns": {"person": "PERSON_NUMBER", "date": "EFFECTIVE_START_DATE"}},
            "ASSIGNMENT_STATUS_TYPE",
        ),
        pytest.param("sap-status-codes", {"shape": "roster", "columns": SAP}, "history", marks=pytest.mark.thorough),
        ("sap-status-codes", {"shape": "roster", "columns": SAP, "statuses": {"gone": [0, 2]}}, "history"),
        (
            "running-read-as-gone",
            {"shape": "roster", "columns": {"person": "Employee", "hired": "Start Date"}},
            "End Date",
        ),
    ],
)
def test_an_export_that_holds_its_leavers_is_not_blamed_and_the_remedy_works(tmp_path, name, people, named):
    project = copied(name, tmp_path)
    project.settings_file.write_text(yaml.safe_dump({"people": people | {"files": "*.csv", "until": "2025-12-31"}}))
    messages = outcome(project)[1]
    [remedy] = [message for message in messages if "does hold leavers" in message]
    assert named in remedy and "Export the leavers" not in " ".join(messages)
    apply_remedy(tmp_path, remedy)
    checked, messages = outcome(project)
    assert (figures(checked)["people"][-1], sum(figures(checked)["exits"]), messages) == (40, 20, [])


def test_an_export_without_leavers_is_told_so(tmp_path):
    rows = pd.DataFrame(FORMS["roster with births"](careers(np.random.default_rng(2), 60)))
    rows[rows.left.isna()].to_csv(tmp_path / "people.csv", index=False)
    write_settings(tmp_path, {"person": "person", "hired": "hired"}, SPAN | {"shape": "roster"})
    assert "Export the leavers too" in outcome(Project(tmp_path))[1][0]


def test_a_word_for_no_date_is_found_by_init_and_named_by_check(tmp_path):
    people = careers(np.random.default_rng(3), 60)
    rows = pd.DataFrame(FORMS["roster"](people)).fillna("en poste").rename(columns={"left": "Relieving Date"})
    assert counts_after_init(tmp_path, rows) == (true_counts(people), [])
    change_settings(tmp_path, people={"no_date": []})
    assert 'set people.no_date to ["en poste"]' in outcome(Project(tmp_path))[1][0]


def demand_of(folder, text, **demand):
    (folder / "calls.csv").write_text(text)
    (folder / "people.csv").write_text("id,date\n1,2024-12-31\n")
    section = {"files": "calls.csv", "columns": {"date": "when"}} | demand
    write_settings(folder, {"person": "id", "date": "date"}, demand=section)
    checked = check(Project(folder))
    return figures(checked)["demand"], " ".join(checked.issues.query("action == 'warning'").reason)


TOTALS = "when,queue,a,b,c\n" + "".join(f"2024-01-0{day} 09:30,{queue},8,10,2\n" for day in (1, 2) for queue in "xy")
CALLS = "when,seconds\n2024-01-01 09:31:07,200\n2024-01-01 09:33:41,95\n"


def test_totals_are_never_counted_as_one_unit_a_row_unless_the_settings_say_so(tmp_path):
    with pytest.raises(InputError, match=r'probably "b".*count_rows'):
        demand_of(tmp_path, TOTALS)
    assert demand_of(tmp_path, TOTALS, count_rows=True)[0] == "4"
    counted, warnings = demand_of(tmp_path, CALLS)
    assert counted == "2" and "count_rows" in warnings


@pytest.mark.parametrize(("text", "volume", "count_rows"), [(TOTALS, ("b",), False), (CALLS, (), True)])
def test_init_tells_totals_from_single_calls(tmp_path, text, volume, count_rows):
    (tmp_path / "calls.csv").write_text(text)
    (tmp_path / "staff.csv").write_text("Employee ID,Hire Date\n1,2020-01-15\n")
    draft_settings(Project(tmp_path), [tmp_path])
    demand = load_settings(Project(tmp_path)).demand
    assert (demand.columns.volume, demand.count_rows) == (volume, count_rows)
