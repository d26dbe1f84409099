"""Every asset and check between the sources and the published files."""

import dagster as dg

from assets.estimates import bench as bench_estimates
from assets.estimates import demand as demand_estimates
from assets.estimates import exits as exit_estimates
from assets.estimates import frontline as frontline_estimates
from assets.estimates import grades as grades_estimates
from assets.estimates import technology as technology_estimates
from assets.plans import definitions as plans
from assets.records import activity, bench, demand, exits, frontline, own_figures, people, technology

MODULES = [
    *(people, exits, frontline, demand, bench, technology, own_figures, activity),
    *(grades_estimates, exit_estimates, frontline_estimates, demand_estimates, bench_estimates, technology_estimates),
    plans,
]
TABLE_ASSETS = [
    asset for asset in dg.load_assets_from_modules(MODULES) if isinstance(asset, dg.AssetsDefinition) and asset.keys
]
CHECKS = dg.load_asset_checks_from_modules(MODULES)
