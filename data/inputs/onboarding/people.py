"""Guessing a people export's shape, period, basis of pay and order of grades from its values."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
import numpy as np
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.onboarding.headers import Survey, find
from data.inputs.people.fields import EFFECTIVE, FIELDS
from data.inputs.people.meanings import is_gone, pay_basis
from data.inputs.reading.columns import Request
from data.inputs.reading.dates import date_in_name
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import read_table
from data.inputs.reading.values import AmbiguousDates
from data.periods import Period
from data.settings.inputs import Files

MOST_GRADES, MOST_SEGMENTS = 20, 100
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


@dataclass
class Guess:
    columns: dict[str, list[str]]
    shape: str = "snapshots"
    period: Period = "year"
    grades: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)  # settings worth a look, written as comments
    said: list[str] = field(default_factory=list)


def guess_people(surveys: list[Survey]) -> Guess:
    columns = {name: list(dict.fromkeys(s.columns[name] for s in surveys if name in s.columns)) for name in FIELDS}
    guess = Guess({name: headers for name, headers in columns.items() if headers})
    if (
        "date" not in guess.columns
        and find(surveys[0].headers, ("event", "event reason"))
        and (start := find(surveys[0].headers, ("start date",)))
    ):
        guess.columns = {name: headers for name, headers in guess.columns.items() if headers != [start]} | {
            "date": [start]
        }
    in_names = "date" not in guess.columns and len({date_in_name(each.path.stem) for each in surveys} - {None}) > 1
    with duckdb.connect() as db:
        _read(db, surveys, guess, in_names)
        _shape(db, guess, in_names)
        _grades(db, guess)
        _pay(db, guess)
        _prune(db, guess)
    guess.said.insert(
        1, "Columns: " + "; ".join(f"{name} is {listing(headers)}" for name, headers in guess.columns.items()) + "."
    )
    return guess


def _read(db: DuckDBPyConnection, surveys: list[Survey], guess: Guess, in_names: bool) -> None:
    """Dates that read both ways do not stop the guessing, but the settings will then be refused until the user chooses."""
    fields = {
        name: replace(spec, required=name == "person", vital=False, in_name=in_names and name == "date")
        for name, spec in FIELDS.items()
    }
    wanted = {name: tuple(headers) for name, headers in guess.columns.items()} | ({"date": ()} if in_names else {})
    files = Files(files=tuple(str(each.path) for each in surveys), max_bad_share=1)
    try:
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))
    except AmbiguousDates as error:
        guess.hints.append('date_format: "%d/%m/%Y"  # needed: the dates read both ways. Or "%m/%d/%Y"')
        guess.said.append(f"To do: {error}")
        read_table(
            db,
            Request(Path(), files.model_copy(update={"date_format": ("%d/%m/%Y",)}), wanted, fields),
            Issues(db, "people"),
        )


def _shape(db: DuckDBPyConnection, guess: Guess, in_names: bool) -> None:
    [(dates, persons, rows, last)] = db.execute(
        "SELECT count(DISTINCT date), count(DISTINCT person), count(date), max(date) FROM typed"
    ).fetchall()
    [(crowd,)] = db.execute(
        "SELECT median(people) FROM (SELECT count(*) AS people FROM typed GROUP BY date)"
    ).fetchall()
    # In snapshots most people appear on each date and again on the next. In a history each date concerns a few.
    [(repeats,)] = db.execute("""
        SELECT avg((step = before + 1)::INT) FROM (
            SELECT step, lag(step) OVER (PARTITION BY person ORDER BY step) AS before
            FROM (SELECT DISTINCT person, dense_rank() OVER (ORDER BY date) AS step FROM typed))
    """).fetchall()
    effective = find(guess.columns.get("date", []), (*EFFECTIVE, "start date"))
    regular = (repeats or 0) > 0.9 and (crowd >= 0.2 * persons or not effective)
    if dates > 1 and not in_names and not regular and (effective or rows < 3 * dates):
        guess.shape, how = "history", "a row for each effective-dated change"
    elif dates > 1 or (dates and not {"hired", "left"} <= set(guess.columns)):
        how = f"a row for each person on each of {dates} dates" + ", taken from the file names" * in_names
        [(gap,)] = db.execute(
            "SELECT median(gap) FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap FROM (SELECT DISTINCT date FROM typed))"
        ).fetchall()
        guess.period = "year" if (gap or 365) > 150 else "quarter" if gap > 60 else "month"
    elif "hired" in guess.columns:
        guess.shape, how = "roster", "a row for each spell of employment"
        if guess.columns.pop("date", None) and last:
            guess.options["until"] = str(last)
    else:
        raise InputError(
            "The files hold neither a snapshot date nor a hire date, so they cannot show who came or left.\n"
            "Export a hire date and an exit date, or put each snapshot's date in its file name."
        )
    if guess.shape != "snapshots":
        guess.hints.append("since: 2020-01-01  # with until, the span in which the export holds every leaver")
    guess.said.insert(0, f"Shape: {guess.shape}, {how}. Plans are by {guess.period}.")


def _grades(db: DuckDBPyConnection, guess: Guess) -> None:
    """Order by the moves that people make, with pay, or failing that the titles' wording, to settle what they leave open."""
    found = db.execute(
        "SELECT code, label, median(salary) FROM typed JOIN grade_labels ON code = grade WHERE problem IS NULL GROUP BY ALL"
    ).fetchall()
    if not 0 < len(found) <= MOST_GRADES:
        headers = guess.columns.pop("grade", None)
        why = (
            f"{listing(headers)} has {len(found)} values, too many for a ladder"
            if headers and found
            else "no column looks like one"
        )
        guess.said.append(f"Grades: none, as {why}. Everyone is planned as one grade until you list grades.")
        guess.hints += [f"Name {headers[0]} as columns.grade once grades merges its titles."] if headers else []
        return
    by_pay = all(pay for *_, pay in found)
    found.sort(key=lambda row: row[2] if by_pay else _wording(row[1]))
    place = {code: index for index, (code, *_) in enumerate(found)}
    moves = db.execute("""
        SELECT before, grade, count(*) FROM (
            SELECT grade, lag(grade) OVER (PARTITION BY person ORDER BY date, hired) AS before FROM typed WHERE problem IS NULL)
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
    guess.grades = [found[index][1] for index in order]
    basis = " and ".join(["pay" if by_pay else "wording", *["moves"] * bool(moves)])
    guess.said.append(f"Grades, lowest first, by {basis}: {', '.join(guess.grades)}. Check this order.")


def _wording(title: str) -> tuple[int, list[tuple[int, str]]]:
    rank = max(
        (rank for rank, words in enumerate(SENIORITY) if words and re.search(rf"\b({words})", title.lower())),
        default=SENIORITY.index(""),
    )
    return rank, [(int(part), "") if part.isdecimal() else (0, part) for part in re.findall(r"\d+|\D+", title.lower())]


def _pay(db: DuckDBPyConnection, guess: Guess) -> None:
    [(typical,)] = db.execute("SELECT median(salary) FROM typed WHERE salary > 0").fetchall()
    bases = [pay_basis(key) for (key,) in db.execute("SELECT key FROM pay_basis_labels").fetchall()]
    stated = pay_basis(re.sub("salary|gehalt", "", guess.columns.get("salary", [""])[0].lower()))
    if not typical or not bases or None in bases or stated:
        guess.columns.pop("pay_basis", None)
    if typical and "pay_basis" not in guess.columns:
        basis = stated or ("hourly" if typical < 300 else "monthly" if typical < 12_000 else "annual")
        guess.options["pay_basis"] = basis
        guess.said.append(f"Pay is {basis}, going by its {'header' if stated else f'typical value of {typical:,.0f}'}.")


def _prune(db: DuckDBPyConnection, guess: Guess) -> None:
    """Drop columns whose values do not bear out their header."""
    [(segments, fte)] = db.execute("SELECT count(DISTINCT segment), mode(fte) FROM typed").fetchall()
    statuses = [key for (key,) in db.execute("SELECT key FROM status_labels").fetchall()]
    useless = {
        "segment": not 1 < segments <= MOST_SEGMENTS,
        "fte": not fte or 2 < fte < 50,
        "status": not any(map(is_gone, statuses)),
    }
    useless |= {
        name: not db.execute(f'FROM typed WHERE "{name}" IS NOT NULL LIMIT 1').fetchall()
        for name in ("salary", "output", "skills")
    }
    guess.columns = {name: headers for name, headers in guess.columns.items() if not useless.get(name)}
