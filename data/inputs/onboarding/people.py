"""Guessing a people export's shape, period, basis of pay and order of grades from its values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.onboarding import choices
from data.inputs.onboarding.headers import USUAL, Survey, find
from data.inputs.people.fields import EFFECTIVE, FIELDS, OCCASIONAL
from data.inputs.people.meanings import pay_basis
from data.inputs.people.pay import clashing_bases
from data.inputs.people.statuses import usual_status
from data.inputs.reading.columns import Request
from data.inputs.reading.date_columns import AmbiguousDates
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import read_table
from data.periods import Period
from data.settings.inputs import Files, People

MOST_GRADES, MOST_SEGMENTS = 20, 100
MOST_TITLES = 20_000
TITLES_FILE = "titles.csv"
OF_ONE_LADDER = "grade|level|band|rank|tier|scale|stufe|nivel|niveau"  # in a header
NAME_PARTS = (("first name", "given name", "vorname"), ("last name", "surname", "family name", "nachname"))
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
    titles: pd.DataFrame | None = None  # in place of grades, where the titles do not make one short ladder
    options: dict[str, Any] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)  # settings worth a look, written as comments
    said: list[str] = field(default_factory=list)

    def choose(self, found: Iterable[choices.Choice]) -> None:
        for key, value, sentence in found:
            self.options[key] = value
            self.said.append(sentence)


def guess_people(surveys: list[Survey]) -> Guess:
    """As much as can be guessed. Whatever stops the guessing is left as something to do."""
    columns = {name: list(dict.fromkeys(s.columns[name] for s in surveys if name in s.columns)) for name in USUAL}
    guess = Guess({name: headers for name, headers in columns.items() if headers})
    guess.choose(choices.sheets(surveys))
    try:
        _require_identifier(surveys, guess)
        _from_values(surveys, guess)
        if "person" not in surveys[0].columns:
            guess.said.append(
                "No column is an identifier, so names stand in. Namesakes count as one, and a new name as a hire."
            )
    except InputError as error:
        guess.shape = (
            "roster" if "date" not in guess.columns and {"hired", "service"} & set(guess.columns) else guess.shape
        )
        guess.said.append(f"To do: {error}")
    if guess.columns:
        named = "; ".join(f"{name} is {listing(headers)}" for name, headers in guess.columns.items())
        guess.said.insert(1, f"Columns: {named}.")
    return guess


def _require_identifier(surveys: list[Survey], guess: Guess) -> None:
    for each in surveys:
        if "person" in each.columns:
            continue
        if each.sheet.headless:
            guess.hints.append(f"header: [{', '.join(f'column {n + 1}' for n in range(len(each.headers)))}]")
            raise InputError(
                f"{each.path.name} seems to have no header row. Add one and start again, or name its columns in order in "
                "people.header, and fill in people.shape and people.columns."
            )
        if (
            all(names := [find(each.headers, usual) for usual in NAME_PARTS])
            and len({*map(str, names), *guess.columns.get("person", ())}) == 2
        ):
            guess.columns["person"] = list(map(str, names))
            continue
        raise InputError(
            f"{each.path.name}: no column looks like an employee identifier among {listing(filter(None, each.headers))}. "
            "Name it in people.columns.person, or list the columns that make one together."
        )


def _from_values(surveys: list[Survey], guess: Guess) -> None:
    headers = surveys[0].headers
    if (
        "date" not in guess.columns
        and find(headers, ("event", "event reason"))
        and (start := find(headers, ("start date",)))
    ):
        guess.columns = {name: found for name, found in guess.columns.items() if found != [start]} | {"date": [start]}
    if len(surveys) == 1 and (wide := choices.widened(surveys[0])):
        held, query = wide
        guess.columns |= {"date": ["date"]} | ({held: [held]} if held in FIELDS else {})
        guess.choose(
            [("query", query, f"A column for each date is turned into rows by people.query, with the cells as {held}.")]
        )
    if {"hired", "date"} & set(guess.columns):
        guess.columns.pop("service", None)
    in_names = "date" not in guess.columns and len({each.sheet.date_in_name for each in surveys} - {None}) > 1
    with duckdb.connect() as db:
        _read(db, surveys, guess, in_names)
        _shape(db, guess, in_names)
        guess.choose(choices.dropped(surveys, guess.shape))
        if "drop" in guess.options:
            _read(db, surveys, guess, in_names)
        _grades(db, guess)
        _pay(db, guess)
        _prune(db, guess)


def _read(db: DuckDBPyConnection, surveys: list[Survey], guess: Guess, in_names: bool) -> None:
    """Dates that read both ways do not stop the guessing, but the settings will then be refused until the user chooses."""
    fields = {
        name: replace(spec, required=name == "person", vital=False, in_name=in_names and name == "date")
        for name, spec in (FIELDS | OCCASIONAL).items()
    }
    wanted = {name: tuple(headers) for name, headers in guess.columns.items()} | ({"date": ()} if in_names else {})
    chosen = {key: value for key, value in guess.options.items() if key in Files.model_fields}
    files = Files(files=tuple(dict.fromkeys(str(each.path) for each in surveys)), max_bad_share=1, **chosen)
    try:
        read_table(db, Request(Path(), files, wanted, fields), Issues(db, "people"))
    except AmbiguousDates as error:
        if f"To do: {error}" not in guess.said:
            guess.hints += ['date_format: "%d/%m/%Y"  # needed: the dates read both ways. Or "%m/%d/%Y"'] * (
                "date_format " in str(error)
            )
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
    elif {"service", "status"} <= set(guess.columns):
        guess.shape, how = "roster", "a row for each person, with years of service and whether they have left"
        guess.hints.append("until: 2025-12-31  # needed, with since: the day of the export")
        guess.said.append(
            "To do: the file has no dates. Set people.since and people.until to the span in which its leavers left. "
            "It cannot show promotions, seasons or trends."
        )
    else:
        raise InputError(
            "The files hold neither a snapshot date nor a hire date, so they cannot show who came or left.\n"
            "Name those columns in people.columns, export a hire date and an exit date, "
            "or put each snapshot's date in its file name."
        )
    if guess.shape != "snapshots":
        guess.hints.append("since: 2020-01-01  # with until, the span in which the export holds every leaver")
    guess.said.insert(0, f"Shape: {guess.shape}, {how}. Plans are by {guess.period}.")


def _grades(db: DuckDBPyConnection, guess: Guess) -> None:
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
    titles = {found[index][0]: found[index][1] for index in order}
    if len(ladders := _ladders(db, guess, titles, up[np.ix_(order, order)])) > 1:
        _families(db, guess, "and some of them fill their own posts from outside", ladders)
        return
    guess.grades = list(titles.values())
    basis = " and ".join(["pay" if by_pay else "wording", *["moves"] * bool(moves)])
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


def _pay(db: DuckDBPyConnection, guess: Guess) -> None:
    [(typical,)] = db.execute("SELECT median(salary) FROM typed WHERE salary > 0").fetchall()
    bases = [pay_basis(key) for (key,) in db.execute("SELECT key FROM pay_basis_labels").fetchall()]
    stated = pay_basis(re.sub("salary|gehalt", "", guess.columns.get("salary", [""])[0].lower()))
    if not typical or not bases or None in bases or stated or clashing_bases(db, People.model_construct()):
        guess.columns.pop("pay_basis", None)
    if typical and "pay_basis" not in guess.columns:
        basis = stated or ("hourly" if typical < 300 else "monthly" if typical < 12_000 else "annual")
        guess.options["pay_basis"] = basis
        guess.said.append(f"Pay is {basis}, going by its {'header' if stated else f'typical value of {typical:,.0f}'}.")


def _prune(db: DuckDBPyConnection, guess: Guess) -> None:
    """Drop columns whose values do not bear out their header."""
    [(segments, fte, hours)] = db.execute(
        "SELECT count(DISTINCT segment), mode(fte), mode(hours) FROM typed"
    ).fetchall()
    if fte and 2 < fte < 50:
        guess.columns["hours"], fte, hours = guess.columns["fte"], None, fte
    header = guess.columns.get("status", [""])[0]
    statuses = [usual_status(key, header) for (key,) in db.execute("SELECT key FROM status_labels").fetchall()]
    useless = {
        "segment": not 1 < segments <= MOST_SEGMENTS,
        "fte": not fte,
        "hours": fte or not hours or hours > 60,
        "status": not any(each.gone or not each.sure for each in statuses),
        "currency": len(db.execute("FROM currency_labels").fetchall()) < 2,
    }
    if not useless["hours"]:
        guess.options["hours_a_week"] = hours if 34 <= hours <= 48 else 40
        guess.said.append(f"A full week is taken as {guess.options['hours_a_week']:g} hours.")
    if not useless["currency"]:
        guess.said.append("To do: pay is in several currencies. Set currency, and the others' worth in exchange_rates.")
    if not useless["status"] and not all(each.sure for each in statuses):
        guess.hints.append("statuses: {in_post: [], gone: []}  # `cadre check` names the words that need saying")
    useless |= {
        name: not db.execute(f'FROM typed WHERE "{name}" IS NOT NULL LIMIT 1').fetchall()
        for name in ("salary", "output", "skills", "rehired")
    }
    guess.columns = {name: headers for name, headers in guess.columns.items() if not useless.get(name)}
