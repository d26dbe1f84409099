"""Finding the grade, the pay and the department, where no usual header gives them."""

import numpy as np
import pandas as pd

from data.inputs.onboarding.headers import hints_at
from data.inputs.onboarding.readings import Reading
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.reading.cells import Cells

EXPLAINS_PAY = 0.5  # the share of the variance in pay that a grade accounts for, at least
LEAST_PAY = 500  # for a column that only its values speak for; an hourly rate could be anything
FEW_TITLES = 20


def described(sample: Sample, reading: Reading) -> Reading:
    cells = sample.cells
    one_each = ~cells.rows[reading.columns["person"]].duplicated(
        keep="last"
    )  # so that no career counts many times over
    free = [each for each in cells.rows if each not in (*reading.columns.values(), *cells.dates, FILE_DATE)]
    groupings = [each for each in free if 1 < cells.distinct(each) <= max(one_each.sum() / 3, FEW_TITLES)]
    amounts = [each for each in free if each in cells.numbers and not hints_at(each, "extra pay")]

    pays = [
        each
        for each in amounts
        if hints_at(each, "salary") and cells.numbers[each].median() >= 5 and not hints_at(each, "grade")
    ]
    grades = [each for each in groupings if hints_at(each, "grade") and each not in pays and cells.filled(each) > 0.5]
    pays = [reading.columns["salary"]] if "salary" in reading.columns else pays
    grades = [reading.columns["grade"]] if "grade" in reading.columns else grades
    fits = {
        (grade, pay): explained_pay(cells, grade, pay, one_each)
        for grade in grades or [each for each in groupings if each not in cells.numbers]
        for pay in pays or [each for each in amounts if each in amounts_in(cells)]
        if pay in cells.numbers and pay != grade
    }
    best = max(fits, key=fits.__getitem__, default=None)
    if best and (fits[best] >= EXPLAINS_PAY or (grades and pays)):
        grades, pays = [best[0]], [best[1]]

    others = [each for each in groupings if each not in grades[:1]]
    chosen = {
        "grade": ("the grade", grades),
        "salary": ("the pay", pays),
        "segment": ("the department", [each for each in others if hints_at(each, "segment")]),
        "exit_reason": ("the reason for leaving", [each for each in others if _goes_with_exits(cells, each, reading)]),
    }
    for field, (meaning, headers) in chosen.items():
        if headers and field not in reading.columns:
            reading += Reading(reading.shape, {field: headers[0]}, reasons=(f'"{headers[0]}" is taken as {meaning}.',))
    return reading


def amounts_in(cells: Cells) -> list[str]:
    """The columns whose numbers are large enough to be pay."""
    return [header for header, numbers in cells.numbers.items() if numbers.median() >= LEAST_PAY]


def explained_pay(cells: Cells, grade: str, pay: str, rows: pd.Series | bool = True) -> float:
    """The share of the variance in the log of pay that lies between the grades, less what chance would put there."""
    logs = np.log(cells.numbers[pay][rows & (cells.numbers[pay] > 0)])
    by_grade = logs.groupby(cells.codes[grade][logs.index])
    if len(logs) <= by_grade.ngroups or not logs.var():
        return 0
    return float(1 - ((logs - by_grade.transform("mean")) ** 2).sum() / (len(logs) - by_grade.ngroups) / logs.var())


def _goes_with_exits(cells: Cells, header: str, reading: Reading) -> bool:
    """Whether it is filled just where there is an exit date."""
    if (end := reading.columns.get("left")) is None or reading.shape == "history":
        return False
    has_it, has_left = cells.codes[header] >= 0, cells.codes[end] >= 0
    return bool(header not in cells.numbers and not has_it.all() and (has_it != has_left).sum() < 0.1 * has_left.sum())
