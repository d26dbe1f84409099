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
    """The tables that must be built again. While another run holds the warehouse it cannot be read, so all are listed."""
    try:
        with folder_lock(project).acquire(timeout=0), closing(open_warehouse(project)) as db:
            recorded = recorded_versions(db, complete_only=True)
    except Timeout:
        recorded = {}
    return stale(TABLE_ASSETS, observed.versions, recorded)


def assets_to_refresh(tables: list[str], settings: Settings) -> list[dg.AssetKey]:
    """The assets of a refresh: the sources, these tables, the published files, and their delivery if any is set up."""
    outputs = [published.key, delivered.key] if settings.has_deliveries else [published.key]
    return [*map(key_of, (*SOURCES, *tables)), *outputs]
