import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.errors import InputError
from data.settings import load_settings
from data.settings.adding import add_scenario
from data.store.folder import Project
from tests.tiers import examples

PEOPLE = "people: {shape: snapshots, files: [a.csv], columns: {person: id, date: day}}"
HEAD = f"# Café's plan\n{PEOPLE}  # from HR\n"
LAYOUTS = {
    "no section": HEAD + "# the end",
    "a block": HEAD
    + "scenarios:  # ours\n    old:\n        attrition: 1.1  # seen in 2022\n\n# About the seed\nseed: 1\n",
    "a block that ends the file": HEAD + "scenarios:\n  old: {attrition: 1.1}",
    "an empty key": HEAD + "scenarios:  # none yet\nseed: 1\n",
    "empty brackets": HEAD + "scenarios: {}  # none yet\nseed: 1\n",
    "brackets": HEAD + "scenarios: {old: {attrition: 1.1},  # ours\n  older: {}}\n",
    "document markers": f"---\n{HEAD}...\n",
    "indented": f"  {PEOPLE}\n  seed: 1\n",
    "all in brackets": f"# Café\n{{{PEOPLE}}}\n",
    "text of several lines": HEAD + "scenarios:\n  old:\n    description: |\n      One\n      # two\nseed: 1\n",
}
FORMS = {
    "UTF-8": lambda text: text.encode(),
    "Windows": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "a code page": lambda text: text.encode("cp1252"),
}
SCENARIO = {"attrition": 1.25, "plans": {"grades": {"fixed": {"hires": {"all": [None, 7]}}}}}


def only_added_to(before, after):
    rest = iter(after)
    return all(byte in rest for byte in before if byte not in b"{} \0")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_in_every_form_gains_the_scenario_and_loses_nothing(tmp_path, layout):
    project = Project(tmp_path)
    for form in FORMS.values():
        project.settings_file.write_bytes(before := form(LAYOUTS[layout]))
        earlier = load_settings(project).scenarios
        add_scenario(project, "Zoë's: #1", SCENARIO)
        now = load_settings(project)
        assert now.for_scenario("Zoë's: #1").plans.grades.fixed.hires == {"all": (None, 7)}
        assert now.scenarios.pop("Zoë's: #1").attrition == 1.25 and now.scenarios == earlier
        assert only_added_to(before, after := project.settings_file.read_bytes())
        assert b"\r" not in before or after.count(b"\r\n") == after.count(b"\n")
        assert [path.name for path in tmp_path.iterdir()] == ["cadre.yaml"]


def test_it_follows_the_last_scenario_and_keeps_a_link_and_permissions(tmp_path):
    (real := tmp_path / "kept.yaml").write_text(LAYOUTS["a block"])
    real.chmod(0o640)
    (tmp_path / "cadre.yaml").symlink_to(real)
    add_scenario(Project(tmp_path), "new", {"growth": 0.03})
    assert real.read_text() == LAYOUTS["a block"].replace("2022\n", "2022\n    new: {growth: 0.03}\n")
    assert (tmp_path / "cadre.yaml").is_symlink() and real.stat().st_mode & 0o777 == 0o640


@settings(max_examples=examples(60))
@given(st.sampled_from(["null", "007", "no", "<<", "*a", "- x", "a: b", "{"]) | st.text(min_size=1, max_size=20))
def test_any_name_is_saved_as_that_text_or_refused_with_the_file_unchanged(tmp_path_factory, name):
    project = Project(tmp_path_factory.mktemp("named"))
    project.settings_file.write_text(LAYOUTS["a block"])
    try:
        add_scenario(project, name, {"growth": 0.03})
    except InputError:
        assert project.settings_file.read_text() == LAYOUTS["a block"]
        assert name in ("<<", "old", "base") or name != name.strip() or not name.isprintable() or "\u2212" in name
    else:
        assert list(load_settings(project).scenarios) == ["old", name]


@pytest.mark.parametrize(("name", "said"), [("old", "already a scenario"), ("base", "another name")])
def test_a_name_that_is_taken_is_refused(tmp_path, name, said):
    (tmp_path / "cadre.yaml").write_text(LAYOUTS["a block"])
    with pytest.raises(InputError, match=said):
        add_scenario(Project(tmp_path), name, {"growth": 0.03})
    assert (tmp_path / "cadre.yaml").read_text() == LAYOUTS["a block"]
