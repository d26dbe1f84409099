"""Asset checks written as SQL that finds what should not be there."""

import dagster as dg

from assets.runtime.freshness import key_of
from assets.runtime.resources import Workspace
from data.store.versions import forget_versions


def none_of(table: str, name: str, description: str, query: str, *, blocking: bool = True) -> dg.AssetChecksDefinition:
    """A check that passes where the query yields no row. A blocking one stops the run; the others warn."""

    @dg.asset_check(asset=key_of(table), name=name, description=description, blocking=blocking)
    def check(workspace: Workspace) -> dg.AssetCheckResult:
        rows = workspace.db.execute(query).fetchall()
        if rows and blocking:
            forget_versions(workspace.db, [table])  # or the next run would take the table as fresh, and skip this check
        return dg.AssetCheckResult(
            passed=not rows,
            severity=dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN,
            metadata={"found": "\n".join(", ".join(map(str, row)) for row in rows[:10])} if rows else {},
        )

    return check
