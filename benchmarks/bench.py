"""Every bench size and threshold up to 200, beside the paper's one linear solve for each pair."""

from threadpoolctl import threadpool_limits

from benchmarks.timing import show, timed
from models.bench import solve
from tests.cases.park import balance_equations, paper_firm

LARGEST = 200


def main() -> None:
    parameters = paper_firm(max_size=LARGEST)
    ours, result = timed(lambda: solve(parameters), repeats=5)
    show(f"Every size and threshold up to {LARGEST}", f"{ours:.2f} s, best size {result.best['size']:.0f}", "1 s")
    pairs = [(size, threshold) for size in range(1, LARGEST + 1) for threshold in range(size + 1)]
    with threadpool_limits(1):
        theirs, _ = timed(lambda: [balance_equations(parameters, *pair)[0] for pair in pairs])
    show(f"One linear solve for each of the {len(pairs):,} pairs", f"{theirs:.1f} s, {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    main()
