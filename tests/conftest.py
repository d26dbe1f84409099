import os

from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from tests.tiers import examples

# The test processes fill the cores, so threads in the numerical libraries only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The test processes keep freed memory for the next array, as Cadre's workers do.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 * 2**20))
# Shrinking a failure takes minutes where each example is a solve.
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=examples(100),
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis would mix in the constants of whichever of Cadre's modules are loaded, so that any edit changed the examples.
providers._get_local_constants = lambda: providers._local_constants


def pytest_configure(config):
    """The fixtures import all of Cadre, which the process that only hands out the tests can do without."""
    if not config.getoption("numprocesses") or hasattr(config, "workerinput"):
        config.pluginmanager.import_plugin("tests.fixtures")
