"""The posts that the steady plan fills: those stated, or the frontline that demand needs, or today's people."""

import numpy as np

from assets.families import families_of
from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, working_grades
from assets.plans.grades.posts_file import counted_as_posts, posts_of_departments, posts_of_the_whole
from assets.plans.grades.ratios import with_ratios
from assets.plans.grades.usual import mean_people
from assets.plans.need import needed
from assets.plans.outset import people_today
from data import words
from data.errors import InputError
from models.arrays import extended, ratio
from models.base import Flags, Floats
from models.estimation.people_known import NOBODY
from models.workforce import Establishment
from models.workforce.departments import shares_of

YEARS_TO_MIX = 2  # in which a stated mix is reached
MOST_LUCK = 0.01  # of a family's people
PLACE = "cadre.yaml, plans.grades.establishment"


def establishment_of(case: Case, periods: int, leavers: Floats, starters: Floats) -> Establishment:
    """`leavers[grade]` are those of a usual period, and `starters[period, grade]` those who have signed."""
    return with_ratios(case, _before_ratios(case, periods, leavers, starters))


def _before_ratios(case: Case, periods: int, leavers: Floats, starters: Floats) -> Establishment:
    plan, names = case.settings.plans.grades, case.settings.grade_names
    given, people = plan.establishment, people_today(case)
    years = np.arange(1, periods + 1) / case.settings.periods_a_year
    for key, value in given.model_dump(exclude_unset=True).items():
        case.assumed.note(f"establishment: {key}", value, "setting")
    counted, growth = counted_as_posts(case), _growth(case, periods)
    if given.file or not all(map(case.settings.is_family, given.grades)):
        stated = _posts_of_families(case, _stated_posts(case, periods), people * counted)
        posts = _with_the_other_grades(case, stated, people * counted) / counted * growth
        return Establishment(
            posts, counted, np.any(~np.isnan(stated), axis=0), in_total=bool(given.total), by_grade=True
        )
    mix, in_mix = _mix(case, people, leavers, years), np.isin(names, list(plan.mix))
    if not needed(case).empty:
        return _following_demand(case, mix, in_mix, starters)
    if given.grades:
        today = mix * people.sum() * counted
        posts = _with_the_other_grades(case, _posts_of_families(case, np.nan * today, today), today)
        return Establishment(posts / counted * growth, counted, in_mix)
    totals = extended(given.total or (float(people @ counted),), periods)
    return Establishment(mix * ratio(totals, mix @ counted)[:, None] * growth, counted, in_mix)


def _following_demand(case: Case, mix: Floats, in_mix: Flags, starters: Floats) -> Establishment:
    """A family with a frontline keeps its `mix[period, grade]` at the size that demand needs, unless its posts are stated."""
    names, growth = case.settings.grade_names, _growth(case, len(mix))
    posts = mix * people_today(case).sum() * growth
    demands = each_demand(case)
    for own in demands:
        frontline = 1.0 * np.isin(names, frontline_grades(own))
        in_its_families = families_of(case.settings).own_sums(frontline) > 0
        in_proportion = mix * ratio(_need(own, starters @ frontline), mix @ frontline)[:, None]
        posts = np.where(in_its_families, in_proportion, posts)
    counted = counted_as_posts(case)
    stated = _posts_of_families(case, np.nan * posts, posts * counted) / counted * growth
    posts = np.where(np.isnan(stated), posts, stated)
    working = 1.0 * np.isin(names, working_grades(case))
    return Establishment(posts, working, in_mix, follows_demand=True, has_several_demands=len(demands) > 1)


def _posts_of_families(case: Case, stated: Floats, today: Floats) -> Floats:
    """`stated[period, grade]`, with each named family's posts shared among its other grades in proportion to `today`."""
    settings, posts = case.settings, stated.copy()
    for family, totals in settings.plans.grades.establishment.grades.items():
        if settings.is_family(family):
            members = np.isin(settings.grade_names, settings.families[family])
            others = np.isnan(stated) & members
            left = extended(totals, len(stated)) - np.nansum(stated[:, members], axis=1)
            if ((left < -0.5) | ((left > 0.5) & ~others.any(axis=1))).any():
                raise InputError(
                    f"{PLACE}.grades: the posts of {family} and those of its grades disagree. Make them agree, or leave one out."
                )
            weights = others * (today + 1e-9)
            posts = np.where(others, weights * ratio(np.maximum(left, 0), weights.sum(axis=1))[:, None], posts)
    return posts


