"""Output by length of service: a free profile against the hyperbolic learning curve, chosen on held-out people.

Where the weaker leave sooner, the mean of those who remain rises although nobody improves. So the curve is fitted twice: to
that mean, and to the mean divided by the selection so far. One step's selection is

    (the change in the mean of all who are measured) / (the change in the mean of those measured both before and after).
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.loess import best_span, smoother

LONGEST_YEARS = 40
NO_SELECTION = 10  # people's worth of belief, at each step, that those who leave are like those who stay


def estimate_learning_curve(
    service: pd.DataFrame, changes: pd.DataFrame, periods_a_year: int, least: int = 1
) -> pd.DataFrame:
    """One row for each length of service; none where output or service is not recorded.

    Lengths at which fewer than `least` people are measured do not shape the fits, unless there are no others.
    """
    rows = service[(service.measured > 0) & service.service.notna()]
    if not rows.output.sum() > 0:
        return pd.DataFrame()
    periods = rows.service.clip(upper=LONGEST_YEARS * periods_a_year - 1).to_numpy(int)
    counts, sums = np.zeros((2, rows.fold.max() + 1, periods.max() + 1))  # [fold, service]
    np.add.at(counts, (rows.fold.to_numpy(int), periods), rows.measured.to_numpy(float))
    np.add.at(sums, (rows.fold.to_numpy(int), periods), rows.output.to_numpy(float))
    count, squares = counts.sum(axis=0), np.bincount(periods, rows.output_squares.to_numpy(float))
    known = rows.known_at_service.groupby(periods).max().reindex(range(len(count)), fill_value=1).to_numpy(int)
    used = known >= least if (count * (known >= least)).any() else count > 0
    observed = ratio(sums.sum(axis=0), count, np.nan)
    selection = _selection(observed, changes[changes.people >= least] if len(changes) else changes)
    of_those_remaining = _fitted(counts, sums, squares.sum(), used)
    return _fitted(counts, sums / selection, squares @ selection**-2, used).assign(
        service=np.arange(len(count)),
        measured=count,
        observed=observed,
        remaining=of_those_remaining[of_those_remaining.chosen[0]],
        output_known=known,
    )


def _selection(observed: Floats, changes: pd.DataFrame) -> Floats:
    """[service] how much abler those who remain are than everyone who started."""
    steps, people = np.zeros((2, len(observed)))
    for row in changes.itertuples():
        if row.service >= 0 and row.next_service < len(observed) and min(row.output, row.next_output) > 0:
            between = slice(row.service + 1, row.next_service + 1)
            step = np.log(observed[row.next_service] / observed[row.service] * row.output / row.next_output)
            steps[between] += row.people * step / (row.next_service - row.service)
            people[between] += row.people
    return np.exp(np.cumsum(steps / (people + NO_SELECTION)))


def _fitted(counts: Floats, sums: Floats, squares: float, used: Flags) -> pd.DataFrame:
    """By service, both fits with their errors and the better one's name. Counts and sums are [fold, service]."""
    count, total = counts.sum(axis=0), sums.sum(axis=0)
    x, means = np.sqrt(np.arange(len(count))), ratio(total, count)
    span = best_span(x, means, count * used, (squares - total @ means) / max(count.sum() - (count > 0).sum(), 1))
    fits: dict[str, Callable[[Floats, Floats], Floats]] = {
        "hyperbolic": _hyperbolic,
        "free": lambda means, weights: np.maximum(smoother(x, weights, span) @ means, 0),
    }
    errors = {}
    for name, fit in fits.items():
        held_out = np.array(
            [fit(ratio(total - own, count - n), (count - n) * used) for n, own in zip(counts, sums, strict=True)]
        )
        errors[name] = np.sqrt(max(squares + (counts * held_out**2 - 2 * sums * held_out).sum(), 0) / count.sum())
    return pd.DataFrame({name: fit(means, count * used) for name, fit in fits.items()}).assign(
        **{f"{name}_error": error for name, error in errors.items()}, chosen=min(errors, key=errors.__getitem__)
    )


def _hyperbolic(means: Floats, weights: Floats) -> Floats:
    """eta (t + nu) / (t + nu + psi), with ceiling eta, prior experience nu and learning time psi."""
    time, scale = np.arange(len(means)), max(means[weights > 0].max(initial=0), 1e-9)

    def curve(shape: Floats) -> Floats:
        ceiling, prior, learning = shape
        return ceiling * (time + prior) / (time + prior + learning)

    fit = least_squares(lambda shape: np.sqrt(weights) * (curve(shape) - means / scale), [1, 1, 1], bounds=(1e-9, 1e4))
    return scale * curve(fit.x)
