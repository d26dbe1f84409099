"""The real web server and daemon, driven from a browser."""

import os
import signal
import socket
import subprocess
import urllib.request
from contextlib import contextmanager, suppress

import dagster as dg
import pytest

from tests.support import CADRE, free_port, query, small_firm, wait_for

pytestmark = pytest.mark.served


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def served(folder):
    port = free_port()
    with subprocess.Popen([CADRE, "ui", folder, "--port", str(port)], cwd=folder, start_new_session=True) as server:
        try:
            wait_for(lambda: listening(port))
            with dg.DagsterInstance.from_config(str(folder / ".cadre" / "dagster")) as instance:
                yield f"http://127.0.0.1:{port}", instance
            server.terminate()
            server.wait(60)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)


def succeeded(instance, wanted):
    return [run for run in instance.get_runs() if run.is_success and wanted(run)]


def test_a_tick_republishes_and_an_asset_is_materialised_from_the_browser(browser, tmp_path):
    folder = small_firm(tmp_path / "firm", schedule={"cron": "* * * * *", "timezone": "Asia/Tokyo"})
    with served(folder) as (address, instance):
        [tick, *_] = wait_for(lambda: succeeded(instance, lambda run: "dagster/schedule_name" in run.tags), 240)
        assert tick.run_id in set(query(folder, "FROM meta.runs").run_id)
        assert "What to do next" in (folder / "output" / "report.html").read_text()

        foreign = urllib.request.Request(f"{address}/server_info", headers={"Host": "rebound.example"})
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(foreign)

        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.route("**/*", lambda route: route.continue_() if route.request.url.startswith(address) else route.abort())
        alone = {dg.AssetKey(["estimates", "retention"])}

        def launched():
            """A click while the page is still loading can be lost, so this may be tried again."""
            page.goto(f"{address}/assets/estimates/retention")
            page.get_by_text("Latest materialization").first.wait_for(timeout=90_000)
            page.get_by_role("button", name="Materialize").first.click(timeout=90_000)
            page.wait_for_timeout(5000)
            return any(run.asset_selection == alone for run in instance.get_runs())

        wait_for(launched, 180)
        wait_for(lambda: succeeded(instance, lambda run: run.asset_selection == alone), 120)
        metadata = instance.get_latest_materialization_event(*alone).asset_materialization.metadata
        assert {"preview", "plot", "dagster/row_count"} <= set(metadata)
