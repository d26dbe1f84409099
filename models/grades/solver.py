"""Solving the model: first whether the targets can be met at all, then at no risk, then at the least risk."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Flags, Floats, SolverError, checked_lower_bound
from models.grades import targets as constraints
from models.grades.cohorts import build_cohorts
from models.grades.least_risk import GAP, least_risk, priced_rows_bound
from models.grades.linear import Easing, deterministic_moves, least_easing
from models.grades.parameters import Parameters
from models.grades.result import Conflict, Plan, Result
from models.grades.rows import TOLERANCE, Linear, Rows
from models.grades.tiebreak import steadiest_moves

OPTIMAL_GAP = 1e-3  # A plan is called optimal up to this gap.
LIMITING_EFFECT = 0.005  # A rule is limiting where one more person would lower the risk by this share.
BINDING_SHARE = 0.01  # A target is binding where its share in setting the risk is above this.
NO_ROOM = 1e-7  # Targets that are met on average by less than this share of their scale carry infinite risk.
ZERO_PRICE = 1e-7  # A row whose price is no more than this takes no part in a conflict.


@threadpool_limits.wrap(limits=1)  # The matrices are small, and threads only slow them down.
def solve(parameters: Parameters) -> Result:
    """The plan of least risk index with a lower bound, or else the targets that conflict."""
    targets, rules = _targets_and_rules(parameters)
    on_average = least_easing(targets.mean, rules, ease_weights=targets.is_random.astype(float))

    if on_average and on_average.ease <= TOLERANCE and not _surely_at_risk(targets, rules, on_average):
        at_worst = _require_plan(least_easing(targets.worst, rules, ease_weights=np.ones(targets.count)))
        if at_worst.ease <= TOLERANCE / 10:
            moves = steadiest_moves(targets, rules, targets.worst.expand, at_worst.moves)
            plan = Plan.from_moves(parameters, targets.cohorts, moves)
            return Result("optimal", plan, risk=0.0, risk_lower_bound=0.0)
    if on_average is None or on_average.ease > -NO_ROOM:
        return _unreachable_result(parameters, targets, rules, on_average)
    return _least_risk_result(parameters, targets, rules, on_average)


def solve_deterministic(parameters: Parameters) -> Plan | None:
    """The paper's plan on averages (Appendix A.3), or None where the targets cannot be met on average."""
    targets, rules = _targets_and_rules(parameters)
    moves = deterministic_moves(targets, rules)
    return None if moves is None else Plan.from_moves(parameters, targets.cohorts, moves)


def _targets_and_rules(parameters: Parameters) -> tuple[Rows, Rows]:
    cohorts = build_cohorts(parameters)
    targets = Rows(constraints.targets(parameters, cohorts), cohorts)
    rules = Rows(constraints.rules(parameters, cohorts), cohorts)
    return targets, rules


def _surely_at_risk(targets: Rows, rules: Rows, on_average: Easing) -> bool:
    """Whether the prices at hand already rule out zero risk, which usually saves a linear programme."""
    values = np.concatenate([targets.worst.values(on_average.moves), rules.mean.values(on_average.moves)])
    slopes = np.concatenate([targets.worst.slopes, rules.mean.slopes])
    prices = np.maximum(np.concatenate([on_average.target_prices, on_average.rule_prices]), 0)
    return priced_rows_bound(targets.cohorts, on_average.moves, values, slopes, prices) > TOLERANCE


