"""The posts that the steady plan fills: those stated, or the frontline that demand needs, or today's people."""

import numpy as np

from assets.families import families_of
from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, working_grades
from assets.plans.grades.posts_file import counted_as_posts, posts_of_departments, posts_of_the_whole
from assets.plans.grades.ratios import with_ratios
from assets.plans.grades.usual import mean_people
from assets.plans.need import frontline_need
from assets.plans.outset import people_today
from data import words
from data.errors import InputError
from models.arrays import extended, ratio
from models.base import Flags, Floats
from models.estimation.people_known import NOBODY
from models.workforce import Establishment
from models.workforce.departments import shares_of

YEARS_TO_MIX = 2  # in which a stated mix is reached
MOST_LUCK = 0.01  # the largest share of a family's people that the correction of today's mix may move
PLACE = "cadre.yaml, plans.grades.establishment"


def establishment_of(case: Case, periods: int, leavers: Floats, starters: Floats) -> Establishment:
    """The posts to fill. `leavers[grade]` are those of a usual period, and `starters[period, grade]` those who have signed."""
    return with_ratios(case, _before_ratios(case, periods, leavers, starters))


def _before_ratios(case: Case, periods: int, leavers: Floats, starters: Floats) -> Establishment:
    """The posts from the first of these that applies: posts by grade, demand, posts by family, a total or today's size."""
    plan = case.settings.plans.grades
    setting = plan.establishment
    people = people_today(case)
    for key, value in setting.model_dump(exclude_unset=True).items():
        case.assumed.note(f"establishment: {key}", value, "setting")
    counted = counted_as_posts(case)
    growth = _growth(case, periods)

    if setting.file or not all(map(case.settings.is_family, setting.grades)):
        stated = _with_posts_of_families(case, _stated_posts(case, periods), people * counted)
        posts = _with_the_other_grades(case, stated, people * counted) / counted * growth
        has_posts = np.any(~np.isnan(stated), axis=0)
        return Establishment(posts, counted, has_posts, in_total=bool(setting.total), by_grade=True)

    years = np.arange(1, periods + 1) / case.settings.periods_a_year
    mix = _mix(case, people, leavers, years)
    has_stated_share = np.isin(case.settings.grade_names, list(plan.mix))
    if not frontline_need(case).empty:
        return _following_demand(case, mix, has_stated_share, starters)

    if setting.grades:
        today = mix * people.sum() * counted
        stated = _with_posts_of_families(case, np.full_like(today, np.nan), today)
        posts = _with_the_other_grades(case, stated, today)
        return Establishment(posts / counted * growth, counted, has_stated_share)

    totals = extended(setting.total or (float(people @ counted),), periods)
    return Establishment(mix * ratio(totals, mix @ counted)[:, None] * growth, counted, has_stated_share)


def _following_demand(case: Case, mix: Floats, has_stated_share: Flags, starters: Floats) -> Establishment:
    """A family with a frontline keeps its `mix[period, grade]` at the size that demand needs, unless its posts are stated."""
    names = case.settings.grade_names
    growth = _growth(case, len(mix))
    posts = mix * people_today(case).sum() * growth
    demands = each_demand(case)
    for demand in demands:
        frontline = np.isin(names, frontline_grades(demand)).astype(float)
        in_its_families = families_of(case.settings).family_totals(frontline) > 0
        need = _frontline_needed(demand, starters @ frontline)
        posts = np.where(in_its_families, mix * ratio(need, mix @ frontline)[:, None], posts)
    counted = counted_as_posts(case)
    stated = _with_posts_of_families(case, np.full_like(posts, np.nan), posts * counted) / counted * growth
    posts = np.where(np.isnan(stated), posts, stated)
    working = np.isin(names, working_grades(case)).astype(float)
    return Establishment(posts, working, has_stated_share, follows_demand=True, has_several_demands=len(demands) > 1)


def _with_posts_of_families(case: Case, stated: Floats, today: Floats) -> Floats:
    """Fill in `stated[period, grade]` by sharing each named family's posts among its other grades in proportion to `today`."""
    settings = case.settings
    posts = stated.copy()
    for family, totals in settings.plans.grades.establishment.grades.items():
        if not settings.is_family(family):
            continue
        is_member = np.isin(settings.grade_names, settings.families[family])
        is_unstated = np.isnan(stated) & is_member
        remainder = extended(totals, len(stated)) - np.nansum(stated[:, is_member], axis=1)
        if _cannot_be_shared(remainder, is_unstated).any():
            raise InputError(
                f"{PLACE}.grades: the posts of {family} and those of its grades disagree. Make them agree, or leave one out."
            )
        weights = is_unstated * (today + 1e-9)
        posts = np.where(is_unstated, weights * ratio(np.maximum(remainder, 0), weights.sum(axis=1))[:, None], posts)
    return posts


def _cannot_be_shared(remainder: Floats, takers: Floats | Flags) -> Flags:
    """The periods in which what is left of a total is negative, or has none of `takers[period, grade]` to go to."""
    return (remainder < -0.5) | ((remainder > 0.5) & ~takers.any(axis=1))


