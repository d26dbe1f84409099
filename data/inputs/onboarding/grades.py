"""Guessing the order of the grades, and whether they make one ladder."""

import re
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from data.errors import listing
from data.inputs.onboarding.guess import Guess

MOST_GRADES = 20  # More titles than this are not taken as one ladder.
MOST_TITLES = 20_000
TITLES_FILE = "titles.csv"
ONE_LADDER_HEADERS = "grade|level|band|rank|tier|scale|stufe|nivel|niveau"
# The beginnings of words that show a title's seniority, lowest first. A title with none of them ranks at the empty entry.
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


class Title(NamedTuple):
    """One value of the grade column."""

    code: int
    label: str
    median_pay: float | None


def guess_grades(db: DuckDBPyConnection, guess: Guess) -> None:
    """Guess the grades from the table `typed`, as one ladder or as a draft of job families.

    The order follows the moves that people make. What those leave open is settled by pay, or failing that by the titles'
    wording.
    """
    rows = db.execute(
        "SELECT code, label, median(salary) FROM typed JOIN grade_labels ON code = grade WHERE problem IS NULL GROUP BY ALL"
    ).fetchall()
    titles = [Title(*row) for row in rows]
    why_no_grades = _why_no_grades(db, guess, len(titles))
    if why_no_grades:
        guess.columns.pop("grade", None)
        guess.messages.append(why_no_grades)
        return
    if len(titles) > MOST_GRADES:
        _draft_families(db, guess, "too many for one ladder")
        return

    is_by_pay = all(title.median_pay for title in titles)
    if is_by_pay:
        titles.sort(key=lambda title: title.median_pay or 0)
    else:
        titles.sort(key=lambda title: _order_by_wording(title.label))
    moves = _count_moves(db, titles)
    order = _order_by_moves(moves, margin=1 if is_by_pay else 0)
    labels_by_code = {titles[position].code: titles[position].label for position in order}

    ladders = _split_into_ladders(db, guess, labels_by_code, moves[np.ix_(order, order)])
    if len(ladders) > 1:
        _draft_families(db, guess, "and some of them fill their own posts from outside", ladders)
        return
    guess.grades = list(labels_by_code.values())
    basis = "pay" if is_by_pay else "wording"
    if moves.any():
        basis += " and moves"
    guess.messages.append(f"Grades, lowest first, by {basis}: {', '.join(guess.grades)}. Check this order.")


def _why_no_grades(db: DuckDBPyConnection, guess: Guess, title_count: int) -> str | None:
    """Return the message for an export whose grades cannot be used, or None if they can."""
    if not title_count or title_count > MOST_TITLES:
        headers = guess.columns.get("grade")
        if headers and title_count:
            why = f"{listing(headers)} has {title_count:,} values, too many for job titles"
        else:
            why = "no column looks like one"
        return f"Grades: none, as {why}. Everyone is planned as one grade until you list grades."
    [(leavers, ungraded)] = db.execute("""
        SELECT count(*), count(*) FILTER (grades = 0)
        FROM (SELECT count(grade) AS grades FROM typed WHERE problem IS NULL GROUP BY person HAVING count("left") > 0)
    """).fetchall()
    if ungraded > leavers / 2:
        return (
            f"Grades: none, as {ungraded:,} of the {leavers:,} leavers have no {listing(guess.columns['grade'])}. Everyone "
            "is planned as one grade until you export the leavers' last grade and list grades."
        )
    return None


def _count_moves(db: DuckDBPyConnection, titles: list[Title]) -> np.ndarray:
    """Return the number of moves between the titles, as [from, to] in the order of `titles`."""
    rows = db.execute("""
        SELECT before, grade, count(*) FROM (
            SELECT grade, lag(grade) OVER (PARTITION BY person ORDER BY date, hired, grade) AS before
            FROM typed WHERE problem IS NULL)
        WHERE before <> grade GROUP BY ALL
    """).fetchall()
    positions = {title.code: position for position, title in enumerate(titles)}
    moves = np.zeros((len(titles), len(titles)))
    for before, after, count in rows:
        moves[positions[before], positions[after]] = count
    return moves


def _order_by_moves(moves: np.ndarray, margin: int) -> list[int]:
    """Return the titles' positions, lowest first. They keep the order of `moves[from, to]` unless the moves overrule it.

    One title feeds another if the moves that way are more than twice those back, plus the `margin`. Each step takes the
    first title that no unplaced title feeds, or the first of all if each is fed.
    """
    feeds = moves > 2 * moves.T + margin  # [from, to]
    order = []
    unplaced = list(range(len(moves)))
    while unplaced:
        unfed = [title for title in unplaced if not feeds[unplaced, title].any()]
        lowest = unfed[0] if unfed else unplaced[0]
        order.append(lowest)
        unplaced.remove(lowest)
    return order


def _split_into_ladders(
    db: DuckDBPyConnection, guess: Guess, titles: dict[int, str], moves: np.ndarray
) -> list[list[int]]:
    """Return the codes of each ladder's titles. A column that the employer calls a grade or the like is one ladder."""
    if len(titles) == 1 or any(re.search(ONE_LADDER_HEADERS, header.lower()) for header in guess.columns["grade"]):
        return [list(titles)]
    from data.inputs.onboarding.short_ladders import ladders_of  # Its libraries take a second to import.

    return ladders_of(db, guess.shape, titles, moves)


def _draft_families(db: DuckDBPyConnection, guess: Guess, why: str, ladders: list[list[int]] | None = None) -> None:
    """Draft the file of titles in place of a list of grades. `why` is the clause of the message that gives the reason."""
    from data.inputs.onboarding.titles import draft_titles  # Its libraries take a second to import.

    titles = draft_titles(db, guess.shape, ladders)
    guess.titles = titles
    guess.messages.append(
        f"Job families: {listing(guess.columns['grade'])} has {len(titles):,} values, {why}. By their moves, "
        f"wording and pay they make {titles.family.nunique()} families with {titles.grade.nunique()} grades. "
        f"That is a draft: open {TITLES_FILE}, and correct each title's family, level and grade."
    )


def _order_by_wording(title: str) -> tuple[int, list[tuple[int, str]]]:
    """Return a key that sorts titles by their most senior word, and then as text in which Band 9 precedes Band 10."""
    text = title.lower()
    ranks = [rank for rank, words in enumerate(SENIORITY) if words and re.search(rf"\b({words})", text)]
    seniority = max(ranks, default=SENIORITY.index(""))
    parts = [(int(part), "") if part.isdecimal() else (0, part) for part in re.findall(r"\d+|\D+", text)]
    return seniority, parts
