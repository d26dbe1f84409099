"""Guessing the order of the grades, and whether they make one ladder."""

import re

import numpy as np
from duckdb import DuckDBPyConnection

from data.errors import listing
from data.inputs.onboarding.guess import Guess

MOST_GRADES, MOST_TITLES = 20, 20_000
TITLES_FILE = "titles.csv"
OF_ONE_LADDER = "grade|level|band|rank|tier|scale|stufe|nivel|niveau"  # in a header
SENIORITY = (
    "intern|apprent|trainee|graduate",
    "junior|jr|assist",
    "assoc",
    "",
    "senior|sr|full",
    "lead|superv|principal",
    "manag",
    "head|direct",
    "vp|presid|chief|exec",
)


def guess_grades(db: DuckDBPyConnection, guess: Guess) -> None:
    """Order by the moves that people make, with pay, or failing that the titles' wording, to settle what they leave open."""
    found = db.execute(
        "SELECT code, label, median(salary) FROM typed JOIN grade_labels ON code = grade WHERE problem IS NULL GROUP BY ALL"
    ).fetchall()
    if not found or len(found) > MOST_TITLES:
        headers = guess.columns.pop("grade", None)
        why = (
            f"{listing(headers)} has {len(found):,} values, too many for job titles"
            if headers and found
            else "no column looks like one"
        )
        guess.said.append(f"Grades: none, as {why}. Everyone is planned as one grade until you list grades.")
        return
    [(leavers, ungraded)] = db.execute("""
        SELECT count(*), count(*) FILTER (grades = 0)
        FROM (SELECT count(grade) AS grades FROM typed WHERE problem IS NULL GROUP BY person HAVING count("left") > 0)
    """).fetchall()
    if ungraded > leavers / 2:
        guess.said.append(
            f"Grades: none, as {ungraded:,} of the {leavers:,} leavers have no {listing(guess.columns.pop('grade'))}. Everyone "
            "is planned as one grade until you export the leavers' last grade and list grades."
        )
        return
    if len(found) > MOST_GRADES:
        _families(db, guess, "too many for one ladder")
        return
    by_pay = all(pay for *_, pay in found)
    found.sort(key=lambda row: row[2] if by_pay else _wording(row[1]))
    place = {code: index for index, (code, *_) in enumerate(found)}
    moves = db.execute("""
        SELECT before, grade, count(*) FROM (
            SELECT grade, lag(grade) OVER (PARTITION BY person ORDER BY date, hired, grade) AS before
            FROM typed WHERE problem IS NULL)
        WHERE before <> grade GROUP BY ALL
    """).fetchall()
    up = np.zeros((len(found), len(found)))
    for before, after, count in moves:
        up[place[before], place[after]] = count
    order, left = [], list(range(len(found)))
    while left:  # next comes the first grade that people do not mostly enter from one still to be placed
        order.append(
            min(left, key=lambda grade: any(up[other, grade] > 2 * up[grade, other] + by_pay for other in left))
        )
        left.remove(order[-1])
    titles = {found[index][0]: found[index][1] for index in order}
    if len(ladders := _ladders(db, guess, titles, up[np.ix_(order, order)])) > 1:
        _families(db, guess, "and some of them fill their own posts from outside", ladders)
        return
    guess.grades = list(titles.values())
    basis = " and ".join(["pay" if by_pay else "wording", *(["moves"] if moves else [])])
    guess.said.append(f"Grades, lowest first, by {basis}: {', '.join(guess.grades)}. Check this order.")


def _ladders(db: DuckDBPyConnection, guess: Guess, titles: dict[int, str], moves: np.ndarray) -> list[list[int]]:
    """A column that the employer calls a grade or the like is one ladder."""
    if len(titles) == 1 or any(re.search(OF_ONE_LADDER, header.lower()) for header in guess.columns["grade"]):
        return [list(titles)]
    from data.inputs.onboarding.short_ladders import ladders_of  # its libraries take a second to import

    return ladders_of(db, guess.shape, titles, moves)


def _families(db: DuckDBPyConnection, guess: Guess, why: str, ladders: list[list[int]] | None = None) -> None:
    from data.inputs.onboarding.titles import draft_titles  # its libraries take a second to import

    guess.titles = titles = draft_titles(db, guess.shape, ladders)
    guess.said.append(
        f"Job families: {listing(guess.columns['grade'])} has {len(titles):,} values, {why}. By their moves, "
        f"wording and pay they make {titles.family.nunique()} families with {titles.grade.nunique()} grades. "
        f"That is a draft: open {TITLES_FILE}, and correct each title's family, level and grade."
    )


def _wording(title: str) -> tuple[int, list[tuple[int, str]]]:
    rank = max(
        (rank for rank, words in enumerate(SENIORITY) if words and re.search(rf"\b({words})", title.lower())),
        default=SENIORITY.index(""),
    )
    return rank, [(int(part), "") if part.isdecimal() else (0, part) for part in re.findall(r"\d+|\D+", title.lower())]
