"""Asset checks written as SQL that finds what should not be there."""

import dagster as dg

from assets.runtime.resources import Workspace


def none_of(
    asset: dg.AssetsDefinition, name: str, description: str, query: str, *, blocking: bool = True
) -> dg.AssetChecksDefinition:
    """A check that passes where the query yields no row. A blocking one stops the run; the others warn."""

    @dg.asset_check(asset=asset, name=name, description=description, blocking=blocking)
    def check(workspace: Workspace) -> dg.AssetCheckResult:
        rows = workspace.db.execute(query).fetchall()
        return dg.AssetCheckResult(
            passed=not rows,
            severity=dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN,
            metadata={"found": "\n".join(", ".join(map(str, row)) for row in rows[:10])} if rows else {},
        )

    return check
