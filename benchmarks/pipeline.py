"""The command as a user meets it: help, the demo, and a rerun."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.processes import CADRE, measure
from benchmarks.timing import show, timed


def main() -> None:
    seconds, _ = timed(lambda: subprocess.run([CADRE, "--help"], capture_output=True, check=True), 9)
    show("cadre --help", f"{seconds:.2f} s", "0.3 s")
    with TemporaryDirectory() as scratch:
        demo = measure(CADRE, "demo", Path(scratch, "demo"))
        show("The demo", str(demo), "45 s")
        again = measure(CADRE, "run", Path(scratch, "demo"))
        show("A rerun", f"{again.seconds:.1f} s, {again.seconds / demo.seconds:.0%} of the demo", "33%")


if __name__ == "__main__":
    main()
