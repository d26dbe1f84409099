"""The grades solver beside SLSQP, and at its largest."""

from benchmarks import slsqp
from benchmarks.timing import reference_case, show, timed
from models.grades import solve


def main() -> None:
    medium, large = reference_case("grades/staff_5000"), reference_case("grades/staff_100000")
    ours, result = timed(lambda: solve(medium), repeats=9)
    show("5,000 people", f"{ours:.2f} s, risk {result.risk:.6g}, gap {result.gap:.3%}", "1 s")
    theirs, (risk, steps) = timed(lambda: slsqp.least_risk(medium))
    show("The same with SLSQP", f"{theirs:.1f} s, risk {risk:.6g}, {steps} iterations")
    show("Ratio", f"{theirs / ours:.0f} times", "30 times")
    seconds, result = timed(lambda: solve(large), repeats=3)
    show("100,000 people", f"{seconds:.1f} s, risk {result.risk:.6g}, gap {result.gap:.3%}", "20 s")


if __name__ == "__main__":
    main()
