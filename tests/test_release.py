"""A release writes a planning folder, and today's code takes it over. `.ci/releases` installs the release and runs these."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from tests.support import CADRE, ROOT, cadre, instance_of, query

pytestmark = pytest.mark.release
COLUMNS = "SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"


def output_of(*command, folder):
    environment = os.environ | {"CADRE_DIR": str(folder)}
    return subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def release():
    return Path(os.environ["CADRE_RELEASE"])


@pytest.fixture(scope="module")
def before(release, tmp_path_factory):
    """The release's demo, published twice with different settings."""
    folder = tmp_path_factory.mktemp("before")
    output_of(release / "cadre", "demo", folder, folder=folder)
    settings = folder / "cadre.yaml"
    settings.write_text(settings.read_text().replace("lost_cost: 16000", "lost_cost: 20000"))
    output_of(release / "cadre", "run", folder, folder=folder)
    return folder


@pytest.fixture(scope="module")
def after(before, tmp_path_factory):
    folder = shutil.copytree(before, tmp_path_factory.mktemp("after") / "folder")
    done = cadre("run", folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_every_command_flag_setting_and_asset_key_is_still_there(release, before):
    then, now = (
        set(output_of(place / "python", "-P", ROOT / "tests" / "interface.py", folder=before).splitlines())
        for place in (release, CADRE.parent)
    )
    assert len(then) > 200 and not then - now


def test_the_version_number_has_moved_on(before, after):
    assert (
        query(before, "FROM meta.runs").cadre_version[0]
        != query(after, "FROM meta.runs ORDER BY time DESC").cadre_version[0]
    )


def test_check_prints_the_same_counts(release, before):
    then, now = (
        json.loads(output_of(each, "check", before, "--json", folder=before)) for each in (release / "cadre", CADRE)
    )
    assert set(then) <= set(now)
    assert all(old.items() <= new.items() for old, new in zip(then["headcount"], now["headcount"], strict=True))


def test_every_table_and_column_is_still_there_and_still_filled(before, after):
    then, now = (query(folder, COLUMNS) for folder in (before, after))
    assert not set(then.itertuples(index=False)) - set(now.itertuples(index=False))
    for (schema, table), _ in then.groupby(["schema_name", "table_name"]):
        old, new = (query(folder, f"FROM {schema}.{table}") for folder in (before, after))
        # Whether there are conflicts, issues or changes depends on the results, which may be corrected.
        assert len(new) or old.empty or table in ("conflicts", "data_issues", "changes"), table


def test_history_is_whole(before, after):
    runs = tuple(query(before, "FROM meta.runs").run_id)
    assert len(runs) == 2 and len(query(after, "FROM meta.runs")) == 3
    kept = query(
        before, "SELECT 'history.' || table_name AS name FROM duckdb_tables() WHERE schema_name = 'history'"
    ).name
    for name in ("meta.runs", *kept):
        columns = ", ".join(f'"{column}"' for column in query(before, f"FROM {name}"))
        rows = f"SELECT {columns} FROM {name} WHERE run_id IN {runs} ORDER BY ALL"
        pd.testing.assert_frame_equal(query(after, rows), query(before, rows), check_exact=True)
    with instance_of(after) as instance:
        assert set(runs) < {run.run_id for run in instance.get_runs()} and instance.run_monitoring_enabled
