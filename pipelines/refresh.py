"""What a refresh has to build. The schedule, the sensor and `cadre run` all ask here."""

from contextlib import closing

import dagster as dg
from filelock import Timeout

from assets.graph import TABLE_ASSETS
from assets.report.delivering import delivered
from assets.report.publishing import published
from assets.runtime.freshness import key_of, stale
from data.inputs.sources import SOURCES, Observed
from data.settings import Settings
from data.store.folder import Project
from data.store.opening import open_warehouse
from data.store.turns import folder_lock
from data.store.versions import recorded_versions

JOB = "refresh"


def stale_tables(project: Project, observed: Observed) -> list[str]:
    """While another run holds the warehouse nothing is known of it, so every table counts as stale."""
    try:
        with folder_lock(project).acquire(timeout=0), closing(open_warehouse(project)) as db:
            recorded = recorded_versions(db, complete_only=True)
    except Timeout:
        recorded = {}
    return stale(TABLE_ASSETS, observed.versions, recorded)


def selection(tables: list[str], settings: Settings) -> list[dg.AssetKey]:
    """Every refresh observes the sources and publishes, and delivers if there is anywhere to."""
    outputs = [published.key, delivered.key] if settings.has_deliveries else [published.key]
    return [*map(key_of, (*SOURCES, *tables)), *outputs]
