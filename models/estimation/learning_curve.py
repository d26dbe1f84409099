"""Output by length of service: a free profile against the hyperbolic learning curve, chosen on held-out people.

Where the weaker leave sooner, the mean of those who remain rises although nobody improves. So the curve is fitted twice: to
that mean, and to the mean divided by the selection so far. One step's selection is

    (the change in the mean of all who are measured) / (the change in the mean of those measured both before and after).

People are split into folds, and each fold is held out in turn to measure a fit's error.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.loess import best_span, smoother

LONGEST_YEARS = 40
NO_SELECTION_WEIGHT = 10  # people's worth of belief, at each step, that those who leave are like those who stay

Fit = Callable[[Floats, Floats], Floats]  # from the means and their weights to the fitted values, all as [service]


def estimate_learning_curve(
    service: pd.DataFrame, changes: pd.DataFrame, periods_a_year: int, min_group_size: int = 1
) -> pd.DataFrame:
    """One row for each length of service, or no rows where output or service is not recorded.

    `service` is one segment's rows of `work.service`, and `changes` is `work.output_changes`. Lengths at which fewer than
    `min_group_size` people are measured do not shape the fits, unless there are no others.
    """
    rows = service[(service.measured > 0) & service.service.notna()]
    if not rows.output.sum() > 0:
        return pd.DataFrame()
    periods_served = rows.service.clip(upper=LONGEST_YEARS * periods_a_year - 1).to_numpy(int)
    lengths = periods_served.max() + 1

    def by_fold_and_service(values: pd.Series) -> Floats:
        sums = np.zeros((rows.fold.max() + 1, lengths))
        np.add.at(sums, (rows.fold.to_numpy(int), periods_served), values.to_numpy(float))
        return sums

    fold_counts = by_fold_and_service(rows.measured)
    fold_output = by_fold_and_service(rows.output)
    squares = np.bincount(periods_served, rows.output_squares.to_numpy(float))
    measured = fold_counts.sum(axis=0)
    observed = ratio(fold_output.sum(axis=0), measured, np.nan)

    distinct_people = rows.known_at_service.groupby(periods_served).max()
    output_known = distinct_people.reindex(range(lengths), fill_value=1).to_numpy(int)
    is_used = output_known >= min_group_size
    if not measured[is_used].any():
        is_used = measured > 0
    if len(changes):
        changes = changes[changes.people >= min_group_size]

    selection = _selection(observed, changes)
    of_those_remaining = _fit_both(fold_counts, fold_output, squares.sum(), is_used)
    of_one_person = _fit_both(fold_counts, fold_output / selection, squares @ selection**-2, is_used)
    return of_one_person.assign(
        service=np.arange(lengths),
        measured=measured,
        observed=observed,
        remaining=of_those_remaining[of_those_remaining.chosen[0]],
        output_known=output_known,
    )


def _selection(observed: Floats, changes: pd.DataFrame) -> Floats:
    """The factor by which those who remain are abler than everyone who started, as [service]."""
    weighted_steps = np.zeros(len(observed))
    people = np.zeros(len(observed))
    for row in changes.itertuples():
        if row.service >= 0 and row.next_service < len(observed) and min(row.output, row.next_output) > 0:
            log_selection = np.log(observed[row.next_service] / observed[row.service] * row.output / row.next_output)
            # It is spread evenly over the periods between the two measurements.
            between = slice(row.service + 1, row.next_service + 1)
            weighted_steps[between] += row.people * log_selection / (row.next_service - row.service)
            people[between] += row.people
    return np.exp(np.cumsum(weighted_steps / (people + NO_SELECTION_WEIGHT)))


def _fit_both(fold_counts: Floats, fold_output: Floats, sum_of_squares: float, is_used: Flags) -> pd.DataFrame:
    """By service, the `hyperbolic` and the `free` fit, with their held-out errors and the name of the one `chosen`.

    The counts and the total output are [fold, service]. `sum_of_squares` is over every record of output.
    """
    counts = fold_counts.sum(axis=0)
    output = fold_output.sum(axis=0)
    means = ratio(output, counts)
    weights = np.where(is_used, counts, 0.0)

    root_service = np.sqrt(np.arange(len(counts)))
    degrees_of_freedom = max(counts.sum() - (counts > 0).sum(), 1)
    variance_within = (sum_of_squares - output @ means) / degrees_of_freedom
    span = best_span(root_service, means, weights, variance_within)

    def free_profile(means: Floats, weights: Floats) -> Floats:
        return np.maximum(smoother(root_service, weights, span) @ means, 0)

    fits: dict[str, Fit] = {"hyperbolic": _hyperbolic, "free": free_profile}
    errors = {
        name: _held_out_error(fit, fold_counts, fold_output, sum_of_squares, is_used) for name, fit in fits.items()
    }
    table = pd.DataFrame({name: fit(means, weights) for name, fit in fits.items()})
    return table.assign(
        hyperbolic_error=errors["hyperbolic"],
        free_error=errors["free"],
        chosen=min(errors, key=lambda name: errors[name]),
    )


def _held_out_error(fit: Fit, fold_counts: Floats, fold_output: Floats, sum_of_squares: float, is_used: Flags) -> float:
    """The root mean square error of a record of output, when each fold is predicted from the other folds.

    Over n records y with one prediction p, the sum of (y - p)^2 is sum(y^2) + n p^2 - 2 p sum(y).
    """
    counts = fold_counts.sum(axis=0)
    output = fold_output.sum(axis=0)
    predicted = np.zeros(fold_counts.shape)
    for fold in range(len(fold_counts)):
        other_counts = counts - fold_counts[fold]
        other_means = ratio(output - fold_output[fold], other_counts)
        predicted[fold] = fit(other_means, np.where(is_used, other_counts, 0.0))
    squared_error = sum_of_squares + (fold_counts * predicted**2 - 2 * fold_output * predicted).sum()
    return np.sqrt(max(squared_error, 0) / counts.sum())


def _hyperbolic(means: Floats, weights: Floats) -> Floats:
    """The hyperbolic learning curve, fitted by weighted least squares, as [service].

        output = eta (t + nu) / (t + nu + psi)

    Here t is the service, eta the ceiling, nu the prior experience and psi the learning time.
    """
    service = np.arange(len(means))
    scale = max(means[weights > 0].max(initial=0), 1e-9)

    def curve(parameters: Floats) -> Floats:
        ceiling, prior_experience, learning_time = parameters
        return ceiling * (service + prior_experience) / (service + prior_experience + learning_time)

    def residuals(parameters: Floats) -> Floats:
        return np.sqrt(weights) * (curve(parameters) - means / scale)

    fit = least_squares(residuals, [1, 1, 1], bounds=(1e-9, 1e4))
    return scale * curve(fit.x)
