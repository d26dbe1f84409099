"""The command as a user meets it: help, the demo beside the last release's, and a rerun.

Both versions are installed afresh, each with its own constraints, and take turns so that a slow spell falls on both.
"""

import os
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.processes import measure
from benchmarks.timing import show, timed

ROOT = Path(__file__).parents[1]
RELEASE = "ef3a11d"
TURNS = 5


def installed(commit: str, folder: Path) -> Path:
    """The `cadre` command of a commit."""
    folder.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    subprocess.run([sys.executable, "-m", "venv", "venv"], cwd=folder, check=True)
    subprocess.run(
        ["venv/bin/pip", "install", "-qq", "--compile", "-c", "constraints.txt", "."], cwd=folder, check=True
    )
    return folder / "venv" / "bin" / "cadre"


def main() -> None:
    os.environ.pop("PYTHONPATH", None)  # or both commands could run the same code
    with (
        TemporaryDirectory() as scratch,
        chdir(scratch),
    ):  # in the checkout, the release's workers would import its code
        ours, theirs = (installed(commit, Path(scratch, commit)) for commit in ("HEAD", RELEASE))
        seconds, _ = timed(lambda: subprocess.run([ours, "--help"], capture_output=True, check=True), 9)
        show("cadre --help", f"{seconds:.2f} s", "0.3 s")
        demos, ratios = [], []
        for turn in range(TURNS):
            released = measure(theirs, "demo", Path(scratch, f"released-{turn}"))
            demos.append(measure(ours, "demo", Path(scratch, f"demo-{turn}")))
            ratios.append(demos[-1].seconds / released.seconds)
            show(f"  Turn {turn + 1}", f"{demos[-1]} against {released}")
        demo = median(each.seconds for each in demos)
        show("The demo", f"{demo:.1f} s, a median of {median(ratios):.2f} of {RELEASE}'s time", "1.1")
        again = measure(ours, "run", Path(scratch, "demo-0"))
        show("A rerun", f"{again.seconds:.1f} s, {again.seconds / demo:.0%} of the demo", "15%")


if __name__ == "__main__":
    main()
