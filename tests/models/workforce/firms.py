"""Synthetic organisations for the steady plan, and a simulation of them person by person that shares no code with it."""

from dataclasses import replace

import numpy as np

from data.settings.goals import goal_order
from models.grades import Parameters
from models.uncertainty import Uncertainty
from models.workforce import Careers, Course, Establishment, Families, Organisation, Preferences, Usual
from models.workforce.moves import LIMITS, MOVES, JointLimit, Limits
from models.workforce.settled import Settled

NAMES, TIMES = ["Junior", "Senior", "Head"], 6
PAY, OUTPUT = np.outer([40, 55, 80], 1 + 0.02 * np.arange(TIMES)), np.outer([1, 1.3, 0], [0.6, 0.9, 1, 1, 1, 1])
TIGHT = {"headcount": 0.04, "budget": 0.045, "output": 0.01}
SPAN = {"supervises": ["Junior", "Senior"], "span": [10] * TIMES}
ANYONE = dict.fromkeys(NAMES, 10_000)


def firm(
    people=(600, 300, 100),
    horizon=4,
    growth=None,
    retiring=0.3,
    shock=0.15,
    freeze=0,
    mix=None,
    size=None,
    targets=None,
    most=None,
    priorities=(),
    confidence=0.9,
    **grades,
):
    """Two kinds are in post: the young, and a quarter who are about to retire.

    `growth` is a period, by target. `most` limits each kind of move, by grade or for "all".
    """
    periods, shares = horizon + 1, np.array([0.15, 0.15, 0.1, 0.1, 0.1, 0.4])
    stock = np.zeros((3, 2 + periods, TIMES))
    stock[:, 0], stock[:, 1, -1] = np.round(np.outer(people, 0.75 * shares)), np.round(0.25 * np.array(people))
    by_time = stock.sum(axis=1)
    leaving = np.broadcast_to(
        np.array([0.08, retiring, *[0.16] * periods]) * np.array([[1], [0.8], [0.6]]), (periods, 3, 2 + periods)
    )
    readiness = np.eye(3, k=-1)[..., None] * np.array([0.2, 1, 2, 2, 1, 1])
    today = {"headcount": by_time.sum(), "budget": (by_time * PAY).sum(), "output": (by_time * OUTPUT).sum()}
    goals = {
        name: (now * (1 + (growth or {}).get(name, 0)) ** np.arange(1, periods)).tolist() for name, now in today.items()
    }
    listed = [
        {
            "name": name,
            "stock": [*own],
            "retention": [1] * (TIMES - 1),
            "wage": [*pay],
            "productivity": [*output],
            "min_time_in_grade": 1,
        }
        | grades.get(name, {})
        for name, own, pay, output in zip(NAMES, by_time, PAY, OUTPUT, strict=True)
    ]
    parameters = Parameters(grades=listed, targets=goals | (targets or {}), max_promotion_share=0.5)
    usual = Usual(
        np.array([0, 0.7, 0.8]), np.diag([0.05, 0.025], -1), np.zeros((3, 3)), 0.1 * by_time.sum(axis=1), np.zeros(3)
    )
    lasting = shock**2 * 0.6 ** np.abs(np.subtract.outer(range(periods), range(periods)))
    uncertainty = Uncertainty(lasting, np.zeros((3, periods, periods)), np.full(3, 1 / 3))
    stated = tuple(name for name in today if name in {*(growth or ()), *(targets or ())})
    mix = by_time.sum(axis=1) / by_time.sum() if mix is None else mix
    posts = np.outer(np.broadcast_to(size or by_time.sum(), periods), mix)
    limits = Limits.default(periods, Families.one(3).is_lowest)
    limits.frozen[:freeze] = True
    for kind, by_grade in (most or {}).items():
        for name, count in by_grade.items():
            if name == "all":
                joint = JointLimit(
                    MOVES.index(kind), f"{LIMITS[MOVES.index(kind)]}: all", np.ones(3), np.full(periods, float(count))
                )
                limits = replace(limits, joint=(*limits.joint, joint))
            else:
                limits.by_grade[MOVES.index(kind), :, NAMES.index(name)] = count
    return Organisation(
        parameters,
        stated,
        Careers(stock, leaving, readiness, np.ones((periods, 2 + periods))),
        usual,
        uncertainty,
        Establishment(posts, np.ones(3), np.full(3, not np.allclose(mix, by_time.sum(axis=1) / by_time.sum()))),
        limits,
        Settled.nothing(periods, 3),
        Preferences(goal_order(priorities, ()), confidence, 0.5, 0.1, None),
        lasting=np.ones(3),
        families=Families.one(3),
    )


