"""What a steady plan has to say for itself, in a planner's words. It is one remark to a line, and none gives an amount of pay."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from assets.plans.grades.steady import SteadyJob
from assets.plans.grades.tables import unreachable
from assets.plans.money.books import Books
from data import limits, words
from models.workforce import Result
from models.workforce.department_gaps import ROUNDING, covered_by_departments, gaps
from models.workforce.moves import LIMITS
from models.workforce.reasons import Reason

NOTICEABLE = 0.005  # of a target's scale
MOST_MIXES = 2  # grades that are named for being off their share or their posts
MOST_OBSTACLES = 3  # that one remark names
MOST_OTHERS = 4  # that are named after those, with no figures


def remarks(job: SteadyJob, result: Result) -> str | None:
    in_step = _families_in_step(result)
    of_the_total = [each for each in result.reasons if each.goal == job.organisation.establishment.name]
    others = [each for each in result.reasons if not any(each in alike for alike in in_step)]
    said = [
        *_what_it_aims_at(job, result),
        *_missed_targets(job, result),
        *_by_obstacle(job, of_the_total),
        *_by_obstacle(job, [_summed(result, alike) for alike in in_step]),
        *_grades_off(job, _by_department(result, others)),
        *_narrow_margins(job, result),
        *_by_obstacle(job, [each for each in result.reasons if each.goal == "even intake"]),
        *_unfilled_pins(job, result),
        *_unused_budgets(job.books),
    ]
    return "\n".join(said) or None


def _what_it_aims_at(job: SteadyJob, result: Result) -> Iterator[str]:
    establishment = job.organisation.establishment
    if job.pins or any(result.organisation.aimed_at):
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
    if result.status != "unreachable":
        return
    organisation, easing = job.organisation, result.easing
    shares = {}
    for target in result.found.goals.stated:
        periods = result.found.goals.within_the_plan(target).periods
        shares[target.name] = (result.plan.path.excess(target) / target.scale)[periods].max()
    if job.pins or not easing.conflicts:
        missed = [name for name, share in shares.items() if share > 0] or [max(shares, key=shares.__getitem__)]
        opening = "With the pinned figures, the" if job.pins else "The"
        said = f"{opening} goals for {words.joined(list(map(words.target_name, missed)))} are missed on average."
    else:
        in_the_way = dict.fromkeys(
            obstacle.held_by for reason in result.reasons if reason.goal in shares for obstacle in reason.obstacles
        )
        rules = [name for name in in_the_way if name.partition(": ")[0] in LIMITS]
        is_frozen = "hiring freeze" in in_the_way or bool(organisation.limits.frozen[0].all() and not in_the_way)
        said = unreachable(easing.conflicts, easing.shortfall or 0, rules, is_frozen)
        if "no dismissals" in in_the_way:
            said += " Too few people leave, and no dismissals are allowed."
    worst = [f"{share:.1%} on {words.target_name(name)}" for name, share in shares.items() if share >= NOTICEABLE]
    if max(shares.values()) >= (easing.shortfall or 0) + NOTICEABLE or (job.pins and worst):
        said += f" At worst, this plan misses by {words.joined(worst)}."
    yield said


def _families_in_step(result: Result) -> list[list[Reason]]:
    """The reasons of the families that one target holds off their posts in one period. They are one remark, not several."""
    organisation, found = result.organisation, dict[tuple[int, str], list[Reason]]()
    targets, families = (
        {each.name for each in organisation.targets},
        {f"posts: {name}" for name in organisation.families.names},
    )
    for reason in result.reasons if len(organisation.whole.families) > 1 else ():
        if reason.goal in families and reason.obstacles and reason.obstacles[0].held_by in targets:
            found.setdefault((reason.period, reason.obstacles[0].held_by), []).append(reason)
    return list(found.values())


def _summed(result: Result, alike: list[Reason]) -> Reason:
    """With the target's other families too, which are too near their posts to have reasons of their own."""
    organisation, first = result.organisation, alike[0]
    families, establishment, counted = organisation.families, organisation.establishment, organisation.counted_in_family
    [target] = [each for each in organisation.targets if each.name == first.obstacles[0].held_by]
    goals, listed = np.array([f"posts: {name}" for name in families.names]), [each.goal for each in alike]
    others = [each.goal for each in result.reasons if each.period == first.period and each.goal not in listed]
    is_held = (
        (families.sums(target.weights.sum(axis=0)) > 0) & ~np.isin(goals, others) & ~organisation.family_follows_demand
    )
    is_held |= np.isin(goals, listed)
    asked, planned = (
        float(families.sums(each[first.period] * counted) @ is_held)
        for each in (establishment.posts, result.plan.path.people)
    )
    for_all = asked / max(sum(each.asked for each in alike), 1)
    obstacle = replace(
        first.obstacles[0],
        gain=for_all * sum(each.obstacles[0].gain or 0 for each in alike),
        margin_people=for_all * sum(each.obstacles[0].margin_people or 0 for each in alike),
    )
    return replace(first, goal="establishment", asked=asked, planned=planned, obstacles=[obstacle])


