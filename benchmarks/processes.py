"""Timing a command, with the memory of all its processes together."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

CADRE = Path(sys.executable).with_name("cadre")


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float  # the most resident at once, sampled five times a second; shared pages count in each process

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(*command: object) -> Measured:
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            process.wait(0.2)
    if process.returncode:
        sys.exit(f"{command} ended with status {process.returncode}.")
    return Measured(time.perf_counter() - started, peak / 2**30)
