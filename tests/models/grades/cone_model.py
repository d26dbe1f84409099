"""The paper's exponential-cone model, written out literally. It shares nothing with the solver, and suits small cases."""

import cvxpy as cp
import numpy as np


def least_easing(parameters, k):
    """The least amount by which every certainty equivalent must be eased at risk level k."""
    grades, targets, horizon = parameters.grades, parameters.targets, parameters.horizon
    last = len(grades[0].retention)
    d = [cp.Variable((horizon + 1, last + 1), nonneg=True) for _ in grades]
    ease, constraints = cp.Variable(), []
    for index, grade in enumerate(grades):
        constraints.append(d[index][0] == grade.stock)
        share = 0 if index == len(grades) - 1 and not targets.dismissals else parameters.max_promotion_share
        constraints += [d[index][1:, 1:] <= d[index][:-1, :-1], d[index][1:, 1:] >= (1 - share) * d[index][:-1, :-1]]

    def relayed(index, t, tau, term):
        """Theorem 1, each step as the two cones of Proposition 7."""
        while t > 0 and tau > 0:
            q, size, (xi, first, second) = grades[index].retention[tau - 1], d[index][t, tau], cp.Variable(3)
            constraints.extend([cp.ExpCone(-xi, size, first), cp.ExpCone(term - xi, size, second)])
            constraints.append((1 - q) * first + q * second <= size)
            term, t, tau = xi, t - 1, tau - 1
        return term

    def stock_row(t, weights, goal, scale):
        terms = [
            relayed(i, t, tau, d[i][t, tau] * u / (k * scale))
            for i, row in weights.items()
            for tau, u in enumerate(row)
        ]
        constraints.append(k * sum(terms) - goal / scale <= ease)

    def adjusted(grade, scale):
        spread, mean = grade.productivity_variation**2, np.array(grade.productivity)
        return scale * k / spread * np.log(1 + mean * spread / (scale * k)) if spread else mean

    for t in range(1, horizon + 1):
        heads, budget, output = targets.headcount[t - 1], targets.budget[t - 1], targets.output[t - 1]
        stock_row(t, {i: np.ones(last + 1) for i in range(len(grades))}, heads, heads)
        stock_row(t, {i: grade.wage for i, grade in enumerate(grades)}, budget, budget)
        stock_row(t, {i: -adjusted(grade, output) for i, grade in enumerate(grades)}, -output, output)
        for i, grade in enumerate(grades):
            if grade.supervises:
                stock_row(t, {i - 1: np.ones(last + 1), i: -np.array(grade.span)}, 0, max(sum(grades[i - 1].stock), 1))
            scale = max(sum(grade.stock), 1)
            out = sum(
                relayed(i, t - 1, tau, (d[i][t - 1, tau] - d[i][t, tau + 1]) / (k * scale)) for tau in range(last)
            )
            if i + 1 < len(grades):
                constraints.append(k * out - (d[i + 1][t, 0] + targets.dismissals) / scale <= ease)
            elif targets.dismissals:
                constraints.append(k * out - targets.dismissals / scale <= ease)
    return cp.Problem(cp.Minimize(ease), constraints).solve(cp.CLARABEL)
