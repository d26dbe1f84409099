"""Exits that are transfers: the leaver goes on under another identifier, or under the same one after a few days."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import TRANSFERRED
from data.inputs.reading.issues import Issues
from data.inputs.reading.values import store_frame

GAPS = (1, 0, 2, 3, 4, 5, 6, 7)  # These are the days from the exit to the new start, likeliest first.


class Move(NamedTuple):
    """A person's exit or first start. Its time is in days for spells, and in steps for snapshots."""

    person: int
    time: int
    grade: int


class Transfer(NamedTuple):
    """An exit at `time`, paired with a start `gap` later under another identifier."""

    leaver: int
    time: int
    gap: int
    starter: int


def link_spells(db: DuckDBPyConnection, issues: Issues) -> None:
    """Join each spell in `spells` that ends in a transfer to the spell that follows it.

    The same person's next spell is tried first, and then the first spell of another identifier.
    """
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
    """Give each leaver's identifier in `private.people` to someone who is new on the next date, if the exit was a transfer."""
    if not db.execute(f"FROM meant WHERE reason = {TRANSFERRED} LIMIT 1").fetchall():
        return
    stepped = "(SELECT *, dense_rank() OVER (ORDER BY date) AS step, max(date) OVER () AS last FROM private.people)"
    ends = f"""SELECT person, step, grade FROM {stepped}
        QUALIFY step = max(step) OVER (PARTITION BY person) AND reason = {TRANSFERRED} AND date < last"""
    starts = f"SELECT person, min(step), arg_min(grade, step) FROM {stepped} GROUP BY 1"
    _link(db, ends, starts, (1,), issues)
    db.execute("UPDATE private.people SET person = root FROM links WHERE person = starter")


def _link(db: DuckDBPyConnection, ends: str, starts: str, gaps: Sequence[int], issues: Issues) -> None:
    """Fill `links` with the transfers. The queries `ends` and `starts` both yield a person, a time and a grade.

    Someone may transfer several times, so each link also has `root`, the first identifier in its chain.
    """
    starters = [Move(*row) for row in db.execute(f"FROM ({starts}) ORDER BY ALL").fetchall()]
    leavers = [Move(*row) for row in db.execute(f"FROM ({ends}) ORDER BY 2, 1").fetchall()]
    transfers = _pair_moves(leavers, starters, gaps)
    roots: dict[int, int] = {}
    links = []
    for transfer in sorted(transfers, key=lambda transfer: (transfer.time, transfer.gap, transfer.starter)):
        root = roots.get(transfer.leaver, transfer.leaver)
        roots[transfer.starter] = root
        links.append((*transfer, root))
    store_frame(db, "links", pd.DataFrame(links, columns=[*Transfer._fields, "root"]), "COLUMNS(*)::INTEGER")
    if transfers:
        issues.note(
            issues.label,
            f"{len(transfers):,} of the exits are transfers, and were joined to the hires that follow them",
        )
    unpaired = len(leavers) - len(transfers)
    if unpaired:
        issues.note(
            issues.label, f"{unpaired:,} of the transfers are followed by no hire in these records, and count as exits"
        )


def _pair_moves(leavers: list[Move], starters: list[Move], gaps: Sequence[int]) -> list[Transfer]:
    """Pair leavers with starters greedily: at the likeliest gap first, and at each gap within a grade first."""
    unpaired_starters: dict[int, list[Move]] = defaultdict(list)
    for starter in starters:
        unpaired_starters[starter.time].append(starter)
    transfers: dict[int, Transfer] = {}
    for gap in gaps:
        for any_grade in (False, True):
            for leaver in leavers:
                if leaver.person in transfers:
                    continue
                candidates = unpaired_starters[leaver.time + gap]
                for starter in candidates:
                    if starter.person != leaver.person and (any_grade or starter.grade == leaver.grade):
                        transfers[leaver.person] = Transfer(leaver.person, leaver.time, gap, starter.person)
                        candidates.remove(starter)
                        break
    return list(transfers.values())
