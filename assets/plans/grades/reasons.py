"""What a steady plan has to say for itself, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from assets.plans.grades.money import Books
from assets.plans.grades.steady import Job
from assets.plans.grades.steady_risks import expected_counts
from assets.plans.grades.tables import unreachable
from data import limits, words
from models.base import Floats
from models.workforce import Result
from models.workforce.solver import departs, misplaced

NOTICEABLE = 0.005  # of a target's scale
AT_STAKE, WIDE = 0.02, 0.04  # a chance of a miss, and a distance as a share of its goal
FALLEN = 0.92  # of today's frontline


def reason(job: Job, result: Result) -> str | None:
    said, organisation, parameters = [], job.organisation, job.organisation.parameters
    if result.blame.conflicts and job.pins:
        names = dict.fromkeys(words.target_name(conflict.target) for conflict in result.blame.conflicts)
        said.append(f"With the pinned figures, the goals for {words.joined(list(names))} are missed on average.")
    elif result.blame.conflicts:
        said.append(
            unreachable(
                result.blame.conflicts, result.blame.shortfall or 0, result.blame.rules, bool(parameters.hiring_freeze)
            )
        )
        said += _missed(job, result)
    elif not (organisation.need or job.pins):
        has_targets = any(target.importance for target in organisation.targets)
        said += _margin(job, result) if has_targets else [_without_targets(job, result)]
    if departs(organisation, path := result.plan.path):
        period = int(misplaced(organisation, path).argmax())
        wanted = organisation.mix[period] * path.people[period].sum()
        grade = int((np.abs(path.people[period] - wanted) / np.sqrt(wanted + 1)).argmax())
        planned, usual = words.people(path.people[period, grade]), words.count(wanted[grade])
        cause = _cause(job, result, period, grade)
        said.append(f"{cause}: {parameters.names[grade]} comes to have {planned} where the mix gives {usual}.")
    unfilled = (np.nan_to_num(organisation.known.pins) - result.plan.path.moves[:2] > 0.5).sum()
    if unfilled:
        said.append(
            f"There are too few people for {words.people(unfilled, 'pinned promotion figure', 'pinned promotion figures')}."
        )
    return " ".join([*said, *(_unused_budgets(job.books) if job.books else [])]) or None


def _without_targets(job: Job, result: Result) -> str:
    size, mix = job.organisation.size, job.organisation.mix
    grows, reshapes = (np.ptp(each, axis=0).max() > 1e-6 for each in (size, mix))
    if reshapes:
        aim = "moves towards the stated mix, at " + ("this scenario's growth" if grows else "today's size")
    else:
        aim = "holds the shape at this scenario's growth" if grows else "holds the size and the shape"
    short = (result.plan.path.people.sum(axis=1) < (1 - WIDE) * size)[: len(job.dates)].any()
    return f"No targets are stated, so the plan {aim}{', as far as hiring allows' * bool(short)}."


def _excess(job: Job, result: Result) -> dict[str, Floats]:
    """By stated target, [period] the share of its scale by which it is missed on average."""
    targets, horizon = job.organisation.targets, len(job.dates)
    return {
        target.name: target.sign * (counts - target.goals[:horizon]) / target.scale[:horizon]
        for target, counts in zip(targets, expected_counts(targets, result.plan.path, result.plan.futures), strict=True)
        if target.importance
    }


def _missed(job: Job, result: Result) -> list[str]:
    """The least easing is for a plan of any shape, and is set by the worst period. This plan may miss by more, or miss others."""
    shares = {words.target_name(name): each.max() for name, each in _excess(job, result).items()}
    missed = [f"{share:.1%} on {name}" for name, share in shares.items() if share >= NOTICEABLE]
    further = max(shares.values()) >= (result.blame.shortfall or 0) + NOTICEABLE
    return [f"At worst, this plan misses by {words.joined(missed)}."] if further else []


def _margin(job: Job, result: Result) -> list[str]:
    """Where one target alone is at stake, a wide margin from it would otherwise look like a cut or a growth for no reason."""
    names = [target.name for target in job.organisation.targets]
    chances, excess = dict(zip(names, result.plan.futures.chances, strict=True)), _excess(job, result)
    margins = {name: -each[near].min() for name, each in excess.items() if (near := chances[name] > AT_STAKE).any()}
    return [
        f"To allow for chance, the plan keeps up to {share:.0%} clear of the {words.target_name(name)} target. "
        "Later plans may need less."
        for name, share in margins.items()
        if len(margins) == 1 and share > WIDE and not name.startswith("span: ")
    ]


def _unused_budgets(books: Books) -> Iterator[str]:
    def unused(years: list[int]) -> str:
        listed = words.joined(list(map(str, years)))
        return f"The budgets for {listed} are not used" if len(years) > 1 else f"The budget for {listed} is not used"

    late = {year: horizon for year, horizon in sorted(books.left_out.items()) if horizon > books.horizon}
    if early := sorted(books.left_out.keys() - late.keys()):
        yield f"{unused(early)}, as the records start too late to cost the whole year."
    if late:
        within = [horizon for horizon in late.values() if horizon <= limits.PERIODS]
        remedy = f" Set plans.grades.horizon to {max(within)}." if within else ""
        yield f"{unused(list(late))}, as the plan ends too soon to cost the whole year.{remedy}"


def _cause(job: Job, result: Result, period: int, grade: int) -> str:
    """Of a departure from the shape."""
    need = job.organisation.need
    if job.pins:
        return "The pinned figures take the plan away from the shape"
    people = result.plan.path.people[period]
    if (result.stance.larger & (people > job.organisation.mix[period] * people.sum()))[grade]:
        return "Outside hires are at their limit, so more people are trained"
    frozen = job.organisation.parameters.hiring_freeze
    if period < frozen:
        return "In the freeze, the grades shrink as their people leave"
    if need and not frozen and need.people[: len(job.dates)].min() < FALLEN * job.organisation.opening @ need.frontline:
        return "Demand falls, and the grades shrink only as their people leave"
    if result.same_shape:
        return "The targets take the plan away from the shape"
    return "The limits on moves, and the pace at which people leave, keep the plan from the shape"
