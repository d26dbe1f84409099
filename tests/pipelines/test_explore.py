"""The what-if page, in a real browser."""

import re
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from assets.plans.last_run import ESTIMATES, LastRun
from data.errors import InputError
from data.example.firm import GRADES
from data.settings import load_settings
from data.store.folder import Project
from pipelines.explore.form import Form
from pipelines.explore.server import Server
from pipelines.explore.session import LoadedRun, Session
from pipelines.loopback import listen
from tests.reusing import Direct
from tests.support import CADRE, cadre, change_settings, query, small_firm, write_hospital

SCRIPT, PICTURE = "<script>alert(1)</script>", '"><img src=x onerror=alert(2)>'
COMMENT = "# Agreed with Finance\n"
expect.set_options(timeout=30_000)


def without_a_run(folder):
    direct = Direct(folder)
    (folder / ".cadre").mkdir(exist_ok=True)
    run = LastRun("first", datetime.now(UTC), direct.settings, {name: direct.read(name) for name in ESTIMATES})
    run.write(direct.project.last_run)
    return folder


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    def awkward(rows):
        return rows.replace({"grade": {GRADES[0]: SCRIPT}, "department": {"Claims": PICTURE}})

    named = {"grades": [SCRIPT, *GRADES[1:]], "columns": {"segment": "department"}, "name": "<b>Firm"}
    folder = small_firm(tmp_path_factory.mktemp("explored"), edit=awkward, **named)
    (folder / "cadre.yaml").write_text(COMMENT + (folder / "cadre.yaml").read_text())
    return without_a_run(folder)


@contextmanager
def served(folder):
    with listen(0) as listener:
        server = Server(Session(Project(folder)), listener)
        thread = threading.Thread(target=server.serve)
        thread.start()
        try:
            yield server
        finally:
            server.web.should_exit = True
            thread.join()


@pytest.fixture
def server(firm, tmp_path):
    with served(shutil.copytree(firm, tmp_path / "firm")) as running:
        yield running


@pytest.fixture
def page(browser, server):
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error.message))
    page.on("dialog", lambda dialog: trouble.append(dialog.dismiss() or "dialog"))
    page.on("request", lambda request: urlsplit(request.url).netloc in server.hosts or trouble.append(request.url))
    page.goto(server.address)
    yield settled(page)
    page.close()
    assert not trouble


def settled(page):
    expect(page.locator("#answer")).to_have_attribute("aria-busy", "false")
    return page


def typed(page, field, text):
    page.fill(field, text)
    page.press(field, "Enter")
    return settled(page)


def hires(page):
    return int(page.locator("#tiles dd").first.inner_text().replace(",", ""))


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_slider_and_the_charts_work_from_the_keyboard_and_names_stay_text(page):
    base = hires(page)
    for _ in range(10):
        page.keyboard.press("Tab")
    page.keyboard.press("End")
    assert settled(page).input_value("#attrition") == "100" and hires(page) > 1.5 * base
    assert f"from {base}" in page.inner_text("#tiles")
    page.focus("figure:nth-child(2)")
    page.keyboard.press("ArrowRight")
    second = sum(int(page.get_attribute(f"#hires-1-{grade}", "placeholder")) for grade in range(4))
    assert re.search(rf"Dec 2027\s+What-if\s+{second}\s+Base", page.inner_text("figure:nth-child(2) .values"))
    page.hover("figure svg")
    assert "Range" in page.inner_text("figure .values")
    whole = hires(page)
    page.select_option("#segment", PICTURE)
    assert 0 < hires(settled(page)) < whole and page.is_hidden("#hires-0-0")
    assert SCRIPT in page.inner_text("#grid") and "<b>Firm" in page.inner_text("h1")
    assert page.locator("script").count() == 1 and not page.locator("img").count()
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_pin_is_planned_around_and_saved_and_nothing_else_is_written(page, server):
    project = server.session.project
    before, people = files(project.folder), int(page.inner_text("#people-0-0-cell span"))
    pinned = int(page.get_attribute("#hires-0-0", "placeholder")) + 30
    typed(typed(page, "#hires-0-0", str(pinned)), "#budget", "2.5 %")
    assert people + 15 < int(page.inner_text("#people-0-0-cell span")) <= people + 31  # some more are promoted
    typed(page, "#name", "Big intake")
    expect(page.locator("#saved")).to_contain_text('Saved as "Big intake"')
    settings, after = load_settings(project), files(project.folder)
    assert settings.for_scenario("Big intake").plans.grades.fixed.hires == {SCRIPT: (pinned,)}
    assert settings.scenarios["Big intake"].budget == 1.025
    assert after.pop(project.settings_file).startswith(before.pop(project.settings_file)) and after == before
    typed(page, "#name", "Big intake")
    expect(page.locator("#name-error")).to_contain_text("already a scenario")
    shown = hires(page)
    page.reload()
    assert hires(settled(page)) == shown and page.input_value("#hires-0-0") == str(pinned)
    page.click("#reset")
    assert hires(settled(page)) != shown
    page.select_option("#scenario", "Big intake")
    assert hires(settled(page)) == shown and page.input_value("#budget") == "2.5"
    page.reload()
    expect(settled(page).locator("#scenario")).to_have_value("Big intake")
    today, left = (int(page.inner_text(each)) for each in ("#today-0", "#exits-0-0-cell span"))
    promoted = int(page.get_attribute("#promotions-0-1", "placeholder"))
    assert int(page.inner_text("#people-0-0-cell span")) == pytest.approx(today + pinned - left - promoted, abs=1)


