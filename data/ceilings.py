"""The kinds of ceiling in the grades plan, with the words and the unit of each.

The settings, `cadre check`, the report and the explorer all read this table. models/workforce/__init__.py lists the steps
for adding a kind.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ceiling:
    """A kind of target that the plan must stay at or under."""

    name: str  # its key in the settings, and its `target` in the tables
    words: str  # as in "the payroll ceiling"
    unit: str  # as the caption of a chart gives it
    is_ranked: bool = True  # whether it has its own key in `targets`, `priorities` and `weights`


# The ranked ceilings are in their usual order of priority.
CEILINGS = (
    Ceiling("headcount", "headcount", "People"),
    Ceiling("fte", "FTE", "Full-time equivalents"),
    Ceiling("budget", "payroll", "Base pay a period, in today's money"),
    # It is stated in `money.budgets`, and shares the rank of `budget`.
    Ceiling("fiscal year", "year's budget", "Staff costs of a fiscal year", is_ranked=False),
)
RANKED_CEILINGS = tuple(ceiling.name for ceiling in CEILINGS if ceiling.is_ranked)


def ceiling_of(target: str) -> Ceiling | None:
    """The kind of ceiling that a target such as "budget" or "budget: Claims" is. None for any other target."""
    kind = target.partition(": ")[0]
    return next((ceiling for ceiling in CEILINGS if ceiling.name == kind), None)
