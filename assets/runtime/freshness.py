"""Which tables are stale. A table's data version is a hash of its code's version and its parents' data versions."""

import os
from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter

import dagster as dg

from data.inputs.sources import digest

# Lets several planning folders share a deployment, each as a code location of its own.
PREFIX = [part for part in os.environ.get("CADRE_KEY_PREFIX", "").split("/") if part]


def key_of(name: str) -> dg.AssetKey:
    return dg.AssetKey([*PREFIX, *name.split(".")])


def name_of(key: dg.AssetKey) -> str:
    return ".".join(key.path[len(PREFIX) :])


def data_version(spec: dg.AssetSpec, versions: Mapping[str, str]) -> str:
    """What an asset's version is when it is built from parents of these versions."""
    return digest([spec.code_version, *([name, versions.get(name)] for name in _parents(spec))])


def current_versions(assets: Iterable[dg.AssetsDefinition], sources: Mapping[str, str]) -> dict[str, str]:
    """The version that each asset would have if everything were built from these sources."""
    versions = dict(sources)
    for spec in _in_order(assets):
        versions[name_of(spec.key)] = data_version(spec, versions)
    return versions


def stale(assets: Sequence[dg.AssetsDefinition], sources: Mapping[str, str], recorded: Mapping[str, str]) -> list[str]:
    """The assets that are not at their current version, and all that are built from them."""
    current = current_versions(assets, sources)
    stale_names: list[str] = []
    for spec in _in_order(assets):
        name = name_of(spec.key)
        has_stale_parent = any(parent in stale_names for parent in _parents(spec))
        if has_stale_parent or recorded.get(name) != current[name]:
            stale_names.append(name)
    return stale_names


def _parents(spec: dg.AssetSpec) -> list[str]:
    return sorted(name_of(parent.asset_key) for parent in spec.deps)


def _in_order(assets: Iterable[dg.AssetsDefinition]) -> list[dg.AssetSpec]:
    specs = {name_of(spec.key): spec for asset in assets for spec in asset.specs}
    order = TopologicalSorter({name: _parents(spec) for name, spec in specs.items()}).static_order()
    return [specs[name] for name in order if name in specs]
