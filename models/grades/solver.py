"""Solving the model: first whether the targets can be met at all, then at no risk, then at the least risk."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Flags, Floats, SolverError, proven
from models.grades import targets as constraints
from models.grades.cohorts import build_cohorts
from models.grades.least_risk import GAP, floor, least_risk
from models.grades.linear import Easing, deterministic_moves, ease_least
from models.grades.parameters import Parameters
from models.grades.result import Conflict, Plan, Result
from models.grades.rows import TOLERANCE, Linear, Rows
from models.grades.tiebreak import steadiest

PROVEN = 1e-3  # the gap up to which a plan is called optimal
FELT = 0.005  # a rule is limiting where one more person would lower the risk by this share
NO_ROOM = 1e-7  # targets met on average by less than this share of their scale carry infinite risk


@threadpool_limits.wrap(limits=1)  # the matrices are small, and threads only slow them down
def solve(parameters: Parameters) -> Result:
    """The plan of least risk index, with a lower bound; or which targets conflict."""
    targets, rules = _rows(parameters)
    as_plan = partial(Plan.from_moves, parameters, targets.cohorts)
    everything = np.ones(targets.count)

    on_average = ease_least(targets.mean, rules, targets.random * 1.0)
    if on_average and on_average.ease <= TOLERANCE and not _surely_at_risk(targets, rules, on_average):
        at_worst = _certain(ease_least(targets.worst, rules, everything))
        if at_worst.ease <= TOLERANCE / 10:
            return Result("optimal", as_plan(steadiest(targets, rules, targets.worst, at_worst.moves)), 0.0, 0.0)
    if on_average is None or on_average.ease > -NO_ROOM:
        return _unreachable(parameters, targets, rules, on_average)

    found = least_risk(targets, rules, on_average)
    moves = steadiest(targets, rules, partial(targets.expand, risk=found.risk * (1 + GAP)), found.moves, found.centre)
    risk = targets.risk(moves, found.risk)
    pressing = [row for row in np.argsort(-found.pressure) if found.pressure[row] > 0.01]
    return Result(
        status="optimal" if risk <= found.lower_bound * (1 + PROVEN) else "feasible",
        plan=as_plan(moves),
        risk=risk,
        risk_lower_bound=proven(found.lower_bound, risk),
        scales={family.name: family.scale for family in targets.families},
        binding=[(targets.family(row).name, int(row) % targets.horizon + 1) for row in pressing],
        limiting_rules=_names(rules, found.rule_prices > FELT * np.ravel([rule.scale for rule in rules.families])),
    )


def solve_deterministic(parameters: Parameters) -> Plan | None:
    """The paper's plan on averages (Appendix A.3), or None where the targets cannot be met on average."""
    targets, rules = _rows(parameters)
    moves = deterministic_moves(targets, rules)
    return None if moves is None else Plan.from_moves(parameters, targets.cohorts, moves)


def _surely_at_risk(targets: Rows, rules: Rows, on_average: Easing) -> bool:
    """Whether the prices at hand already rule out zero risk, which usually saves a linear programme."""
    values = np.concatenate([targets.worst.values(on_average.moves), rules.mean.values(on_average.moves)])
    slopes = np.concatenate([targets.worst.slopes, rules.mean.slopes])
    prices = np.maximum(np.concatenate([on_average.target_prices, on_average.rule_prices]), 0)
    return floor(targets.cohorts, on_average.moves, values, slopes, prices) > TOLERANCE


def _rows(parameters: Parameters) -> tuple[Rows, Rows]:
    cohorts = build_cohorts(parameters)
    return Rows(constraints.targets(parameters, cohorts), cohorts), Rows(
        constraints.rules(parameters, cohorts), cohorts
    )


def _unreachable(parameters: Parameters, targets: Rows, rules: Rows, on_average: Easing | None) -> Result:
    """Name the targets in conflict, from the prices of the least easing, and find the plan that comes closest."""

    def only(wanted: list[bool]) -> Floats:
        return np.repeat(wanted, targets.horizon) * 1.0

    together = _certain(ease_least(targets.mean, rules, np.ones(targets.count)))
    blamed = on_average if on_average and together.ease <= NO_ROOM else together
    shortfall, conflicts = max(together.ease, 0.0), []
    priced = zip(targets.families, blamed.target_prices.reshape(-1, targets.horizon), strict=True)
    for family, prices in sorted(priced, key=lambda pair: -pair[1].sum()):
        periods = np.flatnonzero(prices > 1e-7)
        if len(periods):
            alone = ease_least(targets.mean, rules, only([other is family for other in targets.families]))
            for period in periods:
                goal, scale = float(family.goal[period]), float(family.scale[period])
                by_itself = max(alone.ease, 0) * scale if alone else None
                conflicts.append(Conflict(family.name, int(period) + 1, goal, shortfall * scale, by_itself))

    give = only([family.kind != "dismissals" for family in targets.families])
    closest = _certain(ease_least(targets.mean, rules, give))
    eased = Linear(targets.mean.slopes, targets.mean.offset - (closest.ease + 1e-5) * give)
    plan = Plan.from_moves(parameters, targets.cohorts, steadiest(targets, rules, eased, closest.moves))
    limiting = _names(rules, blamed.rule_prices > 1e-7)
    return Result("unreachable", plan, shortfall=shortfall, conflicts=conflicts, limiting_rules=limiting)


def _names(rules: Rows, chosen: Flags) -> list[str]:
    return list(dict.fromkeys(rules.family(int(row)).name for row in np.flatnonzero(chosen)))


def _certain(easing: Easing | None) -> Easing:
    """Doing nothing keeps every rule and dismisses nobody, so these programmes always have an answer."""
    if easing is None:
        raise SolverError("HiGHS found no plan where doing nothing is one")
    return easing