def _least_risk_result(parameters: Parameters, targets: Rows, rules: Rows, on_average: Easing) -> Result:
    """The steadiest of the plans of least risk, with the targets and rules that hold its risk up."""
    least = least_risk(targets, rules, on_average)
    at_nearly_least_risk = partial(targets.expand, risk=least.risk * (1 + GAP))
    moves = steadiest_moves(targets, rules, at_nearly_least_risk, least.moves, least.centre)
    risk = targets.risk_index(moves, near=least.risk)

    binding_rows = [row for row in np.argsort(-least.risk_shares) if least.risk_shares[row] > BINDING_SHARE]
    rule_scales = np.ravel([rule.scale for rule in rules.constraints])
    return Result(
        status="optimal" if risk <= least.lower_bound * (1 + OPTIMAL_GAP) else "feasible",
        plan=Plan.from_moves(parameters, targets.cohorts, moves),
        risk=risk,
        risk_lower_bound=checked_lower_bound(least.lower_bound, risk),
        scales={target.name: target.scale for target in targets.constraints},
        binding=[(targets.constraint_of(row).name, int(row) % targets.horizon + 1) for row in binding_rows],
        limiting_rules=_rule_names(rules, least.rule_prices > LIMITING_EFFECT * rule_scales),
    )


def _unreachable_result(parameters: Parameters, targets: Rows, rules: Rows, on_average: Easing | None) -> Result:
    """Name the targets in conflict, from the prices of the least easing, and find the plan that comes closest."""
    all_eased = _require_plan(least_easing(targets.mean, rules, ease_weights=np.ones(targets.count)))
    shortfall = max(all_eased.ease, 0.0)
    # Where the targets can just be met on average, the conflict is among those that have no room for chance.
    priced = on_average if on_average and all_eased.ease <= NO_ROOM else all_eased
    conflicts = _conflicts(targets, rules, priced.target_prices, shortfall)
    return Result(
        status="unreachable",
        plan=Plan.from_moves(parameters, targets.cohorts, _closest_moves(targets, rules)),
        shortfall=shortfall,
        conflicts=conflicts,
        limiting_rules=_rule_names(rules, priced.rule_prices > ZERO_PRICE),
    )


def _conflicts(targets: Rows, rules: Rows, target_prices: Floats, shortfall: float) -> list[Conflict]:
    """Each target and period that has a price, with the targets of highest total price first."""
    targets_and_prices = zip(targets.constraints, target_prices.reshape(-1, targets.horizon), strict=True)
    conflicts = []
    for target, prices in sorted(targets_and_prices, key=lambda pair: -pair[1].sum()):
        periods = np.flatnonzero(prices > ZERO_PRICE)
        if not len(periods):
            continue
        only_this_target = _ease_only(targets, [other is target for other in targets.constraints])
        eased_alone = least_easing(targets.mean, rules, only_this_target)
        for period in periods:
            scale = float(target.scale[period])
            conflict = Conflict(
                target=target.name,
                period=int(period) + 1,
                goal=float(target.goal[period]),
                ease_together=shortfall * scale,
                ease_alone=max(eased_alone.ease, 0) * scale if eased_alone else None,
            )
            conflicts.append(conflict)
    return conflicts


def _closest_moves(targets: Rows, rules: Rows) -> Floats:
    """The steadiest plan among those that miss the targets least on average and dismiss no more than is allowed."""
    ease_weights = _ease_only(targets, [target.kind != "dismissals" for target in targets.constraints])
    closest = _require_plan(least_easing(targets.mean, rules, ease_weights))
    eased_targets = Linear(targets.mean.slopes, targets.mean.offset - (closest.ease + 1e-5) * ease_weights)
    return steadiest_moves(targets, rules, eased_targets.expand, closest.moves)


def _ease_only(targets: Rows, is_eased: list[bool]) -> Floats:
    """The weights that ease some of the constraints in all their periods and leave the others, as [row]."""
    return np.repeat(is_eased, targets.horizon).astype(float)


def _rule_names(rules: Rows, selected_rows: Flags) -> list[str]:
    """The names of the rules that the selected rows belong to, each once."""
    names = [rules.constraint_of(int(row)).name for row in np.flatnonzero(selected_rows)]
    return list(dict.fromkeys(names))


def _require_plan(easing: Easing | None) -> Easing:
    """The answer of a programme that always has one, because doing nothing keeps every rule and dismisses nobody."""
    if easing is None:
        raise SolverError("HiGHS found no plan where doing nothing is one")
    return easing
