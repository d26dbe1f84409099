"""Reading the examples and figures out of the manual."""

import re

import yaml

from tests.support import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def tutorials_settings():
    """Before it adds any targets."""
    return yaml.safe_load(blocks(page("tutorial"), "yaml")[0])


def quoted_figures(text):
    """The numbers in the first table that has any, by the label of their row."""
    rows = re.findall(r"^\| ([A-Z][^|]*) ((?:\| [\d,.]+ )+)\|$", text, re.MULTILINE)
    return {label: [float(cell.replace(",", "")) for cell in cells.split("|")[1:]] for label, cells in rows}
