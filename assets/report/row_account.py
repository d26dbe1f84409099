"""The account of the inputs: what became of every row, how each word was read, and the counts that came of them."""

import pandas as pd

from assets.report.blocks import Block, Fold, Heading, grid
from assets.report.source import Source
from data import words

INPUT_LABELS = {"people": "People", "volumes": "Demand", "projects": "Projects", "catalogue": "Catalogue"}


def row_account(source: Source) -> list[Block]:
    """The section "Every row accounted for"."""
    input_order = list(INPUT_LABELS)
    ledger = source.tables["meta.ledger"]
    ledger = ledger.sort_values("input", key=lambda inputs: inputs.map(input_order.index), kind="stable")
    is_about_rows = ledger.topic.isin(["rows", "values"])
    word_readings = ledger[~is_about_rows]

    blocks: list[Block] = [Heading("Every row accounted for")]
    blocks.append(Fold("What became of every row", [_row_outcomes_table(ledger[is_about_rows])]))
    if len(word_readings):
        blocks.append(Fold("How each word was read", [_word_readings_table(word_readings)]))
    blocks.append(Fold("People, flows and payroll by grade", [_by_grade_table(source)]))
    return blocks


def _row_outcomes_table(lines: pd.DataFrame) -> Block:
    rows = [
        {
            "Input": INPUT_LABELS[line.input],
            "What": words.capital(line.reading),
            "Why": line.item,
            "Rows": words.count(line.rows),
        }
        for line in lines.itertuples()
    ]
    return grid(rows, labels=3)


def _word_readings_table(lines: pd.DataFrame) -> Block:
    rows = [
        {
            "Column": words.capital(line.topic),
            "Word": line.item,
            "Read as": line.reading,
            "Rows": words.count(line.rows),
        }
        for line in lines.itertuples()
    ]
    return grid(rows, labels=3)


def _by_grade_table(source: Source) -> Block:
    headcount = source["hr.headcount"]
    first_date = headcount.date.min()
    last_date = headcount.date.max()
    people_today = headcount[headcount.date == last_date].set_index("grade").people
    flows = headcount.groupby("grade", sort=False)[["hires", "exits", "short_stays"]].sum()
    payroll = source["hr.payroll"].set_index("grade")
    # A payroll that is missing although some people's pay is known has been withheld for privacy.
    withheld_grades = set(payroll.index[payroll.payroll.isna() & (payroll.pay_known > 0)])

    rows = []
    for grade, people in people_today.items():
        row = {"Grade": grade, "People": words.count(people)}
        for flow, total in flows.loc[grade].items():
            row[words.capital(flow.replace("_", " "))] = words.count(total)
        row["Payroll"] = "withheld" if grade in withheld_grades else source.money(payroll.payroll.get(grade))
        rows.append(row)
    caption = (
        f"People and a year's known pay on {words.day(last_date)}, and flows since {words.day(first_date)}. "
        "Short stays joined and left between two dates."
    )
    return grid(rows, caption)
