"""Where people are one period later."""

import pandas as pd

from models.estimation.exposure import at_risk

LEFT = "(left)"
DISMISSED = "(dismissed)"


def estimate_transitions(cohorts: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Moves between grades and out of the organisation. Staying is what remains, so each grade's chances sum to 1."""
    followed = cohorts[cohorts.length.notna()]
    exposure_by_grade = at_risk(followed).groupby(followed.grade).sum()
    destination_names = [*names, LEFT, DISMISSED]
    moves = _count_moves(followed, len(names))

    rows = []
    for grade, exposure in exposure_by_grade.items():
        by_destination = {
            destination: count
            for (origin, destination), count in moves.items()
            if origin == grade and destination != grade and count
        }
        moves_away = sum(by_destination.values())
        total = max(exposure, moves_away)
        by_destination[grade] = total - moves_away
        for destination, count in sorted(by_destination.items()):
            rows.append((names[grade], destination_names[destination], total, count, count / total))
    return pd.DataFrame(rows, columns=["from_grade", "to_grade", "at_risk", "moves", "probability"])


def _count_moves(followed: pd.DataFrame, grades: int) -> dict[tuple[int, int], int]:
    """The people by their grade and their destination. Leaving and dismissal are numbered after the grades."""
    left = grades
    dismissed = grades + 1
    stayers = followed[followed.next_grade.notna()]
    moves = stayers.groupby(["grade", stayers.next_grade.astype(int)]).people.sum().to_dict()
    gone = followed[followed.next_grade.isna()].groupby("grade")
    exits = gone.exits.sum()
    dismissals = gone.people.sum() - exits
    moves |= {(grade, left): count for grade, count in exits.items()}
    moves |= {(grade, dismissed): count for grade, count in dismissals.items()}
    return moves
