import os

from hypothesis import HealthCheck, Phase, settings

# The test processes fill the cores, so threads in the numerical libraries only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The test processes keep freed memory for the next array, as Cadre's workers do.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 * 2**20))
# Shrinking a failure takes minutes where each example is a solve.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """The fixtures import all of Cadre, which the process that only hands out the tests can do without."""
    if not config.getoption("numprocesses") or hasattr(config, "workerinput"):
        config.pluginmanager.import_plugin("tests.fixtures")
