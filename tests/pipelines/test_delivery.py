"""Sending the plan to a folder, an object store, a database and a webhook."""

import json
import shutil
import sqlite3
from contextlib import closing
from urllib.parse import urlsplit

import dagster as dg
import pandas as pd
import pytest
import sqlalchemy

from data.delivery import deliver
from data.errors import DeliveryError, InputError
from data.settings import load_settings
from data.store.folder import Project
from pipelines.graph import build_definitions
from pipelines.refresh import JOB
from tests import postgres
from tests.assets.report.test_report import GRADES as AWKWARD_GRADES
from tests.assets.report.test_report import LONE_PAY, awkward
from tests.pipelines.test_freshness import look
from tests.servers import SECRET_KEY, WEBHOOK_TOKEN, assert_nowhere, contents, dropping
from tests.support import QUIET, cadre, change_settings, instance_of, publish, published, refresh, small_firm

NAMES = ("plans.duckdb", "report.html", "plan.xlsx")


def delivered(folder, **changes):
    """What a run does once it has published."""
    change_settings(folder, **changes)
    return deliver(Project(folder), load_settings(Project(folder)))


def files_in(folder):
    return [(folder / name).read_bytes() for name in NAMES]


def test_a_folder_gets_the_three_files_of_one_run_or_keeps_those_of_the_last(folder, tmp_path, monkeypatch):
    share = tmp_path / "share"
    delivered(folder, publish={"files": str(share)})
    before = files_in(share)
    assert before == files_in(folder / "output")
    publish(folder)
    copy = shutil.copyfile
    with monkeypatch.context() as patch:
        patch.setattr(
            shutil, "copyfile", lambda source, target: 1 / 0 if "xlsx" in source.name else copy(source, target)
        )
        with pytest.raises(DeliveryError, match="next run will try again"):
            delivered(folder)
    assert files_in(share) == before
    delivered(folder)
    listed = json.loads((share / "latest.json").read_text())["files"]
    assert files_in(share) == files_in(folder / "output") == [(share / name).read_bytes() for name in listed] != before


