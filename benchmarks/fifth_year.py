"""The fifth year's planned hires in steady synthetic workforces, with each subset of the optional columns."""

from itertools import combinations, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

from assets.plans import grades
from benchmarks.timing import show
from data.example.steady_workforce import SteadyWorkforce
from pipelines.direct import Direct

OPTIONAL = ("hired", "born", "salary")
KINDS = {
    "many leave early": SteadyWorkforce(),
    "most stay to retire": SteadyWorkforce(settled=0.03, early=0.15),
    "one flat rate": SteadyWorkforce(settled=0.15, early=0, retiring=0),
}
YEARS = (3, 5, 10)


def fifth_years_hires(folder: Path, columns: tuple[str, ...]) -> float:
    people = {
        "shape": "snapshots",
        "files": "people.csv",
        "columns": {name: name for name in ("person", "date", *columns)},
    }
    (folder / "cadre.yaml").write_text(yaml.safe_dump({"synthetic": True, "people": people}))
    plan = grades.work(grades.prepare(Direct(folder).case(grades.MODEL))).tables["plans.grades"]
    return float(plan.hires.iloc[4])


def main() -> None:
    subsets = [subset for count in range(len(OPTIONAL) + 1) for subset in combinations(OPTIONAL, count)]
    with TemporaryDirectory() as scratch:
        for seed, ((name, workforce), years) in enumerate(product(KINDS.items(), YEARS)):
            rows = workforce.snapshots(years, seed)
            truth = workforce.hires_to_come(rows, 5)[-1]
            rows.to_csv(Path(scratch, "people.csv"), index=False)
            errors = np.array([fifth_years_hires(Path(scratch), subset) for subset in subsets]) / truth - 1
            show(f"Where {name}, from {years} years", f"{errors.min():+.1%} to {errors.max():+.1%}", "within 10%")


if __name__ == "__main__":
    main()
