"""The technology solver at 10 skills, beside the literal model at 6, and at a firm's size."""

from functools import partial
from statistics import median

from benchmarks.timing import show, timed
from models.technology import solve
from tests.cases.literal_technology import literal_cost
from tests.cases.workshops import workshop

LITERAL_LIMIT = 60  # seconds


def main() -> None:
    runs = [timed(partial(solve, workshop(10, seed))) for seed in range(10)]
    seconds, proven = [run[0] for run in runs], sum(run[1].status == "optimal" for run in runs)
    show(
        "10 skills, ten instances",
        f"median {median(seconds):.1f} s, slowest {max(seconds):.1f} s, {proven} proven",
        "30 s",
    )
    ratios = []
    for seed in range(3):
        parameters = workshop(6, seed)
        ours, result = timed(partial(solve, parameters))
        theirs, (cost, finished) = timed(partial(literal_cost, parameters, LITERAL_LIMIT))
        ratios.append(theirs / ours)
        literal = f"{theirs:.1f} s for {cost:,.2f}" + ("" if finished else ", stopped unproven")
        show(
            f"6 skills, seed {seed}", f"ours {ours:.2f} s for {result.plans['integrated'].cost:,.2f}; literal {literal}"
        )
    show("Ratio", f"median {median(ratios):.0f} times, least {min(ratios):.0f}", "8 times")
    firm = workshop(6, 0, scale=600, time_limit=60, gap=0.001)
    elapsed, result = timed(lambda: solve(firm))
    show(
        f"{firm.of_workers('employed').sum():,} people, 6 skills",
        f"{elapsed:.1f} s, gap {result.gap:.3%}",
        "1% in 60 s",
    )


if __name__ == "__main__":
    main()
