"""Exits that are transfers: the leaver goes on under another identifier, or under the same one after a few days."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import TRANSFERRED
from data.inputs.reading.issues import Issues
from data.inputs.reading.values import store

GAPS = (1, 0, 2, 3, 4, 5, 6, 7)  # days from the exit to the new start, likeliest first


def link_spells(db: DuckDBPyConnection, issues: Issues) -> None:
    """Join each such spell in `spells` to the one that follows it."""
    if not db.execute(f"FROM spells WHERE reason = {TRANSFERRED} LIMIT 1").fetchall():
        return
    db.execute(f"""
        UPDATE spells SET last_day = greatest(spells.last_day, later.first_day - 1), reason = NULL FROM spells later
        WHERE spells.reason = {TRANSFERRED} AND later.person = spells.person AND later.first_day > spells.first_day
            AND later.first_day - spells.last_day BETWEEN 0 AND {max(GAPS)}
    """)
    ends = f"""SELECT person, last_day - DATE '1970-01-01' AS time, grade FROM spells
        QUALIFY row_number() OVER (PARTITION BY person ORDER BY first_day DESC, last_day DESC NULLS FIRST, reason, grade) = 1
            AND reason = {TRANSFERRED} AND time NOT NULL"""
    starts = (
        "SELECT person, min(first_day) - DATE '1970-01-01', arg_min(grade, (first_day, grade)) FROM spells GROUP BY 1"
    )
    _link(db, ends, starts, GAPS, issues)
    db.execute(f"""
        UPDATE spells SET last_day = last_day + gap - 1, reason = NULL FROM links
        WHERE person = leaver AND reason = {TRANSFERRED} AND last_day = DATE '1970-01-01' + time;
        UPDATE spells SET person = root FROM links WHERE person = starter
    """)


def link_snapshots(db: DuckDBPyConnection, issues: Issues) -> None:
    """Give whoever is new on the next date the identifier of each such leaver in `private.people`."""
    if not db.execute(f"FROM meant WHERE reason = {TRANSFERRED} LIMIT 1").fetchall():
        return
    stepped = "(SELECT *, dense_rank() OVER (ORDER BY date) AS step, max(date) OVER () AS last FROM private.people)"
    ends = f"""SELECT person, step, grade FROM {stepped}
        QUALIFY step = max(step) OVER (PARTITION BY person) AND reason = {TRANSFERRED} AND date < last"""
    _link(db, ends, f"SELECT person, min(step), arg_min(grade, step) FROM {stepped} GROUP BY 1", (1,), issues)
    db.execute("UPDATE private.people SET person = root FROM links WHERE person = starter")


def _link(db: DuckDBPyConnection, ends: str, starts: str, gaps: Sequence[int], issues: Issues) -> None:
    """Fill `links`, pairing within a grade first. Both queries yield a person, a time and a grade."""
    waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for person, time, grade in db.execute(f"FROM ({starts}) ORDER BY ALL").fetchall():
        waiting[time].append((person, grade))
    leavers, pairs = db.execute(f"FROM ({ends}) ORDER BY 2, 1").fetchall(), dict[int, Any]()
    for gap, any_grade in ((gap, any_grade) for gap in gaps for any_grade in (False, True)):
        for leaver, time, grade in leavers:
            fitting = (each for each in waiting[time + gap] if each[0] != leaver and (any_grade or each[1] == grade))
            if leaver not in pairs and (found := next(fitting, None)):
                waiting[time + gap].remove(found)
                pairs[leaver] = (time, gap, found[0])
    roots, links = dict[int, int](), []
    for leaver, (time, gap, starter) in sorted(pairs.items(), key=lambda pair: pair[1]):
        roots[starter] = roots.get(leaver, leaver)
        links.append((leaver, time, gap, starter, roots[starter]))
    store(db, "links", pd.DataFrame(links, columns=["leaver", "time", "gap", "starter", "root"]), "COLUMNS(*)::INTEGER")
    if pairs:
        issues.note(
            issues.label, f"{len(pairs):,} of the exits are transfers, and were joined to the hires that follow them"
        )
    if alone := len(leavers) - len(pairs):
        issues.note(
            issues.label, f"{alone:,} of the transfers are followed by no hire in these records, and count as exits"
        )