def test_a_bad_value_gets_a_message_beside_its_field(page, server):
    typed(typed(page, "#attrition", "lots"), "#hires-1-0", "-3")
    assert page.inner_text("#attrition-error") == "Type a number from -50 to 100."
    assert f"Hire {SCRIPT}, Dec 2027: Type a whole number" in page.inner_text("#hires-1-0-error")
    page.click("#reset")
    typed(settled(page), "#promotions-0-3", "900")
    assert "900 cannot be promoted into Manager" in page.inner_text("#promotions-0-3-error")
    assert page.locator("[aria-invalid]").count() == 1
    typed(page, "#name", "Impossible")
    assert not typed(page, "#promotions-0-3", "").locator("[aria-invalid]").count()
    assert not load_settings(server.session.project).scenarios


def test_a_late_answer_never_replaces_a_newer_one(page):
    base, held = hires(page), []
    page.route(
        "**/plan",
        lambda route: held.append(route) if '"attrition":"100"' in route.request.post_data else route.continue_(),
    )
    for text in ("100", "-50"):
        page.fill("#attrition", text)
        page.press("#attrition", "Enter")
        page.wait_for_timeout(300)
    with page.expect_response(lambda response: '"attrition":"100"' in (response.request.post_data or "")):
        held[0].continue_()
    assert hires(settled(page)) < 0.7 * base


def test_it_notices_changed_settings_and_a_new_run(page, server):
    project, before = server.session.project, hires(typed(page, "#attrition", "50"))
    change_settings(project.folder, plans={"grades": {"horizon": 2}})
    expect(page.locator("#notice")).to_contain_text("cadre.yaml has changed")
    replace(server.session.loaded.run, id="second", settings=load_settings(project)).write(
        draft := project.folder / "draft"
    )
    draft.replace(project.last_run)
    expect(page.locator("#notice")).to_contain_text("A new run")
    assert (
        hires(settled(page)) < before
        and page.input_value("#attrition") == "50"
        and not page.locator("#hires-2-0").count()
    )


def test_other_origins_hosts_and_tokens_are_refused(browser, server):
    def status(method="POST", path="/save", body='{"sliders": {"growth": "3"}, "name": "x"}', **headers):
        connection = HTTPConnection(*server.listener.getsockname())
        connection.request(method, path, body, {"X-Cadre-Token": server.token} | headers)
        return connection.getresponse().status

    port = urlsplit(server.address).port
    assert server.listener.getsockname()[0] == "127.0.0.1"
    for headers in (
        {"Host": f"example.test:{port}"},
        {"Origin": "null"},
        {"X-Cadre-Token": "é"},
        {"X-Cadre-Token": ""},
    ):
        assert status(**headers) == 403
    assert [status("GET", "/", None), status(body="[1"), status(body=" " * 300_000)] == [403, 400, 413]
    # The same server under its other name is another origin to a browser.
    page = browser.new_page()
    page.goto(f"http://localhost:{port}/state")
    assert "token" in page.inner_text("body")
    with page.expect_response(server.address) as answered:
        page.evaluate(
            "address => { fetch(address, {method: 'POST', mode: 'no-cors', body: '{}'}).catch(() => {}) }",
            server.address,
        )
    assert answered.value.status == 403 and not load_settings(server.session.project).scenarios
    page.close()
    assert status(Origin=f"http://127.0.0.1:{port}") == 200 and list(
        load_settings(server.session.project).scenarios
    ) == ["x"]


