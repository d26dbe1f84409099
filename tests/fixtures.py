"""Folders that are planned once for all tests, and the browser and servers."""

import gc
import shutil

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

from tests.servers import s3, server, webhook  # noqa: F401
from tests.support import cadre, publish, refresh, shared, small_firm

# As in the command, the libraries' objects are not searched for garbage.
gc.freeze()
gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def run_once(tmp_path_factory, worker_id):
    """Gives a folder that is run once for all test processes. Tests that change it take a copy."""
    root = tmp_path_factory.getbasetemp()

    def folder_of(name, run):
        folder = (root if worker_id == "master" else root.parent) / name
        with FileLock(f"{folder}.lock"):
            if not (folder / "output" / "report.html").exists():
                run(folder)
        return folder

    return folder_of


@pytest.fixture(scope="session")
def demo(run_once):
    def run(folder):
        done = cadre("demo", folder)
        assert done.returncode == 0, done.stderr

    return run_once("demo", run)


@pytest.fixture(scope="session")
def baltimore(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baltimore")
    for path in shared("data/baltimore").iterdir():
        shutil.copyfile(path, folder / path.name)
    publish(folder, backtests=True)
    return folder


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed; on Debian, apt-get install chromium")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture(scope="session")
def first(run_once):
    """A small firm that has been planned once."""
    return run_once("first", lambda folder: refresh(small_firm(folder, until="2024")))


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "firm")
