"""Where people are one period later."""

import pandas as pd

from models.estimation.exposure import at_risk

LEFT = "(left)"


def estimate_transitions(cohorts: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Moves between grades and out of the organisation. Staying is what remains, so each grade's chances sum to 1."""
    followed = cohorts[cohorts.length.notna()]
    exposed = at_risk(followed).groupby(followed.grade).sum()
    moves = followed.groupby(["grade", followed.next_grade.fillna(len(names)).astype(int)]).people.sum()
    rows = []
    for grade, total in exposed.items():
        away = moves[grade].drop(grade, errors="ignore")
        total = max(total, away.sum())
        ends = {**away, grade: total - away.sum()}
        rows += [(names[grade], [*names, LEFT][end], total, ends[end], ends[end] / total) for end in sorted(ends)]
    return pd.DataFrame(rows, columns=["from_grade", "to_grade", "at_risk", "moves", "probability"])
