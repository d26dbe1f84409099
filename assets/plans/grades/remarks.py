"""The remarks that go with a steady plan, in a planner's words. There is one to a line, and none gives an amount of pay."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from assets.plans.grades.steady import SteadyJob
from assets.plans.grades.tables import unreachable_sentence
from assets.plans.money.books import Books
from data import limits, words
from models.workforce import Result
from models.workforce.department_gaps import ROUNDING, covered_by_departments, gaps
from models.workforce.moves import LIMITS
from models.workforce.reasons import Reason
from models.workforce.targets import Target

NOTICEABLE = 0.005  # of a target's scale
MOST_MIXES = 2  # grades that are named for being off their share or their posts
MOST_OBSTACLES = 3  # that one remark names
MOST_OTHERS = 4  # further grades that are named for being off, with no figures


def remarks(job: SteadyJob, result: Result) -> str | None:
    family_groups = _families_held_by_one_target(result)
    on_the_total = [reason for reason in result.reasons if reason.goal == job.organisation.establishment.name]
    on_the_intake = [reason for reason in result.reasons if reason.goal == "even intake"]
    ungrouped = [reason for reason in result.reasons if not any(reason in group for group in family_groups)]
    lines = [
        *_what_it_aims_at(job, result),
        *_missed_targets(job, result),
        *_by_obstacle(job, result, on_the_total),
        *_by_obstacle(job, result, [_as_one_reason(result, group) for group in family_groups]),
        *_grades_off(job, _by_department(result, ungrouped)),
        *_narrow_margins(job, result),
        *_by_obstacle(job, result, on_the_intake),
        *_unfilled_pins(job, result),
        *_unused_budgets(job.books),
    ]
    return "\n".join(lines) or None


def _what_it_aims_at(job: SteadyJob, result: Result) -> Iterator[str]:
    establishment = job.organisation.establishment
    if job.pins or any(result.organisation.is_aimed_at):
        return
    size = "to hold today's size" if _is_todays_size(job) else "to fill the establishment"
    shape = "in the stated mix" if establishment.stated_grades.any() else "in today's shape"
    yield f"No targets are stated, so the plan aims {size}" + ("." if establishment.by_grade else f", {shape}.")


def _is_todays_size(job: SteadyJob) -> bool:
    establishment = job.organisation.establishment
    is_level = np.allclose(establishment.totals, job.organisation.opening @ establishment.counted)
    return is_level and not (establishment.by_grade or establishment.follows_demand)


def _confidence(job: SteadyJob) -> str:
    return f"{words.confidence(job.organisation.preferences.confidence)} confidence"


def _missed_targets(job: SteadyJob, result: Result) -> Iterator[str]:
    """One remark on the targets that are missed on average, if there are any."""
    if result.status != "unreachable":
        return
    worst_misses = {target.name: _worst_miss(result, target) for target in result.solution.goals.stated}
    if job.pins or not result.easing.conflicts:
        missed = [name for name, share in worst_misses.items() if share > 0]
        if not missed:
            missed = [max(worst_misses, key=lambda name: worst_misses[name])]
        opening = "With the pinned figures, the" if job.pins else "The"
        remark = f"{opening} goals for {words.joined(list(map(words.target_name, missed)))} are missed on average."
    else:
        remark = _why_unreachable(job, result)

    noticeable = [
        f"{share:.1%} on {words.target_name(name)}" for name, share in worst_misses.items() if share >= NOTICEABLE
    ]
    exceeds_the_least_easing = max(worst_misses.values()) >= (result.easing.shortfall or 0) + NOTICEABLE
    if exceeds_the_least_easing or (job.pins and noticeable):
        remark += f" At worst, this plan misses by {words.joined(noticeable)}."
    yield remark


def _worst_miss(result: Result, target: Target) -> float:
    """A target's largest excess as a share of its scale, over the periods that it is set for."""
    periods = result.solution.goals.rows_without_margin(target).periods
    return (result.plan.path.excess(target) / target.scale)[periods].max()


def _why_unreachable(job: SteadyJob, result: Result) -> str:
    """Which targets conflict, and which limits are in their way."""
    targets = {target.name for target in result.solution.goals.stated}
    obstacles = dict.fromkeys(
        obstacle.held_by for reason in result.reasons if reason.goal in targets for obstacle in reason.obstacles
    )
    limits_on_moves = [name for name in obstacles if name.partition(": ")[0] in LIMITS]
    starts_frozen = bool(job.organisation.limits.frozen[0].all())
    is_frozen = "hiring freeze" in obstacles or (starts_frozen and not obstacles)
    remark = unreachable_sentence(result.easing.conflicts, result.easing.shortfall or 0, limits_on_moves, is_frozen)
    if "no dismissals" in obstacles:
        remark += " Too few people leave, and no dismissals are allowed."
    return remark