def _need(case: Case, signed: Floats) -> Floats:
    """[period] people on the frontline."""
    case.assumed.note("frontline people", "as the hiring plan needs them", "estimated", NOBODY)
    # In a freeze the hiring plan has only those who stay. Signed starters come too, and are no surplus to be promoted away.
    frozen = np.arange(len(signed)) < case.changes.frozen_periods(len(signed), frontline_grades(case))
    return extended(rows_of_demand(case, needed(case)).staff.to_numpy(), len(signed)) + signed.cumsum() * frozen


def _stated_posts(case: Case, periods: int) -> Floats:
    """[period, grade] in the establishment's unit, and NaN where none is stated."""
    given, names = case.settings.plans.grades.establishment, case.settings.grade_names
    stated = np.full((periods, len(names)), np.nan)
    for name, posts in given.grades.items():
        if name in names:
            stated[:, names.index(name)] = extended(posts, periods)
    return posts_of_the_whole(case, periods) if given.file else stated


def department_posts(case: Case, whole: Establishment, people: Floats) -> tuple[Floats, Flags]:
    """[department, period, grade] the posts in people, and where they are stated.

    The departments with no row for a grade share the rest of its posts as they share its `people[department, grade]` today.
    """
    stated = posts_of_departments(case, len(whole.posts)) * _growth(case, len(whole.posts))
    weights = np.isnan(stated) * (people + 1e-9 * people.sum(axis=1, keepdims=True))[:, None]
    rest = np.maximum(whole.posts - np.nansum(stated, axis=0), 0)
    return np.nan_to_num(stated) + rest * shares_of(weights), ~np.isnan(stated)


def _growth(case: Case, periods: int) -> Floats:
    """[period, 1] the factor on the posts."""
    yearly = max(1 + (case.settings.plans.grades.establishment.growth or 0) + case.changes.extra_growth(), 0.01)
    return yearly ** (np.arange(1, periods + 1)[:, None] / case.settings.periods_a_year)


def _with_the_other_grades(case: Case, stated: Floats, today: Floats) -> Floats:
    """[period, grade] where no posts are stated, today's people, or their share of what a stated total leaves."""
    total, others = case.settings.plans.grades.establishment.total, np.isnan(stated) * today
    if total:
        left = extended(total, len(stated)) - np.nansum(stated, axis=1)
        for period in np.flatnonzero((left < -0.5) | ((left > 0.5) & ~others.any(axis=1))):
            raise InputError(
                f"{PLACE}: in {words.month(case.period_ends(len(stated))[period])} the posts by grade come to "
                f"{np.nansum(stated[period]):,.10g}, and the total is {extended(total, len(stated))[period]:,.10g}. "
                "Make them agree, or leave out the total."
            )
        others *= ratio(np.maximum(left, 0), others.sum(axis=1))[:, None]
    return np.nan_to_num(stated) + others


def _mix(case: Case, people: Floats, leavers: Floats, years: Floats) -> Floats:
    """[period, grade] today's shares, or a straight line from them to those stated."""
    plan, names, today = case.settings.plans.grades, case.settings.grade_names, _without_luck(case, people, leavers)
    stated, rest = np.array([plan.mix.get(name, 0) for name in names]), today * [name not in plan.mix for name in names]
    wanted = stated + max(1 - stated.sum(), 0) * ratio(rest, rest.sum())
    if wanted.sum() < 0.995:
        raise InputError(f"cadre.yaml, plans.grades.mix: the shares add up to {wanted.sum():g}. Make them add up to 1.")
    for name, share in zip(names, wanted, strict=True):
        case.assumed.note(
            f"{name}: share of all people", float(share), "setting" if name in plan.mix else "estimated", NOBODY
        )
    return today + np.minimum(years / YEARS_TO_MIX, 1)[:, None] * (wanted / wanted.sum() - today)


def _without_luck(case: Case, people: Floats, leavers: Floats) -> Floats:
    """[grade] today's shares, moved within each family towards recent years' as far as chance in a period's leavers explains.

    Otherwise each new plan would take the last period's luck for the shape to keep, and the luck would pile up.
    """
    usual, chance = mean_people(case), 2 * np.sqrt(leavers)
    families = families_of(case.settings)
    sizes = families.own_sums(people)
    back = np.clip(families.shares(usual) * sizes - people, -chance, chance)
    back *= np.minimum(ratio(MOST_LUCK * sizes, families.own_sums(np.abs(back)) / 2), 1)
    return families.shares(np.maximum(people + back, 0)) * sizes / people.sum()