def _by_obstacle(job: SteadyJob, reasons: list[Reason]) -> Iterator[str]:
    """One remark for the periods of one goal that are off on the same side, for the same chief reason."""

    def kind(reason: Reason) -> tuple[str, bool]:
        return reason.obstacles[0].held_by if reason.obstacles else "", reason.planned > reason.asked

    groups = [list(alike) for _, alike in groupby(sorted(reasons, key=kind), kind)]
    for alike in sorted(groups, key=lambda alike: alike[0].period):
        worst = max(alike, key=lambda reason: abs(reason.planned - reason.asked))
        if not (off := abs(words.whole(worst.planned) - words.whole(worst.asked))):
            continue
        side = "over" if worst.planned > worst.asked else "short of"
        goal = "today's size" if worst.goal == "establishment" and _is_todays_size(job) else words.goal_name(worst.goal)
        how_far = f"{'up to ' if len(alike) > 1 else ''}{off:,} {side} {goal}"
        said = f"{words.spans(job.dates, [each.period for each in alike])}: {how_far}"
        yield f"{said}, {_because(job, worst)}" if worst.obstacles else f"{said}."


def _because(job: SteadyJob, reason: Reason) -> str:
    obstacle, off = reason.obstacles[0], abs(words.whole(reason.planned) - words.whole(reason.asked))
    said = f"because of {words.obstacle_name(obstacle.held_by)}."
    if for_the_margin := min(words.whole(obstacle.margin_people or 0), off):
        said += f" The margin for {_confidence(job)} accounts for {for_the_margin:,} of that."
    if gain := min(words.whole(obstacle.gain or 0), off):
        said += f" {words.capital(words.easing(obstacle.held_by))} would close the gap by {gain:,}."
    return said


def _grades_off(job: SteadyJob, reasons: list[Reason]) -> Iterator[str]:
    by_goal: dict[str, list[Reason]] = {}
    for reason in reasons:
        if reason.goal.startswith(("mix: ", "posts: ")) and abs(reason.planned - reason.asked) > ROUNDING:
            by_goal.setdefault(reason.goal, []).append(reason)

    def distance(reason: Reason) -> float:
        return abs(reason.planned - reason.asked) / np.sqrt(reason.asked + 1)

    furthest = sorted((max(own, key=distance) for own in by_goal.values()), key=distance, reverse=True)
    for reason in furthest[:MOST_MIXES]:
        kind, _, grade = reason.goal.partition(": ")
        asked = words.count(reason.asked)
        wanted = f"for {asked} posts" if kind == "posts" else f"where the mix gives {asked}"
        said = f"By {words.month(job.dates[reason.period])}, {grade} has {words.people(reason.planned)} {wanted}"
        yield f"{said}, {_because(job, reason)}" if reason.obstacles else f"{said}."
    if others := [reason.goal.partition(": ")[2] for reason in furthest[MOST_MIXES:]]:
        named = words.joined(others) if len(others) <= MOST_OTHERS else f"{len(others)} others"
        yield f"{named} {'are' if len(others) > 1 else 'is'} off too; see plans.reasons."


def _by_department(result: Result, reasons: list[Reason]) -> list[Reason]:
    """Where departments have posts in a grade, their own gaps take the place of the grade's."""
    covered = covered_by_departments(result)
    own = [replace(gap.reason, goal=f"{gap.reason.goal} in {gap.department}") for gap in gaps(result)]
    return [*(reason for reason in reasons if reason.goal not in covered), *own]


def _narrow_margins(job: SteadyJob, result: Result) -> Iterator[str]:
    narrow = [reason for reason in result.reasons if reason.goal.startswith(("margin: ", "confidence: "))]
    if not narrow:
        return
    names = dict.fromkeys(reason.goal.partition(": ")[2] for reason in narrow)
    chief = dict.fromkeys(reason.obstacles[0].held_by for reason in narrow if reason.obstacles)
    others = [words.obstacle_name(name) for name in chief if name not in names][:MOST_OBSTACLES]
    said = (
        f"{words.spans(job.dates, sorted({reason.period for reason in narrow}))}: there is no room for {_confidence(job)} on "
        f"{words.joined(list(map(words.target_name, names)))}"
    )
    yield f"{said}, because of {words.joined(others)}." if others else f"{said}."


def _unfilled_pins(job: SteadyJob, result: Result) -> Iterator[str]:
    moves = result.organisation.summed(result.plan.path.moves)
    if unfilled := (np.nan_to_num(job.organisation.settled.pins) - moves > 0.5).sum():
        yield f"There are too few people for {words.people(unfilled, 'pinned figure', 'pinned figures')}."


def _unused_budgets(books: Books) -> Iterator[str]:
    def unused(years: list[int]) -> str:
        listed = words.joined(list(map(str, years)))
        return f"The budgets for {listed} are not used" if len(years) > 1 else f"The budget for {listed} is not used"

    late = {year: horizon for year, horizon in sorted(books.left_out.items()) if horizon > books.periods}
    if early := sorted(books.left_out.keys() - late.keys()):
        yield f"{unused(early)}, as the records start too late to cost the whole year."
    if late:
        within = [horizon for horizon in late.values() if horizon <= limits.PERIODS]
        remedy = f" Set plans.grades.horizon to {max(within)}." if within else ""
        yield f"{unused(list(late))}, as the plan ends before then.{remedy}"
