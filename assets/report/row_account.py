"""The account of the inputs: what became of every row, how each word was read, and the counts that came of them."""

from assets.report.blocks import Block, Fold, Heading, grid
from assets.report.source import Source
from data import words

INPUTS = {"people": "People", "volumes": "Demand", "projects": "Projects", "catalogue": "Catalogue"}


def row_account(source: Source) -> list[Block]:
    lines = source.tables["meta.ledger"]
    lines = lines.sort_values("input", key=lambda names: names.map(list(INPUTS).index), kind="stable")
    about_rows = lines.topic.isin(["rows", "values"])
    fates = (
        {"Input": INPUTS[row.input], "What": words.capital(row.reading), "Why": row.item, "Rows": words.count(row.rows)}
        for row in lines[about_rows].itertuples()
    )
    meanings = [
        {"Column": words.capital(row.topic), "Word": row.item, "Read as": row.reading, "Rows": words.count(row.rows)}
        for row in lines[~about_rows].itertuples()
    ]
    folds = [Fold("What became of every row", [grid(fates, labels=3)])]
    folds += [Fold("How each word was read", [grid(meanings, labels=3)])] if meanings else []
    return [Heading("Every row accounted for"), *folds, Fold("People, flows and payroll by grade", [_by_grade(source)])]


def _by_grade(source: Source) -> Block:
    counts, payroll = source["hr.headcount"], source["hr.payroll"].set_index("grade")
    first, last = counts.date.min(), counts.date.max()
    flows = counts.groupby("grade", sort=False)[["hires", "exits", "short_stays"]].sum()
    withheld = set(payroll.index[payroll.payroll.isna() & (payroll.pay_known > 0)])
    rows = (
        {"Grade": grade, "People": words.count(people)}
        | {words.capital(name.replace("_", " ")): words.count(total) for name, total in flows.loc[grade].items()}
        | {"Payroll": "withheld" if grade in withheld else source.money(payroll.payroll.get(grade))}
        for grade, people in counts[counts.date == last].set_index("grade").people.items()
    )
    caption = (
        f"People and a year's known pay on {words.day(last)}, and flows since {words.day(first)}. "
        "Short stays joined and left between two dates."
    )
    return grid(rows, caption)
