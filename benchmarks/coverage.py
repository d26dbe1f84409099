"""The forecast of exits on seeded synthetic firms: its error beside a flat rate's, and how often its 90% interval holds."""

import sys
from itertools import product

from threadpoolctl import threadpool_limits

from benchmarks.timing import show
from tests.cases.coverage import SEED, outcomes
from tests.cases.leavers import Kind

SIZES = ((200, 3), (1000, 5), (5000, 8))  # people, and years on record
TRAITS = {
    "plain": {},
    "shocks": {"shocks": True},
    "season": {"season": True},
    "drift": {"drift": True},
    "wave": {"wave": True},
}
TRAITS["all three"] = {"season": True, "drift": True, "wave": True}


@threadpool_limits.wrap(limits=1)
def main(firms: int = 400, seed: int = SEED) -> None:
    for (people, years), (name, traits) in product(SIZES, TRAITS.items()):
        means = outcomes(Kind(people, years, **traits), firms, seed).groupby("quarters").mean()
        measured = "; ".join(
            f"{row.Index} ahead: held {row.held:.1%}, error {row.error / row.flat_error:.2f}"
            for row in means.itertuples()
        )
        show(f"{people:,} people, {years} years, {name}", measured, "85% to 95%, 1.05")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
