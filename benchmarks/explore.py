"""From moving a field of the what-if page to the painted answer, in Chromium. No value is asked for twice."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from benchmarks.large_firm import write_firm
from benchmarks.processes import CADRE
from benchmarks.timing import show

POSTS = (0.96, 0.98, 1.02, 1.04, 1.07)  # times today's size
MOVES = {
    "confidence-slider": (50, 70, 80, 95, 99),
    "growth-slider": (1, 2.5, 3, 5, 6),
    "budget-slider": (-3, -2, -1, 1, 2),
    "attrition-slider": (-20, -10, 10, 20, 30),
    "pay_rise-slider": (0.5, 1, 1.5, 2, 3),
    "demand-slider": (-4, -2, 2, 4, 6),
    "hiring_freeze-slider": (1, 2, 3, 4, 5),
    "hires-1-0": (20, 30, 40, 50, 60),
}
TIMED = """async ([id, value]) => {
    const [field, answer, started] = [document.getElementById(id), document.getElementById("answer"), performance.now()];
    field.value = value;
    field.dispatchEvent(new Event(field.type === "range" ? "input" : "change"));
    const watch = (done) => new MutationObserver(() => answer.ariaBusy === "false" && done());
    await new Promise((done) => watch(done).observe(answer, {attributes: true}));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    if (answer.classList.contains("outdated")) throw new Error(`${id} at ${value} was refused`);
    return (performance.now() - started) / 1000;
}"""


@contextmanager
def opened(folder: Path) -> Iterator[Page]:
    with (
        subprocess.Popen([CADRE, "explore", folder], stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
            page = browser.new_page(viewport={"width": 1360, "height": 900})
            page.goto(next(iter(server.stdout or ())).split()[1])
            settled(page)
            yield page
        finally:
            server.terminate()


def settled(page: Page) -> None:
    page.wait_for_selector('#answer[aria-busy="false"]')


def measure(name: str, folder: Path, target: str) -> None:
    with opened(folder) as page:
        seconds = {}
        people = int(page.input_value("#establishment-slider"))
        posts = tuple(round(people * factor) for factor in POSTS)
        for field, values in ({"establishment-slider": posts} | MOVES).items():
            seconds[field] = [page.evaluate(TIMED, [field, value]) for value in values]
            page.click("#reset")
            settled(page)
        every = [each for own in seconds.values() for each in own]
        show(f"{name}, {len(every)} what-ifs", f"median {median(every):.2f} s, slowest {max(every):.2f} s", target)
        for field, own in seconds.items():
            show(f"  {field}", f"median {median(own):.2f} s")
        page.select_option("#segment", index=1)
        settled(page)
        department = [
            page.evaluate(TIMED, [field, values[0] + 5 * (field == "attrition-slider")])
            for field, values in list(MOVES.items())[1:6]
        ]
        show("  Five sliders in turn, for one department", f"median {median(department):.2f} s")


def main() -> None:
    with TemporaryDirectory() as scratch:
        subprocess.run([CADRE, "demo", Path(scratch, "demo")], capture_output=True, check=True)
        measure("The demo", Path(scratch, "demo"), "1 s")
        large = write_firm(Path(scratch, "large"), 100_000, 120, 50, frontline=True)
        subprocess.run([CADRE, "run", large], capture_output=True, check=True)
        measure("100,000 people by month", large, "3 s")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1], Path(sys.argv[1]), "")
    else:
        main()
