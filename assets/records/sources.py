"""The input files and the settings, as sources that Dagster observes."""

import warnings
from collections.abc import Iterator

import dagster as dg

from assets.runtime.freshness import key_of, name_of
from assets.runtime.resources import Workspace
from data.inputs.sources import SOURCES

with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):

    @dg.multi_observable_source_asset(
        specs=[dg.AssetSpec(key_of(name), description=meaning) for name, meaning in SOURCES.items()],
        group_name="inputs",
        can_subset=True,
    )
    def sources(context: dg.AssetExecutionContext, workspace: Workspace) -> Iterator[dg.ObserveResult]:
        for key in sorted(context.selected_asset_keys):
            version = workspace.observed.versions[name_of(key)]
            yield dg.ObserveResult(asset_key=key, data_version=dg.DataVersion(version))
