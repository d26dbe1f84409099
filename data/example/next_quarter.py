"""The synthetic firm's next quarter, and the part of it that its last records already know."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.example.firm import LAST_DATE, Firm, draw_starters, snapshot, staff_a_quarter_later
from data.periods import add_periods

NOTICE_DAYS = 30  # starts and exits within so many days of the last date are already on record


@dataclass(frozen=True)
class NextQuarter:
    signed_starters: pd.DataFrame  # rows for the last snapshot, of those who have signed and will start soon
    last_days: pd.Series  # the last day of each person who is under notice, by identifier
    snapshot: pd.DataFrame  # the snapshot at the next quarter's end


def draw_next_quarter(firm: Firm, staff: pd.DataFrame, seed: int) -> NextQuarter:
    """Take the staff of the last date through one more quarter, in which the firm hires up to 2.5% above its size."""
    random = np.random.default_rng([seed, 3])
    quarter_end = add_periods(LAST_DATE, 1, "quarter")
    notice_ends = pd.Timestamp(LAST_DATE) + pd.Timedelta(days=NOTICE_DAYS)

    stayers = staff_a_quarter_later(firm, staff, random)
    vacancies = max(round(1.025 * firm.people) - len(stayers), 0)
    starters = draw_starters(firm, vacancies, staff.number.max(), quarter_end, random)
    leaver_ids = snapshot(firm, staff.drop(stayers.index), LAST_DATE, 0, random).employee_id
    last_days = pd.Series(np.datetime64(LAST_DATE) + random.integers(1, 90, len(leaver_ids)), leaver_ids)
    signed = snapshot(firm, starters[starters.hired <= notice_ends], LAST_DATE, 0, random)
    next_staff = pd.concat([stayers, starters], ignore_index=True)
    return NextQuarter(
        signed_starters=signed.assign(cases_closed=pd.NA).astype({"cases_closed": "Int64"}),
        last_days=last_days[last_days <= notice_ends],
        snapshot=snapshot(firm, next_staff, quarter_end, -1, random),
    )
