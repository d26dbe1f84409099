import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.support import cadre, shared

# Two test processes share two cores, so threads in the numerical libraries only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The example firm, run once. Tests that change it take a copy."""
    folder = tmp_path_factory.mktemp("demo") / "firm"
    done = cadre("demo", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="session")
def baltimore(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baltimore")
    for path in shared("data/baltimore").iterdir():
        shutil.copyfile(path, folder / path.name)
    done = cadre("run", folder)
    assert done.returncode == 0, done.stderr
    return folder
