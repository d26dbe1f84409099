import subprocess
import sys
from contextlib import closing

import pytest

from data.errors import InputError
from data.store.folder import Project
from data.store.opening import open_warehouse

BLOCK, HEADERS = 2**18, 3 * 2**12


@pytest.fixture
def project(tmp_path):
    with closing(open_warehouse(Project(tmp_path))) as db:
        db.execute("CREATE TABLE numbers AS SELECT hash(range) AS n, md5(range::TEXT) AS text FROM range(30000)")
    return Project(tmp_path)


def test_whichever_bytes_are_damaged_the_warehouse_is_whole_or_empty(project):
    whole, outcomes = project.warehouse.read_bytes(), []
    with closing(open_warehouse(project)) as db:
        content = db.execute("FROM numbers").fetchall()
    places = [0, 8, 12, 4096, 4110, 8200, *range(HEADERS + 100, len(whole), BLOCK // 2)]
    overwritten = [whole[:at] + b"\xa5" * 8 + whole[at + 8 :] for at in places]
    for damaged in (*overwritten, *(whole[:size] for size in (0, 100, HEADERS, len(whole) // 2))):
        project.warehouse.write_bytes(damaged)
        with closing(open_warehouse(project)) as db:
            outcomes.append(("numbers",) in db.execute("SHOW TABLES").fetchall())
            assert not outcomes[-1] or db.execute("FROM numbers").fetchall() == content
    assert outcomes.count(False) > len(outcomes) / 2


def test_one_that_is_open_elsewhere_or_newer_is_left_alone(project):
    hold = "import duckdb, sys; db = duckdb.connect(sys.argv[1]); db.execute('UPDATE format SET version = 99'); print(); input()"
    with subprocess.Popen(
        [sys.executable, "-uc", hold, project.warehouse], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="Close it in other programs"):
            open_warehouse(project)
        other.communicate(b"\n")
    with pytest.raises(InputError, match="format 99"):
        open_warehouse(project)