def drawn(seed, confidence=None):
    """The settings of an organisation of 100 to 1,000, with some targets, some limits and sometimes other priorities."""
    random = np.random.default_rng(seed)
    people = np.round(random.uniform(60, 600) * np.array([1, random.uniform(0.3, 0.8), random.uniform(0.1, 0.25)]))
    growth = {name: random.uniform(-0.15, 0.1) for name in TIGHT if random.random() < 0.5}
    most = {
        "hires": {
            name: random.uniform(0, 0.25) * count
            for name, count in zip(NAMES, people, strict=True)
            if random.random() < 0.4
        },
        "promotions": {"Senior": random.uniform(0, 0.2) * people[1]} if random.random() < 0.4 else {},
        "dismissals": dict.fromkeys(NAMES, random.uniform(0, 0.1) * people[0]) if random.random() < 0.4 else {},
    }
    if random.random() < 0.3:
        most["hires"]["all"] = random.uniform(0.05, 0.2) * people.sum()
    return {
        "people": people,
        "horizon": 3,
        "growth": growth,
        "most": {kind: {name: np.floor(count) for name, count in limits.items()} for kind, limits in most.items()},
        "size": people.sum() * random.uniform(0.9, 1.2),
        "priorities": ("output", "budget") if random.random() < 0.2 else (),
        "confidence": confidence or random.choice([0.5, 0.9]),
        **({"Head": SPAN | {"span": [random.uniform(7, 16)] * TIMES}} if random.random() < 0.4 else {}),
    }


def academy(leaving=0.1, periods=1, **settings):
    """Nobody joins the seniors but from 100 juniors, who all move on when they have finished."""
    most = {"hires": {"Senior": 0} | settings.pop("places", {})}
    organisation = firm((100, 800, 100), most=most, **settings)
    stock = organisation.careers.stock.copy()
    stock[0] = 0
    stock[0, 0, :periods] = 100 / periods
    careers = replace(organisation.careers, stock=stock, leaving=np.full(organisation.careers.leaving.shape, leaving))
    usual = replace(
        organisation.usual, internal_fill_share=np.array([0, 1, 1]), promotion_rates=np.diag([0.9, 0.0125], -1)
    )
    return replace(organisation, careers=careers, usual=usual, courses=(Course(0, 1, periods),))


def preferring(organisation, **preferences):
    return replace(organisation, preferences=replace(organisation.preferences, **preferences))


def lived_through(organisation, moves, factors, random):
    """[period, figure] people in each grade, payroll and output, in one future with `factors[period]` on the rates of leaving."""
    careers = organisation.careers
    grade, kind, time = np.repeat(np.argwhere(careers.stock), careers.stock[careers.stock > 0].astype(int), axis=0).T
    found = []
    for period, factor in enumerate(factors):
        stays = random.random(len(grade)) < (1 - careers.leaving[period, grade, kind]) ** factor
        grade, kind, time = grade[stays], kind[stays], time[stays]
        was, before = grade.copy(), time
        time = np.minimum(time + 1, TIMES - 1)
        for into in (2, 1):
            # Systematic sampling gives each person a chance in exact proportion to their readiness.
            order = random.permutation(len(grade))
            weights = (careers.readiness[into, was, before] * (before >= 1))[order].cumsum()
            count = round(moves[1, period, into])
            chosen = order[np.searchsorted(weights, (np.arange(count) + random.random()) / max(count, 1) * weights[-1])]
            grade[chosen], time[chosen] = into, 0
        hired = np.repeat(range(3), moves[0, period].round().astype(int))
        grade, kind, time = np.append(grade, hired), np.append(kind, 0 * hired + 2 + period), np.append(time, 0 * hired)
        found.append([*np.bincount(grade, minlength=3), PAY[grade, time].sum(), OUTPUT[grade, time].sum()])
    return np.array(found)
