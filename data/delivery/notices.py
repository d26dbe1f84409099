"""Messages, through Apprise, when a decision changes or a run fails. They are made from the published tables alone."""

import json
import logging
import os
import re
from contextlib import suppress
from typing import Any

from data import words
from data.errors import DeliveryError, InputError, PassingFault, kinds_of
from data.settings import ALL, BASE, Settings
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from data.store.published_file import open_published
from data.store.receipts import Receipt
from data.store.staging import staged

MOST_CHANGES = 10
DECISIONS = """
    SELECT strftime(date, '%Y-%m-%d') || ': ' || move || ', ' || grade, round(moved)::BIGINT
    FROM history.grades UNPIVOT (moved FOR move IN (hires, promotions, dismissals))
    WHERE run_id = $run AND scenario = $scenario AND segment = $segment
    UNION ALL
    SELECT 'bench: ' || replace(choice, '_', ' '), people FROM history.bench UNPIVOT (people FOR choice IN (size, recruit_below))
    WHERE run_id = $run AND scenario = $scenario AND segment = $segment
    UNION ALL
    SELECT strftime(date, '%Y-%m-%d') || ': ' || action || ' ' || tool, round(sum("count"))::BIGINT FROM history.technology
    WHERE run_id = $run AND scenario = $scenario AND approach = 'integrated' AND action IN ('buy', 'discard') GROUP BY 1
    ORDER BY 1
"""


def announce(project: Project, settings: Settings, receipt: Receipt) -> str | None:
    """Send the headlines if the base plan's decisions differ from those last announced, or if a solve failed."""
    variable = str(settings.notify)
    channels = _channels(variable)  # even with nothing to say, so that a slip shows before there is
    with open_published(project.last_published) as db:
        runs = [run for (run,) in db.execute("SELECT run_id FROM meta.runs ORDER BY time DESC LIMIT 2").fetchall()]
        now, *earlier = (
            dict(db.execute(DECISIONS, {"run": run, "scenario": BASE, "segment": ALL}).fetchall()) for run in runs
        )
    told = _remembered(project).get("decisions", earlier[0] if earlier else None)
    _remember(project, variable, told)
    if told == now and not receipt.failed_solves:
        return None
    what = (
        "part of the run failed"
        if receipt.failed_solves
        else "the first plan"
        if told is None
        else "the plan has changed"
    )
    body = [*receipt.headlines, *([] if told is None else _changes(told, now))]
    _send(channels, variable, f"{settings.name}{' (synthetic data)' if settings.synthetic else ''}: {what}", body)
    _remember(project, variable, now)
    return f"Sent a message to the addresses in {variable}"


def _changes(before: dict[str, int], now: dict[str, int]) -> list[str]:
    """The largest first."""
    changed = [name for name in now if name in before and before[name] != now[name]]
    changed.sort(key=lambda name: -abs(now[name] - before[name]))
    lines = [f"{name}: {now[name]:,}, was {before[name]:,}" for name in changed]
    if more := max(len(lines) - MOST_CHANGES, 0):
        lines[MOST_CHANGES:] = [f"and {more:,} more"]
    if new := now.keys() - before.keys():
        lines.append(f"{words.people(len(new), 'decision is', 'decisions are')} new.")
    if gone := before.keys() - now.keys():
        lines.append(f"{words.people(len(gone), 'decision is', 'decisions are')} past or dropped.")
    return ["", "What changed:", *lines] if lines else []


def announce_failure(project: Project, kind: str, message: str) -> None:
    """From an error's class and text. It works although the settings may be what is wrong, and never raises."""
    given: dict[str, Any] = {"notify": _remembered(project).get("variable")}
    with suppress(InputError):
        given = read_yaml(project.settings_file).data
    if not isinstance(variable := given.get("notify"), str):
        return
    try:
        title = f"{given.get('name') or project.folder.name}: the run failed"
        _send(_channels(variable), variable, title, [_safe_to_send(project, kind, message)])
    except InputError as error:
        logging.getLogger(__name__).warning("The failure could not be announced. %s", error)


def _safe_to_send(project: Project, kind: str, message: str) -> str:
    """An error may quote a person's record, so only its place is passed on. Those about servers hold no record."""
    if kind in kinds_of(DeliveryError) | kinds_of(PassingFault):
        return message
    place = (
        re.match(r"[^\n:\"]{1,120}?(, (row|line) \d+)?(?=:|, column)", message)
        if kind in kinds_of(InputError)
        else None
    )
    where = f" It refused its input at {place[0]}." if place else ""
    return f"The last plan stands.{where} See the run's log, or use: cadre check {project.folder}"


def _channels(variable: str) -> Any:
    where = f"cadre.yaml, notify: the environment variable {variable}"
    try:
        from apprise import Apprise
    except ImportError:
        raise InputError(
            "cadre.yaml, notify: Apprise is not installed. Install it: pip install 'cadre[notify]'."
        ) from None
    logging.getLogger("apprise").disabled = True  # its messages may hold the addresses, and those hold tokens
    if not (urls := os.environ.get(variable, "").strip()):
        raise InputError(f"{where} is not set. Set it to Apprise URLs, for the UI's process too.")
    channels = Apprise()
    if not channels.add(urls) or not len(channels):
        raise InputError(f"{where} holds something that is not an Apprise URL. Correct it.")
    return channels


def _send(channels: Any, variable: str, title: str, lines: list[str]) -> None:
    if not channels.notify("\n".join(lines), title, body_format="text"):
        raise InputError(f"notify: a message could not be sent. Check that the addresses in {variable} answer.")


def _remembered(project: Project) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(project.announced.read_text(encoding="utf-8")))
    return {}


def _remember(project: Project, variable: str, decisions: dict[str, int] | None) -> None:
    with staged(project.announced) as (draft,):
        draft.write_text(json.dumps({"variable": variable, "decisions": decisions}), encoding="utf-8")