def _families_held_by_one_target(result: Result) -> list[list[Reason]]:
    """Group the reasons of the families that one target holds off their posts in one period. Each group makes one remark."""
    organisation = result.organisation
    if len(organisation.whole.families) == 1:
        return []
    targets = {target.name for target in organisation.targets}
    family_goals = {f"posts: {name}" for name in organisation.families.names}
    groups: dict[tuple[int, str], list[Reason]] = {}
    for reason in result.reasons:
        if reason.goal in family_goals and reason.obstacles and reason.obstacles[0].held_by in targets:
            groups.setdefault((reason.period, reason.obstacles[0].held_by), []).append(reason)
    return list(groups.values())


def _as_one_reason(result: Result, group: list[Reason]) -> Reason:
    """Add up a group of families' reasons, with the target's other families that are too near their posts to have any."""
    organisation = result.organisation
    families = organisation.families
    first = group[0]
    period = first.period
    [target] = [target for target in organisation.targets if target.name == first.obstacles[0].held_by]

    family_goals = np.array([f"posts: {name}" for name in families.names])
    in_group = [reason.goal for reason in group]
    with_other_reasons = [
        reason.goal for reason in result.reasons if reason.period == period and reason.goal not in in_group
    ]
    is_under_target = families.sums(target.weights.sum(axis=0)) > 0
    is_included = is_under_target & ~np.isin(family_goals, with_other_reasons) & ~organisation.family_follows_demand
    is_included |= np.isin(family_goals, in_group)

    counted = organisation.counted_in_family
    asked = float(families.sums(organisation.establishment.posts[period] * counted) @ is_included)
    planned = float(families.sums(result.plan.path.people[period] * counted) @ is_included)
    scale_up = asked / max(sum(reason.asked for reason in group), 1)
    obstacle = replace(
        first.obstacles[0],
        gain=scale_up * sum(reason.obstacles[0].gain or 0 for reason in group),
        margin_people=scale_up * sum(reason.obstacles[0].margin_people or 0 for reason in group),
    )
    return replace(first, goal="establishment", asked=asked, planned=planned, obstacles=[obstacle])


def _by_obstacle(job: SteadyJob, result: Result, reasons: list[Reason]) -> Iterator[str]:
    """One remark for the periods of one goal that are off on the same side, for the same chief reason."""

    def obstacle_and_side(reason: Reason) -> tuple[str, bool]:
        chief_obstacle = reason.obstacles[0].held_by if reason.obstacles else ""
        return chief_obstacle, reason.planned > reason.asked

    groups = [list(group) for _, group in groupby(sorted(reasons, key=obstacle_and_side), obstacle_and_side)]
    for group in sorted(groups, key=lambda group: group[0].period):
        worst = max(group, key=lambda reason: abs(reason.planned - reason.asked))
        people_off = _whole_people_off(worst)
        if not people_off:
            continue
        up_to = "up to " if len(group) > 1 else ""
        side = "over" if worst.planned > worst.asked else "short of"
        goal = "today's size" if worst.goal == "establishment" and _is_todays_size(job) else words.goal_name(worst.goal)
        when = words.spans(job.dates, [reason.period for reason in group])
        remark = f"{when}: {up_to}{people_off:,} {side} {goal}"
        if worst.obstacles:
            yield f"{remark}, {_because(job, worst)}{_part_of_the_whole(job, result, worst)}"
        else:
            yield f"{remark}."


def _part_of_the_whole(job: SteadyJob, result: Result, reason: Reason) -> str:
    """A sentence to follow a shortfall under a department's own ceiling, so that nobody adds it to the organisation's."""
    measure, _, department = reason.obstacles[0].held_by.partition(": ")
    is_departments = bool(department) and measure in ("headcount", "fte", "budget")
    if not is_departments or reason.goal != "establishment" or reason.planned > reason.asked:
        return ""
    organisation = result.organisation
    unfilled = organisation.establishment.posts[reason.period] - result.plan.path.people[reason.period]
    by_family = organisation.families.sums(unfilled * organisation.counted_in_family)
    in_all = words.whole(float(by_family @ ~organisation.family_follows_demand))
    if in_all <= _whole_people_off(reason):
        return ""
    when = words.month(job.dates[reason.period])
    return f" This gap is part of the whole organisation's {in_all:,} in {when}."


def _whole_people_off(reason: Reason) -> int:
    return abs(words.whole(reason.planned) - words.whole(reason.asked))