def test_a_folder_with_no_run_or_a_taken_port_is_refused_with_the_remedy(tmp_path):
    with pytest.raises(InputError, match="First run: cadre run"):
        Session(Project(tmp_path))
    with listen(0) as taken, pytest.raises(InputError, match="--port"):
        listen(taken.getsockname()[1])
    assert not list(tmp_path.iterdir())


@pytest.mark.served
def test_a_saved_what_if_is_what_the_next_run_reports_while_the_page_stays_open(browser, tmp_path):
    folder = small_firm(tmp_path, plan={"fixed": {"hires": {GRADES[1]: [4, 4]}}})
    assert cadre("run", folder).returncode == 0
    with subprocess.Popen([CADRE, "explore", folder], stdout=subprocess.PIPE, text=True) as command:
        try:
            page = browser.new_page()
            page.goto(command.stdout.readline().split()[1])
            assert settled(page).input_value("#hires-1-1") == "4"
            shown = hires(typed(typed(typed(page, "#attrition", "30"), "#hires-0-1", ""), "#budget", "-5"))
            typed(page, "#name", "Hard year")
            expect(page.locator("#saved")).to_contain_text("Saved")
            assert cadre("run", folder).returncode == 0
            expect(page.locator("#notice")).to_contain_text("A new run")
            assert (
                query(folder, "FROM plans.grades WHERE scenario = 'Hard year'").hires.sum()
                == shown
                == hires(settled(page))
            )
        finally:
            command.send_signal(signal.SIGINT)
    assert command.returncode == 0


def test_only_sliders_that_can_act_are_shown_each_starts_at_the_base_and_warnings_carry_over(firm):
    run = LastRun.read(Project(firm))
    unstated = run.settings.with_only_scenario("bare", {"plans": {"grades": {"growth": None}}}).for_scenario("bare")
    loaded = LoadedRun(replace(run, settings=unstated, warnings=("Too few leavers.",)))
    assert [slider.key for slider in loaded.fields.sliders] == [
        *("establishment", "growth", "attrition", "pay_rise", "hiring_freeze")
    ]
    assert loaded.fields.scenario(Form(sliders={"growth": "0"})) == {}
    assert loaded.fields.scenario(Form(sliders={"growth": "3"}))["growth"] == 0.03
    more = loaded.fields.scenario(Form(sliders={"establishment": "330"}))
    assert more["plans"] == {"grades": {"establishment": {"total": 330}}}
    assert loaded.layout()["warnings"] == ["Too few leavers."]


def test_a_scenario_opens_only_if_the_fields_can_say_all_of_it(firm):
    run = LastRun.read(Project(firm))
    fields = LoadedRun(run).fields

    def opened(**scenario):
        return fields.form(run.settings.with_only_scenario("x", scenario), "x")

    form = opened(growth=0.05, attrition=1.25, hiring_freeze=2, plans={"grades": {"fixed": {"hires": {GRADES[1]: 4}}}})
    assert form.sliders == {"growth": "-3", "attrition": "25", "hiring_freeze": "2"}  # the base grows by 8%
    assert form.pins == {"hires-0-1": "4", "hires-1-1": "4", "hires-2-1": "4"}
    beyond = {"fixed": {"hires": {GRADES[1]: [1, 1, 1, 1]}}}
    for other in (
        {"attrition": 5},
        {"demand": 1.1},
        {"plans": {"grades": {"horizon": 2}}},
        {"plans": {"grades": beyond}},
    ):
        assert opened(**other) is None


def test_the_page_shows_one_family_and_keeps_the_others_pins(browser, tmp_path):
    folder = without_a_run(write_hospital(tmp_path, plans={"grades": {"horizon": 2}}))
    with served(folder) as server:
        page = browser.new_page()
        page.goto(server.address)
        everyone = hires(typed(settled(page), "#hires-0-0", "90"))
        page.select_option("#family", "Therapy")
        cells = [f"#hires-{period}-{grade}" for period in (0, 1) for grade in (7, 8)]
        shown = [int(settled(page).get_attribute(cell, "placeholder")) for cell in cells]
        assert hires(page) == sum(shown) < everyone and page.locator("#hires-0-0").is_hidden()
        assert page.input_value("#hires-0-0") == "90" and not page.locator("#promotions-0-7").count()
        page.close()
