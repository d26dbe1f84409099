"""`cadre init` on exports whose headers mean nothing, and against `cadre check` on ten million rows."""

from collections import Counter
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_firm import write_firm
from benchmarks.processes import CADRE, measure
from benchmarks.timing import show
from tests.data.inputs.scrambled import FORMS, scrambled
from tests.data.inputs.test_by_contents import counts_after_init

SEEDS = range(5000, 5012)


def compare(export: Path, folder: Path, headers: str) -> None:
    init, check = measure(CADRE, "init", folder, "--from", export), measure(CADRE, "check", folder)
    ratio = init.seconds / check.seconds
    show(f"10 million rows, {headers} headers", f"init {init}; check {check}; {ratio:.2f} times as long", "2 times")


def hide_headers(export: Path) -> None:
    with export.open("r+b") as file:
        headers = file.readline().rstrip().split(b",")
        file.seek(0)
        file.write(b",".join(bytes([ord("p") + position]) * len(header) for position, header in enumerate(headers)))


def reading_by_contents() -> None:
    outcomes = Counter[str]()
    for form, seed in product(FORMS, SEEDS):
        with TemporaryDirectory() as scratch:
            rows, true = scrambled(form, seed)
            found, to_do = counts_after_init(Path(scratch), rows)
        outcomes[("right" if found == true else "wrong") + (", with something to do" if to_do else "")] += 1
    show(
        f"{outcomes.total()} scrambled exports",
        str(dict(outcomes)),
        "nine in ten right, and none wrong with nothing to do",
    )


def main() -> None:
    reading_by_contents()
    with TemporaryDirectory() as scratch:
        export = write_firm(Path(scratch), 100_000, months=100, departments=20) / "synthetic_people.csv"
        compare(export, Path(scratch) / "usual", "usual")
        hide_headers(export)
        compare(export, Path(scratch) / "meaningless", "meaningless")


if __name__ == "__main__":
    main()
