"""Where people are one period later."""

import pandas as pd

from models.estimation.exposure import at_risk

LEFT, DISMISSED = "(left)", "(dismissed)"


def estimate_transitions(cohorts: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Moves between grades and out of the organisation. Staying is what remains, so each grade's chances sum to 1."""
    followed = cohorts[cohorts.length.notna()]
    exposed = at_risk(followed).groupby(followed.grade).sum()
    going_on, gone = followed[followed.next_grade.notna()], followed[followed.next_grade.isna()].groupby("grade")
    moves = going_on.groupby(["grade", going_on.next_grade.astype(int)]).people.sum().to_dict()
    moves |= {(grade, len(names)): count for grade, count in gone.exits.sum().items()}
    moves |= {(grade, len(names) + 1): count for grade, count in (gone.people.sum() - gone.exits.sum()).items()}
    rows = []
    for grade, total in exposed.items():
        away = {end: count for (start, end), count in moves.items() if start == grade != end and count}
        total = max(total, sum(away.values()))
        ends = {**away, grade: total - sum(away.values())}
        rows += [
            (names[grade], [*names, LEFT, DISMISSED][end], total, ends[end], ends[end] / total) for end in sorted(ends)
        ]
    return pd.DataFrame(rows, columns=["from_grade", "to_grade", "at_risk", "moves", "probability"])