def _because(job: SteadyJob, reason: Reason) -> str:
    """The end of a remark: the chief obstacle, what its margin costs, and what easing it would buy."""
    obstacle = reason.obstacles[0]
    people_off = _whole_people_off(reason)
    text = f"because of {words.obstacle_name(obstacle.held_by)}."
    for_the_margin = min(words.whole(obstacle.margin_people or 0), people_off)
    if for_the_margin:
        text += f" The margin for {_confidence(job)} accounts for {for_the_margin:,} of that."
    gain = min(words.whole(obstacle.gain or 0), people_off)
    if gain:
        text += f" {words.capital(words.easing(obstacle.held_by))} would close the gap by {gain:,}."
    return text


def _grades_off(job: SteadyJob, reasons: list[Reason]) -> Iterator[str]:
    """Remarks on the grades that are furthest off their share or their posts, each in its worst period."""
    by_goal: dict[str, list[Reason]] = {}
    for reason in reasons:
        if reason.goal.startswith(("mix: ", "posts: ")) and abs(reason.planned - reason.asked) > ROUNDING:
            by_goal.setdefault(reason.goal, []).append(reason)

    def distance(reason: Reason) -> float:
        return abs(reason.planned - reason.asked) / np.sqrt(reason.asked + 1)

    furthest = sorted((max(periods, key=distance) for periods in by_goal.values()), key=distance, reverse=True)
    for reason in furthest[:MOST_MIXES]:
        kind, _, grade = reason.goal.partition(": ")
        asked = words.count(reason.asked)
        wanted = f"for {asked} posts" if kind == "posts" else f"where the mix gives {asked}"
        remark = f"By {words.month(job.dates[reason.period])}, {grade} has {words.people(reason.planned)} {wanted}"
        yield f"{remark}, {_because(job, reason)}" if reason.obstacles else f"{remark}."
    others = [reason.goal.partition(": ")[2] for reason in furthest[MOST_MIXES:]]
    if others:
        named = words.joined(others) if len(others) <= MOST_OTHERS else f"{len(others)} others"
        yield f"{named} {'are' if len(others) > 1 else 'is'} off too; see plans.reasons."


def _by_department(result: Result, reasons: list[Reason]) -> list[Reason]:
    """Where departments have posts in a grade, their own gaps take the place of the grade's."""
    covered = covered_by_departments(result)
    of_departments = [replace(gap.reason, goal=f"{gap.reason.goal} in {gap.department}") for gap in gaps(result)]
    return [reason for reason in reasons if reason.goal not in covered] + of_departments


def _narrow_margins(job: SteadyJob, result: Result) -> Iterator[str]:
    """One remark on the targets that are met on average, but not with the confidence asked for."""
    narrow = [reason for reason in result.reasons if reason.goal.startswith(("margin: ", "confidence: "))]
    if not narrow:
        return
    targets = dict.fromkeys(reason.goal.partition(": ")[2] for reason in narrow)
    chief_obstacles = dict.fromkeys(reason.obstacles[0].held_by for reason in narrow if reason.obstacles)
    causes = [words.obstacle_name(name) for name in chief_obstacles if name not in targets][:MOST_OBSTACLES]
    when = words.spans(job.dates, sorted({reason.period for reason in narrow}))
    target_names = words.joined(list(map(words.target_name, targets)))
    remark = f"{when}: there is no room for {_confidence(job)} on {target_names}"
    yield f"{remark}, because of {words.joined(causes)}." if causes else f"{remark}."


def _unfilled_pins(job: SteadyJob, result: Result) -> Iterator[str]:
    moves = result.organisation.sum_over_parts(result.plan.path.moves)
    unfilled = (np.nan_to_num(job.organisation.settled.pins) - moves > 0.5).sum()
    if unfilled:
        yield f"There are too few people for {words.people(unfilled, 'pinned figure', 'pinned figures')}."


def _unused_budgets(books: Books) -> Iterator[str]:
    def unused(years: list[int]) -> str:
        listed = words.joined(list(map(str, years)))
        return f"The budgets for {listed} are not used" if len(years) > 1 else f"The budget for {listed} is not used"

    # `left_out` gives each unused year the horizon that would reach it.
    late = {year: horizon for year, horizon in sorted(books.left_out.items()) if horizon > books.periods}
    early = sorted(books.left_out.keys() - late.keys())
    if early:
        yield f"{unused(early)}, as the records start too late to cost the whole year."
    if late:
        within = [horizon for horizon in late.values() if horizon <= limits.PERIODS]
        remedy = f" Set plans.grades.horizon to {max(within)}." if within else ""
        yield f"{unused(list(late))}, as the plan ends before then.{remedy}"
