"""The recipes in the manual."""

import re

import yaml

from tests.support import ROOT


def recipe(heading):
    page = (ROOT / "docs" / "queries.md").read_text()
    return yaml.safe_load(re.search(rf"### {heading}\n.*?```yaml\n(.*?)```", page, re.DOTALL)[1])
