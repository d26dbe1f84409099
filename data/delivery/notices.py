"""Messages, through Apprise, when a decision changes or a run fails. They are made from the published tables alone."""

import json
import logging
import os
import re
from contextlib import suppress
from typing import Any

from data import words
from data.errors import DeliveryError, InputError, TransientError, subclass_names
from data.settings import ALL, BASE, Settings
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from data.store.published_file import open_published
from data.store.receipts import Receipt
from data.store.staging import staged

MAX_CHANGES_LISTED = 10
# A plan's decisions as whole numbers by their labels, such as {"2026-03-31: hires, Associate": 12}.
Decisions = dict[str, int]
# This matches the file, and any row or line, with which the message of an InputError opens.
ERROR_PLACE = re.compile(r"[^\n:\"]{1,120}?(, (row|line) \d+)?(?=:|, column)")
DECISIONS_QUERY = """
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
    """Send the headlines if the base plan's decisions differ from those last announced, or if a solve failed.

    Returns a line that says so, or None if there was nothing to send.
    """
    variable = str(settings.notify)
    # The addresses are checked even when there is nothing to send, so that a mistake shows before it matters.
    channels = _open_channels(variable)
    current, previous = _decisions_of_last_two_runs(project)
    announced = _load_announced(project).get("decisions", previous)
    # Saving these before sending means that, if the message fails, the next run compares with the same decisions.
    _save_announced(project, variable, announced)
    if announced == current and not receipt.failed_solves:
        return None

    if receipt.failed_solves:
        news = "part of the run failed"
    elif announced is None:
        news = "the first plan"
    else:
        news = "the plan has changed"
    plan_name = f"{settings.name} (synthetic data)" if settings.synthetic else settings.name
    body = list(receipt.headlines)
    if announced is not None:
        body += _describe_changes(announced, current)
    _send(channels, variable, f"{plan_name}: {news}", body)
    _save_announced(project, variable, current)
    return f"Sent a message to the addresses in {variable}"


def _decisions_of_last_two_runs(project: Project) -> tuple[Decisions, Decisions | None]:
    """The base plan's decisions in the last published run, and in the run before it if there was one."""
    by_run = []
    with open_published(project.last_published) as db:
        for (run_id,) in db.execute("SELECT run_id FROM meta.runs ORDER BY time DESC LIMIT 2").fetchall():
            rows = db.execute(DECISIONS_QUERY, {"run": run_id, "scenario": BASE, "segment": ALL}).fetchall()
            by_run.append(dict(rows))
    previous = by_run[1] if len(by_run) > 1 else None
    return by_run[0], previous


def _describe_changes(before: Decisions, now: Decisions) -> list[str]:
    """The lines of a message that list the changed decisions, largest change first, and count the new and dropped ones."""
    changed = [label for label in now if label in before and before[label] != now[label]]
    changed.sort(key=lambda label: -abs(now[label] - before[label]))
    lines = [f"{label}: {now[label]:,}, was {before[label]:,}" for label in changed[:MAX_CHANGES_LISTED]]
    if len(changed) > MAX_CHANGES_LISTED:
        lines.append(f"and {len(changed) - MAX_CHANGES_LISTED:,} more")
    added = now.keys() - before.keys()
    if added:
        lines.append(f"{words.people(len(added), 'decision is', 'decisions are')} new.")
    dropped = before.keys() - now.keys()
    if dropped:
        lines.append(f"{words.people(len(dropped), 'decision is', 'decisions are')} past or dropped.")
    return ["", "What changed:", *lines] if lines else []


def announce_failure(project: Project, kind: str, message: str) -> None:
    """Send word that a run failed, given the name of the error's class and its text. This never raises.

    The settings may be what is wrong, so they are not validated. If they cannot even be parsed, the variable that was last
    used gives the addresses.
    """
    raw_settings: dict[str, Any] = {"notify": _load_announced(project).get("variable")}
    with suppress(InputError):
        raw_settings = read_yaml(project.settings_file).data
    variable = raw_settings.get("notify")
    if not isinstance(variable, str):
        return
    try:
        title = f"{raw_settings.get('name') or project.folder.name}: the run failed"
        _send(_open_channels(variable), variable, title, [_failure_text(project, kind, message)])
    except InputError as error:
        logging.getLogger(__name__).warning("The failure could not be announced. %s", error)


def _failure_text(project: Project, kind: str, message: str) -> str:
    """What may safely be said about an error.

    An error may quote a person's record, so only its place is passed on. Errors about servers quote none, and are sent whole.
    """
    if kind in subclass_names(DeliveryError) | subclass_names(TransientError):
        return message
    place = ERROR_PLACE.match(message) if kind in subclass_names(InputError) else None
    where = f" It refused its input at {place[0]}." if place else ""
    return f"The last plan stands.{where} See the run's log, or use: cadre check {project.folder}"


def _open_channels(variable: str) -> Any:
    """An Apprise object for the URLs in an environment variable."""
    where = f"cadre.yaml, notify: the environment variable {variable}"
    try:
        from apprise import Apprise
    except ImportError:
        raise InputError(
            "cadre.yaml, notify: Apprise is not installed. Install it: pip install 'cadre[notify]'."
        ) from None
    logging.getLogger("apprise").disabled = True  # its messages may hold the addresses, and those hold tokens
    urls = os.environ.get(variable, "").strip()
    if not urls:
        raise InputError(f"{where} is not set. Set it to Apprise URLs, for the UI's process too.")
    channels = Apprise()
    if not channels.add(urls) or not len(channels):
        raise InputError(f"{where} holds something that is not an Apprise URL. Correct it.")
    return channels


def _send(channels: Any, variable: str, title: str, lines: list[str]) -> None:
    if not channels.notify("\n".join(lines), title, body_format="text"):
        raise InputError(f"notify: a message could not be sent. Check that the addresses in {variable} answer.")


def _load_announced(project: Project) -> dict[str, Any]:
    """What `_save_announced` last wrote, or an empty mapping if that cannot be read."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(project.announced.read_text(encoding="utf-8")))
    return {}


def _save_announced(project: Project, variable: str, decisions: Decisions | None) -> None:
    with staged(project.announced) as (draft,):
        draft.write_text(json.dumps({"variable": variable, "decisions": decisions}), encoding="utf-8")
