"""A planning folder's own Dagster home, which keeps its runs, schedule ticks and logs."""

import shutil
from pathlib import Path

import yaml
from dagster import DagsterInstance
from filelock import FileLock

from data.store.folder import Project
from pipelines.event_log import OpenEventLog

CONFIG = "dagster.yaml"


def dagster_home(project: Project) -> Path:
    """Create the home if it is new. It is built aside and renamed, so that an interruption never leaves half of one."""
    home, draft = project.dagster_home, project.private / "dagster-draft"
    in_wheel = Path(__file__).with_name(CONFIG)
    shipped = in_wheel if in_wheel.exists() else Path(__file__).parents[1] / CONFIG
    with FileLock(project.private / "home.lock"):
        if not home.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            shutil.copyfile(shipped, draft / CONFIG)
            with DagsterInstance.from_config(str(draft)) as instance:
                instance.all_instigator_state()  # makes it create every one of its databases now
            draft.rename(home)
        _add_missing_sections(home / CONFIG, shipped)
    return home


def instance_for_run(project: Project) -> DagsterInstance:
    """With the faster event log, unless the home's owner has chosen a storage."""
    home = dagster_home(project)
    chosen = any(key.endswith("storage") for key in yaml.safe_load((home / CONFIG).read_text(encoding="utf-8")))
    log = {
        "module": OpenEventLog.__module__,
        "class": OpenEventLog.__name__,
        "config": {"base_dir": str(home / "history" / "runs")},
    }
    return DagsterInstance.local_temp(str(home), overrides={} if chosen else {"event_log_storage": log})


def _add_missing_sections(config: Path, shipped: Path) -> None:
    """A home made by an earlier release gains the new sections, and keeps whatever its owner has changed."""
    text = config.read_text(encoding="utf-8") if config.exists() else ""
    held = yaml.safe_load(text) or {}
    if missing := {
        key: value for key, value in yaml.safe_load(shipped.read_text(encoding="utf-8")).items() if key not in held
    }:
        config.write_text(f"{text}\n{yaml.safe_dump(missing)}", encoding="utf-8")
