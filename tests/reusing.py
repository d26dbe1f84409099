"""Most tests plan the same few firms under different settings, so they share the tables that those settings do not reach."""

from assets.runtime.tables import BUILDERS
from data.inputs.sources import digest, observe
from data.store.warehouse import write_tables
from pipelines import direct

# These leave the rows about people in the database, which cannot be kept, so they run whenever a later table needs those.
ABOUT_PEOPLE = ("private.people", "estimates.archetypes", "private.panel")
# This one reads the folder's earlier runs, which no version covers.
FROM_HISTORY = "work.accepted_pins"
KEPT = {}  # each builder's tables, by its data version


def is_shared(builder):
    """Plans are never shared, nor is anything that is built from one."""
    is_a_plan = builder.early and not builder.writes[0].startswith("backtest.")
    return not is_a_plan and builder.writes[0] != FROM_HISTORY


class Direct(direct.Direct):
    """Takes a table of records or estimates from an earlier test, if it had the same data version as a run would give it."""

    def __init__(self, folder):
        super().__init__(folder)
        self.versions = {}
        self.have_run = set()

    def build(self, name):
        builder = BUILDERS.get(name)
        if builder is None or builder.writes[0] in self._memory:
            return
        for parent in builder.parents:
            self.build(parent)
        versions = observe(self.project, self.settings).versions | self.versions
        version = digest([builder.writes[0], *(versions.get(parent) for parent in builder.parents)])
        if not (is_shared(builder) and version in KEPT):
            KEPT[version] = self._run(builder)
        write_tables(self.db, KEPT[version], builder.owner)
        self.versions |= dict.fromkeys(builder.writes, version)
        self._memory[builder.writes[0]] = True

    def _run(self, builder):
        for parent in builder.parents:
            if parent in ABOUT_PEOPLE and parent not in self.have_run:
                self._run(BUILDERS[parent])
        self.have_run.add(builder.writes[0])
        return builder.build(self).tables
