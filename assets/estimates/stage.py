"""What every estimate's asset shares."""

from collections.abc import Callable, Sequence

import dagster as dg

from assets.runtime.previews import Plot
from assets.runtime.tables import Build, table_asset


def estimate(
    *writes: str, after: Sequence[str] = (), plot: Plot | None = None, early: bool = False, **reads: str
) -> Callable[[Build], dg.AssetsDefinition]:
    """A decorator that makes a function an asset of the estimates group, which `writes` these tables.

    Each further keyword names a parameter of the function and the table that is passed to it, as in `projects="work.projects"`.
    """
    return table_asset(
        *writes, group="estimates", reads=reads, after=["settings.estimates", *after], plot=plot, early=early
    )
