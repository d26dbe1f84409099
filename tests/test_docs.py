"""The manual's examples work, its links lead somewhere, and it names every setting."""

import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator
from pydantic import BaseModel

from data.settings import Settings, load_settings
from data.settings.json_schema import settings_schema
from data.store.folder import Project
from pipelines.solve import solve_file
from tests.manual import tutorials_settings
from tests.support import ROOT, query

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
PEOPLE = {"people": {"shape": "snapshots", "files": "people.csv", "columns": {"person": "id", "grade": "grade"}}}


def examples(language):
    return [
        pytest.param(block, id=path.stem)
        for path, text in PAGES.items()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("sql", examples("sql"))
def test_queries_return_rows(demo, sql):
    assert len(query(demo, sql))


@pytest.mark.parametrize("text", examples("yaml"))
def test_settings_load_and_parameter_files_solve(tmp_path, text):
    around = tutorials_settings() if text in PAGES[ROOT / "docs" / "recipes.md"] else PEOPLE
    given, project = yaml.safe_load(text), Project(tmp_path)
    if "model" in given:
        project.settings_file.write_text(text)
        assert solve_file(project.settings_file)["status"] in ("optimal", "feasible")
    else:
        project.settings_file.write_text(yaml.safe_dump(given if "people" in given else around | given))
        assert set(given) <= load_settings(project).model_fields_set


class AsAnEditorReads(yaml.SafeLoader):
    """In YAML 1.2, a date is text."""


AsAnEditorReads.add_constructor("tag:yaml.org,2002:timestamp", yaml.SafeLoader.construct_yaml_str)


def schema_errors(text):
    given = json.loads(json.dumps(PEOPLE | yaml.load(text, AsAnEditorReads)))
    return [error.message for error in Draft202012Validator(json.loads(settings_schema())).iter_errors(given)]


def test_the_schema_accepts_every_example_and_refuses_a_slip():
    texts = [each.values[0] for each in examples("yaml") if "model" not in yaml.safe_load(each.values[0])]
    texts += [re.sub(r"\$\w+", "1", path.read_text()) for path in ROOT.glob("data/example/*.yaml")]
    assert not [error for text in texts for error in schema_errors(text)]
    assert schema_errors("plans: {grades: {horizn: 4}}") and schema_errors("plans: {grades: {confidence: 90}}")


def test_links_lead_to_files_and_headings():
    for path, text in PAGES.items():
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", text):
            target = (path.parent / name).resolve() if name else path
            assert target.exists(), (path.name, name)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from (field.alias or name, *keys(field.annotation))
    for part in getattr(annotation, "__args__", ()):
        yield from keys(part)


def test_every_setting_is_documented():
    manual = "".join(text for path, text in PAGES.items() if path.name != "tables.md")
    assert not [name for name in keys(Settings) if not re.search(rf"[`.{{ \n]{name}[`:.]", manual)]
