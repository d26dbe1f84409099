"""The synthetic firm's next quarter, and the part of it that its last records already know."""

import numpy as np
import pandas as pd

from data.example.firm import LAST_DATE, Firm, hires, next_quarter, snapshot
from data.periods import add_periods

KNOWN_DAYS = 30  # moves as near as this are on record


def known_and_later(firm: Firm, staff: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame]:
    """Rows for the signed starters; the last days of those under notice, by identifier; and the next snapshot."""
    random, day = np.random.default_rng([seed, 3]), add_periods(LAST_DATE, 1, "quarter")
    staying = next_quarter(firm, staff, random)
    joining = hires(firm, max(round(1.025 * firm.people) - len(staying), 0), staff.number.max(), day, random)
    leavers = snapshot(firm, staff.drop(staying.index), LAST_DATE, 0, random).employee_id
    last_days = pd.Series(np.datetime64(LAST_DATE) + random.integers(1, 90, len(leavers)), leavers)
    soon = pd.Timestamp(LAST_DATE) + pd.Timedelta(days=KNOWN_DAYS)
    signed = snapshot(firm, joining[joining.hired <= soon], LAST_DATE, 0, random).assign(cases_closed=pd.NA)
    later = snapshot(firm, pd.concat([staying, joining], ignore_index=True), day, -1, random)
    return signed.astype({"cases_closed": "Int64"}), last_days[last_days <= soon], later