def test_a_database_gets_the_tables_but_never_loses_one_of_its_own(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("PLANS", f"sqlite:///{tmp_path / 'plans.db'}")
    with closing(sqlite3.connect(tmp_path / "plans.db", isolation_level=None)) as db:
        db.execute("CREATE TABLE hr_payroll AS SELECT 1 AS mine")
        with pytest.raises(DeliveryError, match='"hr_payroll", which Cadre did not make'):
            delivered(folder, publish={"database": "PLANS"})
        db.execute("ALTER TABLE hr_payroll RENAME TO my_payroll")
        delivered(folder)
        db.execute("ALTER TABLE plans_years DROP COLUMN bonus")  # as an earlier release left it
        delivered(folder)
        for name, rows in published(folder).items():
            assert pd.read_sql(f"SELECT * FROM {name.replace('.', '_')}", db).shape == rows.shape, name


def test_a_message_is_sent_when_a_decision_changes_and_not_otherwise(folder, webhook):
    delivered(folder, notify="PLAN_NOTICES")
    delivered(folder)
    [first] = webhook.messages
    assert "the first plan" in first and "Hiring and promotion: By 31 December 2025, hire" in first
    change_settings(folder, plans={"grades": {"fixed": {"hires": {"Associate": [3]}}}})
    publish(folder)
    webhook.status = 500
    with pytest.raises(DeliveryError) as failed:
        delivered(folder)
    webhook.status = 200
    delivered(folder)
    delivered(folder)
    assert len(webhook.messages) == 2 and "2025-12-31: hires, Associate: 3, was" in webhook.messages[1]
    assert_nowhere(WEBHOOK_TOKEN, folder, failed.value)


def test_a_failed_run_is_announced_without_its_records(folder, webhook):
    change_settings(folder, notify="PLAN_NOTICES")
    small = pd.read_csv(folder / "people.csv")
    small.assign(grade=small.grade.replace("Manager", "Private remark")).to_csv(folder / "people.csv", index=False)
    with pytest.raises(InputError, match="Private remark"):
        refresh(folder)
    definitions = build_definitions(Project(folder))
    with dg.DagsterInstance.ephemeral() as instance:
        result = definitions.resolve_job_def(JOB).execute_in_process(
            QUIET, instance, raise_on_error=False, asset_selection=[dg.AssetKey(["private", "people"])]
        )
        context = dg.build_run_status_sensor_context(
            "run_failed", result.get_run_failure_event(), instance, result.dagster_run
        )
        definitions.resolve_sensor_def("run_failed")(context.for_run_failure())
    from_the_command, from_the_daemon = webhook.messages
    assert from_the_command == from_the_daemon and "It refused its input at people.csv, row" in from_the_command
    assert "the run failed" in from_the_command and "Private" not in from_the_command


@pytest.fixture(scope="module")
def with_a_canary(tmp_path_factory):
    folder = small_firm(
        tmp_path_factory.mktemp("canary"),
        edit=awkward,
        grades=list(AWKWARD_GRADES.values()),
        columns={"segment": "department"},
    )
    refresh(folder)
    return folder


def tables_in(url):
    engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    with engine.connect() as connection:
        return {name: pd.read_sql_table(name, connection) for name in sqlalchemy.inspect(engine).get_table_names()}


def as_text(rows):
    """Whatever the order of the rows, and whichever way a driver spells a type or nothing."""
    rows = rows.apply(lambda column: column.astype(float) if column.dtype.kind in "iufb" else column)
    rows = rows.astype(object).where(rows.notna(), None).replace({True: 1.0, False: 0.0})
    return sorted(map(str, rows.itertuples(index=False, name=None)))


@pytest.mark.served
def test_postgres_and_s3_get_the_local_plan_and_keep_it_through_a_cut(
    with_a_canary, tmp_path, server, s3, webhook, monkeypatch
):
    folder, (client, bucket, port) = shutil.copytree(with_a_canary, tmp_path / "firm"), s3
    monkeypatch.setenv("PLANS", server.replace("postgresql:", "postgres:"))
    change_settings(
        folder, notify="PLAN_NOTICES", publish={"files": f"s3://{bucket}/plan", "database": "PLANS", "timeout": 20}
    )

    def in_the_store():
        def read(key):
            return client.get_object(Bucket=bucket, Key=f"plan/{key}")["Body"].read()

        return [read(key) for key in json.loads(read("latest.json"))["files"]]

    def assert_delivered():
        assert in_the_store() == files_in(folder / "output")
        there = tables_in(server)
        for name, rows in published(folder).items():
            assert as_text(there[name.replace(".", "_")]) == as_text(rows), name
        return there

    runs = [cadre("run", folder)]
    assert runs[0].returncode == 0, runs[0].stderr
    tables, files = assert_delivered(), in_the_store()
    postgres.execute(server, "CREATE VIEW analysts_own AS SELECT * FROM plans_grades")

    change_settings(folder, plans={"grades": {"horizon": 2}})
    address = urlsplit(server)
    with (
        dropping(address.port, after_sending=60_000) as to_postgres,
        dropping(port, after_sending=60_000) as to_s3,
        monkeypatch.context() as patch,
    ):
        patch.setenv("PLANS", server.replace(f":{address.port}/", f":{to_postgres}/"))
        patch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{to_s3}")
        runs.append(cadre("run", folder))
    assert "publish.files" in runs[1].stderr and "publish.database" in runs[1].stderr
    assert in_the_store() == files != files_in(folder / "output")
    assert {name: as_text(rows) for name, rows in tables_in(server).items()} == {
        name: as_text(rows) for name, rows in tables.items()
    }
    with instance_of(folder) as instance:
        assert isinstance(look(folder, instance)[0], dg.RunRequest)

    runs.append(cadre("run", folder))
    assert [each.returncode for each in runs] == [0, 1, 0] and "Nothing has changed" in runs[2].stderr
    said = [
        *(each.stdout + each.stderr for each in runs),
        *webhook.messages,
        *map(as_text, assert_delivered().values()),
    ]
    assert sum("the run failed" in message for message in webhook.messages) == 1
    for secret in (address.password, SECRET_KEY, WEBHOOK_TOKEN):
        assert_nowhere(secret, folder, *said)
    assert not any(
        f"{LONE_PAY}" in str(text) or f"{LONE_PAY:,}" in str(text) for text in (*said, contents(folder / "output"))
    )
