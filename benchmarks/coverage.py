"""How often the 90% intervals for next period's exits hold, on seeded synthetic firms."""

import numpy as np
import pandas as pd

from benchmarks.timing import show
from models.estimation.backtest import predict
from models.estimation.retention import estimate_retention

NAMES, LAST = ["Junior", "Middle", "Senior"], 5
HISTORIES, SHOCKS = (4, 8, 20), (0, 0.1, 0.25)


def synthetic_cohorts(periods: int, shock: float, random: np.random.Generator) -> pd.DataFrame:
    """A firm of 300 to 5,000 people, whose chance of leaving falls with grade and time in grade."""
    date, grade, time = np.indices((periods, len(NAMES), LAST + 1)).reshape(3, -1)
    shares = 0.4**grade * 0.8**time
    people = 1 + random.poisson(np.exp(random.uniform(np.log(300), np.log(5000))) * periods * shares / shares.sum())
    factor = random.gamma(shock**-2, shock**2, periods) if shock else np.ones(periods)
    exits = random.binomial(people, np.minimum(factor[date] * 0.11 * 0.8**grade * (1 + 0.6**time), 1))
    columns = {
        "date": date,
        "grade": grade,
        "time_in_grade": time,
        "people": people,
        "exits": exits,
        "next_grade": grade,
    }
    return pd.DataFrame(columns).assign(length=1.0, censored=False, entered=False, service=np.nan)


def coverage(history: int, shock: float, firms: int) -> dict[str, float]:
    """The share of intervals that held: for the total, by grade, and for the total with independent resignations."""
    random, rows = np.random.default_rng([history, round(100 * shock)]), []
    for _ in range(firms):
        cohorts = synthetic_cohorts(history + 1, shock, random)
        past, coming = cohorts[cohorts.date < history], cohorts[cohorts.date == history]
        rows.append(predict(past, coming, NAMES, estimate_retention(past, len(NAMES), 1, LAST), random))
    found = pd.concat(rows)
    held, total = found.actual.between(found.low, found.high), found.grade == "all"
    independent = found.actual.between(found.independent_low, found.independent_high)
    return {"total": held[total].mean(), "by grade": held[~total].mean(), "if independent": independent[total].mean()}


def main() -> None:
    for history in HISTORIES:
        for shock in SHOCKS:
            shares = ", ".join(f"{name} {share:.1%}" for name, share in coverage(history, shock, 600).items())
            show(f"{history} periods, shocks of {shock:.0%}", shares, "85% to 95%")


if __name__ == "__main__":
    main()
