"""What every estimate's asset shares."""

from collections.abc import Callable, Sequence

import dagster as dg

from assets.runtime.previews import Plot
from assets.runtime.tables import Build, table_asset


def estimate(
    *writes: str, after: Sequence[str] = (), plot: Plot | None = None, early: bool = False, **reads: str
) -> Callable[[Build], dg.AssetsDefinition]:
    """Each further keyword gives a parameter of the function the table that it names."""
    return table_asset(
        *writes, group="estimates", reads=reads, after=["settings.estimates", *after], plot=plot, early=early
    )