def _frontline_needed(case: Case, signed: Floats) -> Floats:
    """The people that the hiring plan needs on the frontline in each period. `signed[period]` are its signed starters."""
    periods = len(signed)
    case.assumed.note("frontline people", "as the hiring plan needs them", "estimated", NOBODY)
    # In a freeze the hiring plan has only those who stay. Signed starters come too, and are no surplus to be promoted away.
    is_frozen = np.arange(periods) < case.changes.frozen_periods(periods, frontline_grades(case))
    staff = extended(rows_of_demand(case, frontline_need(case)).staff.to_numpy(), periods)
    return staff + signed.cumsum() * is_frozen


def _stated_posts(case: Case, periods: int) -> Floats:
    """The posts that are stated by grade, as [period, grade] in the establishment's unit, with NaN where none is."""
    setting = case.settings.plans.grades.establishment
    if setting.file:
        return posts_of_the_whole(case, periods)
    names = case.settings.grade_names
    stated = np.full((periods, len(names)), np.nan)
    for name, posts in setting.grades.items():
        if name in names:
            stated[:, names.index(name)] = extended(posts, periods)
    return stated


def department_posts(case: Case, whole: Establishment, people: Floats) -> tuple[Floats, Flags]:
    """The departments' posts in people, and where they are stated, both as [department, period, grade].

    The departments with no row for a grade share the rest of its posts as they share its `people[department, grade]` today.
    """
    stated = posts_of_departments(case, len(whole.posts)) * _growth(case, len(whole.posts))
    weights = np.isnan(stated) * (people + 1e-9 * people.sum(axis=1, keepdims=True))[:, None]
    rest = np.maximum(whole.posts - np.nansum(stated, axis=0), 0)
    return np.nan_to_num(stated) + rest * shares_of(weights), ~np.isnan(stated)


def _growth(case: Case, periods: int) -> Floats:
    """The factor by which the posts have grown, as [period, 1]."""
    yearly = max(1 + (case.settings.plans.grades.establishment.growth or 0) + case.changes.extra_growth(), 0.01)
    return yearly ** (np.arange(1, periods + 1)[:, None] / case.settings.periods_a_year)


def _with_the_other_grades(case: Case, stated: Floats, today: Floats) -> Floats:
    """Fill the gaps in `stated[period, grade]` with today's people, or with their share of what a stated total leaves."""
    total = case.settings.plans.grades.establishment.total
    others = np.isnan(stated) * today
    if total:
        totals = extended(total, len(stated))
        remainder = totals - np.nansum(stated, axis=1)
        disagrees = _cannot_be_shared(remainder, others)
        if disagrees.any():
            period = disagrees.argmax()
            raise InputError(
                f"{PLACE}: in {words.month(case.period_ends(len(stated))[period])} the posts by grade come to "
                f"{np.nansum(stated[period]):,.10g}, and the total is {totals[period]:,.10g}. "
                "Make them agree, or leave out the total."
            )
        others *= ratio(np.maximum(remainder, 0), others.sum(axis=1))[:, None]
    return np.nan_to_num(stated) + others


def _mix(case: Case, people: Floats, leavers: Floats, years: Floats) -> Floats:
    """Each grade's share of all people, as [period, grade]: today's, or on a straight line from that to the stated one."""
    plan = case.settings.plans.grades
    names = case.settings.grade_names
    today = _shares_without_luck(case, people, leavers)
    stated = np.array([plan.mix.get(name, 0) for name in names])
    unstated = today * [name not in plan.mix for name in names]
    wanted = stated + max(1 - stated.sum(), 0) * ratio(unstated, unstated.sum())
    if wanted.sum() < 0.995:
        raise InputError(f"cadre.yaml, plans.grades.mix: the shares add up to {wanted.sum():g}. Make them add up to 1.")
    for name, share in zip(names, wanted, strict=True):
        case.assumed.note(
            f"{name}: share of all people", float(share), "setting" if name in plan.mix else "estimated", NOBODY
        )
    progress = np.minimum(years / YEARS_TO_MIX, 1)
    return today + progress[:, None] * (wanted / wanted.sum() - today)


def _shares_without_luck(case: Case, people: Floats, leavers: Floats) -> Floats:
    """Today's shares by grade, moved within each family towards recent years' as far as chance in a period's leavers explains.

    Otherwise each new plan would take the last period's luck for the shape to keep, and the luck would pile up.
    """
    families = families_of(case.settings)
    sizes = families.family_totals(people)
    two_deviations = 2 * np.sqrt(leavers)
    correction = np.clip(families.shares(mean_people(case)) * sizes - people, -two_deviations, two_deviations)
    people_moved = families.family_totals(np.abs(correction)) / 2
    correction *= np.minimum(ratio(MOST_LUCK * sizes, people_moved), 1)
    return families.shares(np.maximum(people + correction, 0)) * sizes / people.sum()
