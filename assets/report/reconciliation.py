"""Why the other models' figures for the frontline differ from the grades plan's."""

import pandas as pd

from assets.plans.together.reconciliation import AGREES
from assets.report.blocks import Block, Fold, Heading, Text, grid
from assets.report.source import Source
from data import words

MAX_REASONS = 3


def reconciliation(source: Source, topics: dict[str, str]) -> list[Block]:
    """A fold for each model and job family. `topics` gives the report's title for each model."""
    folds = []
    for (model, family), compared in source["plans.reconciliation"].groupby(["model", "family"], sort=False):
        title = words.of_family(family, topics[model])
        folds.append(Fold(title, [_reasons_text(compared), _comparison_table(compared)]))
    if not folds:
        return []
    return [Heading("How each part's own figures differ from the plan"), *folds]


def _reasons_text(compared: pd.DataFrame) -> Text:
    reasons = list(compared.reason[compared.reason != AGREES].unique())
    return Text(" ".join(reasons[:MAX_REASONS]) if reasons else AGREES)


def _comparison_table(compared: pd.DataFrame) -> Block:
    rows = [
        {
            "Frontline": words.capital(row.measure),
            "By": words.month(row.date),
            "Its own figure": words.amount(round(row.own, 0)),
            "The plan's": words.amount(round(row.plan, 0)),
        }
        for row in compared.sort_values("measure", kind="stable").itertuples()
    ]
    return grid(rows, labels=2)
