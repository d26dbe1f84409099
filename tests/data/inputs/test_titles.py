"""Job families found from an export's titles, and the file in which the planner corrects them."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.errors import InputError
from data.example.hospital import Hospital
from data.inputs.onboarding import draft_settings, levels
from data.settings import load_settings
from data.store.folder import Project
from pipelines.check import check, show
from tests.support import write_settings

HOSPITAL = Hospital()
COLUMNS = {"person": "id", "grade": "title"}


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("titles")
    rows = HOSPITAL.snapshots(HOSPITAL.history(8)).drop(columns="grade_name")
    rows.loc[rows.employee_id == rows.employee_id.max(), "title"] = "=Lead  Porter"
    rows.rename(columns={"title": "job title"}).to_csv(folder / "people.csv", index=False)
    draft_settings(Project(folder), [folder / "people.csv"])
    return folder


def test_the_hospitals_families_and_their_order_are_found(drafted):
    titles = pd.read_csv(drafted / "titles.csv").query("people >= 5")
    truth = HOSPITAL.posts.reset_index().set_index("grade").loc[titles.title.str.replace(r" I+$", "", regex=True)]
    titles = titles.assign(true_family=truth.family.to_numpy(), true_place=truth["index"].to_numpy())
    assert len(titles[["family", "true_family"]].drop_duplicates()) == titles.family.nunique() == 5
    for _, family in titles.groupby("family"):
        assert family.level.tolist() == (family.true_place - family.true_place.min() + 1).tolist()
    assert titles.family.iloc[0].startswith("Staff Nurse") and titles.people.iloc[0] == titles.people.max()


def test_a_rare_titles_pay_is_withheld_and_its_text_stays_text(drafted):
    rare = pd.read_csv(drafted / "titles.csv").query("people == 1").iloc[-1]
    assert rare.title == '="=Lead  Porter"' and np.isnan(rare["typical pay"])


def test_check_draws_the_ladders_and_places_a_new_title_with_its_likes(drafted, tmp_path, capsys):
    folder = shutil.copytree(drafted, tmp_path / "later")
    with (folder / "people.csv").open("a") as file:
        file.write("99999,2025-12-31,Locum Doctor,North,2025-03-01,112000\n")
    show(check(Project(folder)))
    said = capsys.readouterr().out
    assert (
        'titles.csv lacks some titles, which were placed by their wording and pay: "Locum Doctor" as Lead Doctor'
        in said
    )
    assert said.index("  Nurse Manager") < said.index("  Student Nurse") and re.search(
        r"\d+  Porter.* -> Records Clerk", said
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Nurse,Care,1,Nurse\nnurse,Care,2,Senior", r'row 3: the title "\w+" has another place in row 2'),
        ("Nurse,Care,1,Nurse\nSister,Care,2,Nurse", r'rows 2 and 3: the grade "Nurse" is at two levels'),
        ("Nurse,Care,0,Nurse", r'row 2, column "level": 0 is not a level'),
        ("Nurse,Care,1,Nurse\nSister,,2,Sister", r'row 3: column "family" is empty'),
        ("\n".join(f"T{n},Care,{n + 1},G{n}" for n in range(401)), "401 grades, more than the limit of 400"),
    ],
    ids=["twice", "two levels", "no level", "no family", "too many"],
)
def test_a_mistake_in_the_file_is_named_by_its_row(tmp_path, rows, message):
    (tmp_path / "titles.csv").write_text(f"title,family,level,grade\n{rows}\n")
    write_settings(tmp_path, COLUMNS, grades="titles.csv")
    with pytest.raises(InputError, match=message):
        load_settings(Project(tmp_path))


@pytest.mark.parametrize(
    "written",
    [
        {"families": {"Care": ["Nurse", {"Senior": ["Sister"]}], "Medical": "Doctor"}},
        {"grades": {"Care": ["Nurse", {"Senior": ["Sister"]}], "Medical": ["Doctor"]}},
        {"grades": {"Care": {"Nurse": None, "Senior": ["Sister"]}, "Medical": {"Doctor": None}}},
    ],
)
def test_the_settings_may_list_the_ladders(tmp_path, written):
    write_settings(
        tmp_path, COLUMNS, **written, plans={"grades": {"supervises": {"Senior": "Care"}, "span": {"Senior": 5}}}
    )
    settings = load_settings(Project(tmp_path))
    assert settings.families == {"Care": ("Nurse", "Senior"), "Medical": ("Doctor",)}
    assert settings.grades["Senior"] == ("Sister",) and settings.plans.grades.supervises == {"Senior": ("Nurse",)}


def test_a_mapping_of_plain_lists_still_merges_titles_and_says_how_to_mean_families(tmp_path):
    merged = {"Care": ["Nurse", "Sister"], "Medical": ["Doctor"]}
    write_settings(tmp_path, COLUMNS, grades=merged)
    assert load_settings(Project(tmp_path)).ladders == {"all": ("Care", "Medical")}
    write_settings(tmp_path, COLUMNS, grades=merged, plans={"grades": {"outside_hires": {"Doctor": 1}}})
    with pytest.raises(InputError, match="call that key families"):
        load_settings(Project(tmp_path))


def test_a_small_step_in_pay_is_a_level_only_where_people_are_promoted_across_it():
    people, pay = np.array([100.0, 40, 20]), np.log([50, 70, 77])
    assert levels.levels_of(people, pay, np.zeros((3, 3))).tolist() == [1, 2, 2]
    assert levels.levels_of(people, pay, np.diag([30.0, 15], 1)).tolist() == [1, 2, 3]


@given(
    st.lists(
        st.tuples(st.integers(0, 60), st.floats(0, 2)), min_size=1, max_size=7, unique_by=lambda pair: round(pair[1], 3)
    )
)
def test_no_other_cut_by_pay_is_better(titles):
    """Against every way to cut them."""
    people, pay = np.array(sorted(titles, key=lambda pair: pair[1])).T

    def cost(level):
        parts = [level == each for each in np.unique(level)]
        if len(parts) > levels.MOST_LEVELS or (
            len(parts) > 1 and min(people[each].sum() for each in parts) < levels.LEAST_PEOPLE
        ):
            return np.inf
        means = [np.average(pay[each], weights=people[each] + 1e-12) for each in parts]
        spread = sum(people[each] @ (pay[each] - mean) ** 2 for each, mean in zip(parts, means, strict=True))
        return spread + len(parts) * levels.WORTH_A_LEVEL * people.sum()

    cuts = (np.cumsum([0, *steps]) for steps in np.ndindex((2,) * (len(pay) - 1)))
    found = levels.levels_of(people, pay, np.zeros((len(pay),) * 2))
    assert cost(found) == pytest.approx(min(map(cost, cuts)), abs=1e-6)


def short_roster(folder, hired_from_outside, header="Job Title"):
    """Three titles of 40 people, each of which loses four a year. Only some of them take in starters of their own."""
    rows = []
    for title, pay in {"Clerk": 30_000, "Nurse": 50_000, "Doctor": 90_000}.items():
        for year in range(2006, 2026):
            hired = year if title in hired_from_outside else year - 10
            left = f"{year + 10}-06-30" if year + 10 < 2026 else ""
            rows += [f"{title}{year}{number},{title},{hired}-06-01,{left},{pay}" for number in range(4)]
    (folder / "staff.csv").write_text("\n".join([f"Employee ID,{header},Hire Date,Termination Date,Salary", *rows]))
    return folder / "staff.csv"


@pytest.mark.parametrize(
    ("hired_from_outside", "header", "ladders"),
    [
        (("Clerk", "Nurse", "Doctor"), "Job Title", [["Clerk"], ["Doctor"], ["Nurse"]]),
        (("Clerk", "Nurse"), "Job Title", [["Clerk"], ["Nurse", "Doctor"]]),
        (("Clerk",), "Job Title", [["Clerk", "Nurse", "Doctor"]]),
        (("Clerk", "Nurse", "Doctor"), "Grade", [["Clerk", "Nurse", "Doctor"]]),
    ],
)
def test_a_few_titles_are_several_ladders_where_each_fills_its_own_posts(tmp_path, hired_from_outside, header, ladders):
    draft_settings(Project(tmp_path), [short_roster(tmp_path, hired_from_outside, header)])
    assert sorted(map(list, load_settings(Project(tmp_path)).ladders.values())) == ladders


def test_a_few_titles_are_grouped_by_the_moves_between_them(tmp_path):
    """Records Managers are left out, as they come from nursing as often as from their own ladder."""
    rows = HOSPITAL.snapshots(HOSPITAL.history(8)).query("grade_name != 'Records Manager'")
    ladders = [[grade for grade in ladder if grade != "Records Manager"] for ladder in HOSPITAL.families.values()]
    rows.assign(title=rows.grade_name).drop(columns="grade_name").to_csv(tmp_path / "people.csv", index=False)
    draft_settings(Project(tmp_path), [tmp_path / "people.csv"])
    assert sorted(map(list, load_settings(Project(tmp_path)).ladders.values())) == sorted(ladders)
