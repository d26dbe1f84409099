"""Why the models' own figures differ from the plan's."""

from assets.plans.together.reconciliation import AGREES
from assets.report.blocks import Block, Fold, Heading, Text, grid
from assets.report.source import Source
from data import words


def reconciliation(source: Source, topics: dict[str, str]) -> list[Block]:
    rows, blocks = source["plans.reconciliation"], list[Block]()
    for (model, family), own in rows.groupby(["model", "family"], sort=False):
        reasons = list(own.reason[own.reason != AGREES].unique())[:3] or [AGREES]
        table = (
            {
                "Frontline": words.capital(row.measure),
                "By": words.month(row.date),
                "Its own figure": words.amount(round(row.own, 0)),
                "The plan's": words.amount(round(row.plan, 0)),
            }
            for row in own.sort_values("measure", kind="stable").itertuples()
        )
        blocks.append(Fold(words.of_family(family, topics[model]), [Text(" ".join(reasons)), grid(table, labels=2)]))
    return [Heading("How each part's own figures differ from the plan"), *blocks] if blocks else []
