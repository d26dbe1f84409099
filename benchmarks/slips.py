"""Put unit errors into a copy of the code, one at a time, and see whether the hand-worked tests catch each."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import show

ROOT = Path(__file__).parents[1]
SLIPS = {  # the file, its right words and the wrong ones
    "Grades pays a year's wage each quarter": (
        "assets/plans/grades/parameters.py",
        "(time == last), 0) / case.settings.periods_a_year",
        "(time == last), 0)",
    ),
    "Targets grow by a year each quarter": (
        "assets/plans/grades/parameters.py",
        "horizon + 1) / case.settings.periods_a_year",
        "horizon + 1)",
    ),
    "A year's exits each quarter": ("assets/plans/grades/careers.py", "-length * rates", "-rates"),
    "A yearly discount each quarter": ("assets/plans/common.py", "(-1 / steps_a_year)", "-1"),
    "Hiring pays a year's wage each quarter": (
        "models/estimation/learning.py",
        "table.wage / periods_a_year",
        "table.wage",
    ),
    "Nobody quits before the first hires": (
        "assets/plans/hiring/parameters.py",
        "mean_transitions(parameters, turnover_factor)",
        "mean_transitions(parameters, 0)",
    ),
    "Valuation takes a quarter's output for a year's": (
        "models/estimation/experience.py",
        '"output": output * periods_a_year',
        '"output": output',
    ),
    "Valuation takes a quarter's attrition for a year's": (
        "assets/plans/valuation/parameters.py",
        "(case, leaving)) ** periods_a_year",
        "(case, leaving))",
    ),
    "A point of attrition each quarter": ("assets/plans/valuation/parameters.py", "0.01 / steps_a_year", "0.01"),
    "Projects a month taken for a quarter's": ("assets/estimates/bench.py", " / MONTHS[settings.period]", ""),
    "An expert costs a quarter's pay": ("assets/plans/bench/parameters.py", "expert_pay / 12", "expert_pay / 4"),
    "Technology pays a year's wage each quarter": ("assets/estimates/technology.py", " / settings.periods_a_year", ""),
    "Output is not converted": ("data/inputs/people/strays.py", "months / covered", "1"),
    "Capacity ignores working days": ("assets/plans/common.py", "_time_worked(case, forecast) * ", ""),
}


def caught(copy: Path, name: str, right: str, wrong: str) -> bool:
    text = (copy / name).read_text()
    if right not in text:
        sys.exit(f"{name} no longer holds {right!r}. Update this benchmark.")
    (copy / name).write_text(text.replace(right, wrong))
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "tests/assets/plans/test_by_hand.py"]
    status = subprocess.run(
        command, cwd=copy, env=os.environ | {"PYTHONPATH": str(copy)}, capture_output=True
    ).returncode
    (copy / name).write_text(text)
    return status == 1


def main() -> None:
    with TemporaryDirectory() as scratch:
        copy = Path(
            shutil.copytree(
                ROOT, Path(scratch, "cadre"), ignore=shutil.ignore_patterns(".*", "__pycache__", "cadre-demo")
            )
        )
        show("With no slip", "the tests fail" if caught(copy, "README.md", "Cadre", "Cadre") else "the tests pass")
        for slip, change in SLIPS.items():
            show(slip, "caught" if caught(copy, *change) else "MISSED")


if __name__ == "__main__":
    main()
