"""When a model declines to plan."""

from assets.plans.case import Case


class Skipped(Exception):
    """A model's inputs are missing. The message says which setting or file would enable it."""


def require_min_group_size(case: Case, people_known: float, who: str) -> None:
    """Refuse a plan whose every cost would be withheld, because it rests on the pay of too few people.

    `who` describes those people in the message, as in "in the frontline".
    """
    least = case.settings.min_group_size
    if 0 < people_known < least:
        raise Skipped(
            f"The costs would rest on the pay of fewer than {least} people {who}, and reveal it. "
            "Widen the group, record more of their pay, or lower min_group_size in cadre.yaml."
        )


def require_exits(case: Case) -> None:
    """Refuse to plan on records in which nobody can be seen to leave."""
    headcount = case.whole["hr.headcount"]
    if headcount.date.nunique() < 2:
        raise Skipped("The records cover one date, so they show nobody leaving. Add an earlier export to people.files.")
    if headcount.exits.sum() <= max(headcount.returns.sum(), headcount.dismissals.sum()):
        raise Skipped(
            "Nobody leaves in the records, and a plan built on 100% retention would be wrong. "
            "Export the people who have left as well, and add them to people.files."
        )
