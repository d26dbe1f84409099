"""Output by length of service: a free profile against the hyperbolic learning curve, chosen on held-out people."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from models.base import Floats
from models.estimation.loess import best_span, ratio, smoother

LONGEST_YEARS = 40


def estimate_learning_curve(service: pd.DataFrame, periods_a_year: int, least: int = 1) -> pd.DataFrame:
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
    count, total, squares = counts.sum(axis=0), sums.sum(axis=0), rows.output_squares.sum()
    x, observed = np.sqrt(np.arange(len(count))), ratio(total, count)
    known = rows.known_at_service.groupby(periods).max().reindex(range(len(count)), fill_value=1).to_numpy(int)
    used = known >= least if (count * (known >= least)).any() else count > 0
    span = best_span(x, observed, count * used, (squares - total @ observed) / max(count.sum() - (count > 0).sum(), 1))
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
    table = {"service": np.arange(len(count)), "measured": count, "observed": ratio(total, count, np.nan)}
    table |= {name: fit(observed, count * used) for name, fit in fits.items()} | {"output_known": known}
    return pd.DataFrame(table).assign(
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
