"""Inputs on a real PostgreSQL server and a real S3 server, both on loopback."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import dagster as dg
import pytest
import yaml

from benchmarks import postgres
from data.errors import InputError
from data.inputs.remote import database
from data.inputs.remote.calls import Unreachable
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from pipelines.check import check
from pipelines.graph import build_definitions
from tests.data.inputs.recipes import recipe
from tests.support import change_settings, free_port, instance_of, query, refresh, small_firm

pytestmark = pytest.mark.served
PLAN = "FROM plans.grades ORDER BY ALL"
STAFF = "SELECT employee_id, as_of::date, grade, hire_date::date, salary::numeric(12, 2) FROM staff"
SECRET_KEY = "a-dummy-secret-for-the-local-store"


@pytest.fixture(scope="module")
def from_files(tmp_path_factory):
    folder = small_firm(tmp_path_factory.mktemp("files"))
    refresh(folder)
    return folder


@pytest.fixture(scope="module")
def server():
    if not postgres.programs() and not os.environ.get("CADRE_REQUIRE_POSTGRES"):
        pytest.skip("PostgreSQL is not installed; on Debian, apt-get install postgresql")
    with postgres.server() as url:
        yield url


@pytest.fixture
def in_database(server, from_files, tmp_path, monkeypatch):
    people = from_files / "people.csv"
    columns = ", ".join(f"{name} text" for name in people.read_text().partition("\n")[0].split(","))
    postgres.execute(server, f"DROP TABLE IF EXISTS staff; CREATE TABLE staff ({columns})")
    postgres.execute(server, "COPY staff FROM STDIN (FORMAT csv, HEADER)", people)
    shutil.copy(from_files / "cadre.yaml", tmp_path)
    change_settings(tmp_path, people={"files": [], "database": "HR_DATABASE", "query": STAFF})
    monkeypatch.setenv("HR_DATABASE", server)
    return tmp_path


@pytest.fixture
def store(from_files, tmp_path, monkeypatch):
    """The people in two objects, with `tmp_path` set to read them."""
    import boto3
    from moto.server import ThreadedMotoServer

    port = free_port()
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    environment = {
        "ACCESS_KEY_ID": "dummy-key",
        "SECRET_ACCESS_KEY": SECRET_KEY,
        "DEFAULT_REGION": "us-east-1",
        "ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "EC2_METADATA_DISABLED": "true",
    }
    for name, value in environment.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    moto = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    moto.start()
    client = boto3.session.Session().client("s3")
    client.create_bucket(Bucket=(bucket := f"hr-{port}"))
    header, *rows = (from_files / "people.csv").read_text().splitlines(keepends=True)
    for index in range(2):
        client.put_object(Bucket=bucket, Key=f"people/{index}.csv", Body="".join([header, *rows[index::2]]))
    shutil.copy(from_files / "cadre.yaml", tmp_path)
    change_settings(tmp_path, people={"files": [f"s3://{bucket}/people/*.csv"]})
    yield client, bucket, port
    moto.stop()


@contextmanager
def dropping(port, after):
    """A relay to a local port, which cuts each connection once so many bytes have come back."""
    listener = socket.create_server(("127.0.0.1", 0))

    def pump(source, target, most):
        with suppress(OSError):
            while most > 0 and (chunk := source.recv(min(most, 4096))):
                target.sendall(chunk)
                most -= len(chunk)
        for end in (source, target):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def serve():
        with suppress(OSError):
            while client := listener.accept()[0]:
                upstream = socket.create_connection(("127.0.0.1", port))
                for ends in ((client, upstream, 2**40), (upstream, client, after)):
                    threading.Thread(target=pump, args=ends, daemon=True).start()

    threading.Thread(target=serve, daemon=True).start()
    with listener:
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def looks(folder, count=2):
    """What the sensor answers at the last of several looks."""
    sensor = build_definitions(Project(folder)).resolve_sensor_def("inputs_changed")
    with instance_of(folder) as instance:
        context = dg.build_sensor_context(instance=instance)
        return [sensor(context) for _ in range(count)][-1]


def assert_nowhere(secret, folder, *texts):
    assert not [path for path, content in contents(folder).items() if secret.encode() in content]
    assert secret not in " ".join(map(str, texts))


def test_postgres_gives_the_same_plan_and_a_dropped_connection_publishes_nothing(
    in_database, from_files, server, monkeypatch, capfd
):
    refresh(in_database)
    assert len(query(from_files, PLAN)) and query(in_database, PLAN).equals(query(from_files, PLAN))
    assert "up to date" in looks(in_database).skip_message
    postgres.execute(
        server, "UPDATE staff SET grade = 'Manager' WHERE employee_id = (SELECT min(employee_id) FROM staff)"
    )
    assert isinstance(looks(in_database), dg.RunRequest)

    published, address = contents(in_database / "output"), urlsplit(server)
    monkeypatch.setattr(database, "BATCH", 100)  # so that some batches arrive whole
    with dropping(address.port, after=30_000) as port:
        monkeypatch.setenv("HR_DATABASE", server.replace(f":{address.port}/", f":{port}/"))
        assert isinstance(looks(in_database), dg.RunRequest)  # a look is too short to be cut
        with pytest.raises(Unreachable, match=r"people\.database: could not be read in full") as dropped:
            refresh(in_database)
    assert "could not be read" in looks(in_database).skip_message
    assert contents(in_database / "output") == published
    assert_nowhere(address.password, in_database, dropped.value, *capfd.readouterr())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"query": f"{STAFF}, pg_sleep(20)", "timeout": 1}, "no full answer in 1 s"),
        ({"query": f"{STAFF} WHERE false"}, "returns no rows"),
        ({"query": "WITH gone AS (DELETE FROM staff RETURNING *) SELECT * FROM gone"}, "could not be read"),
        ({"query": "SELECT * FROM staff FOR UPDATE"}, "read-only"),
        ({"query": "SELECT * FROM stuff"}, '"stuff" does not exist'),
    ],
)
def test_a_query_that_hangs_is_empty_or_writes_is_refused(in_database, changes, message):
    before = check(Project(in_database)).headcount
    change_settings(in_database, people=changes)
    with pytest.raises(InputError, match=message):
        check(Project(in_database))
    change_settings(in_database, people={"query": f"{STAFF} WHERE grade LIKE '%' -- all of them\n;", "timeout": 60})
    assert check(Project(in_database)).headcount.equals(before)


def test_the_recipe_for_dbt_workday(server, tmp_path, monkeypatch):
    """Of three workers, the first changes position in May and the second leaves in August."""
    postgres.execute(
        server,
        """CREATE TABLE workday__employee_daily_history AS
        SELECT day::date AS date_day, 'W' || n AS worker_id, md5(n || moved::text) AS employee_id, NOT gone AS is_active,
            date '2018-03-01' AS hire_date, CASE WHEN gone THEN date '2024-08-15' END AS termination_date,
            CASE WHEN gone THEN 'Resigned' END AS primary_termination_reason, 'G' || 1 + moved::int AS compensation_grade_id,
            60000.00 AS annual_currency_summary_total_base_pay, 'USD' AS annual_currency_summary_currency, 100 AS fte_percent
        FROM generate_series(1, 3) n, generate_series(timestamp '2024-01-01', '2024-12-31', '1 day') day,
            LATERAL (SELECT n = 1 AND day > '2024-05-10' AS moved, n = 2 AND day > '2024-08-15' AS gone) events""",
    )
    (tmp_path / "cadre.yaml").write_text(yaml.safe_dump(recipe("The daily history of dbt_workday")))
    monkeypatch.setenv("HR_DATABASE", server)
    checked = check(Project(tmp_path))
    counts = checked.headcount
    assert counts[["hires", "promotions", "exits"]].sum().tolist() == [0, 1, 1] and counts.date.nunique() == 12
    assert counts.payroll.tail(3).tolist() == [60_000, 60_000, 0]
    assert "people.query" in observe(Project(tmp_path), checked.settings).hashes


def test_a_wrong_password_is_not_repeated(in_database, server, monkeypatch):
    monkeypatch.setenv("HR_DATABASE", server.replace(urlsplit(server).password, "not-the-password"))
    with pytest.raises(Unreachable, match="authentication failed") as refused:
        check(Project(in_database))
    assert "not-the-password" not in str(refused.value) and "planner" not in str(refused.value)
    assert refused.value.__context__ is None


def test_s3_gives_the_same_plan_and_a_dropped_connection_publishes_nothing(
    store, from_files, tmp_path, monkeypatch, capfd
):
    client, bucket, port = store
    refresh(tmp_path)
    assert query(tmp_path, PLAN).equals(query(from_files, PLAN))
    assert "up to date" in looks(tmp_path).skip_message
    body = client.get_object(Bucket=bucket, Key="people/1.csv")["Body"].read()
    client.put_object(
        Bucket=bucket, Key="people/1.csv", Body=body.replace(b"2021-12-31", b"2022-12-31", 1)
    )  # same size
    assert isinstance(looks(tmp_path), dg.RunRequest)

    published = contents(tmp_path / "output")
    change_settings(tmp_path, people={"timeout": 10})
    with dropping(port, after=5_000) as relay:
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{relay}")
        assert observe(Project(tmp_path), load_settings(Project(tmp_path)))  # the listing gets through
        with pytest.raises(Unreachable, match=r"people/0\.csv") as dropped:
            refresh(tmp_path)
    assert contents(tmp_path / "output") == published
    assert not list((tmp_path / ".cadre" / "scratch").rglob("download-*"))
    assert_nowhere(SECRET_KEY, tmp_path, dropped.value, *capfd.readouterr())


def test_a_missing_object_is_named(store, tmp_path):
    change_settings(tmp_path, people={"files": [f"s3://{store[1]}/staff/*.csv"]})
    with pytest.raises(InputError, match="no file matches"):
        check(Project(tmp_path))
