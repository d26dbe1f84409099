"""Inputs on a real PostgreSQL server and a real S3 server, both on loopback."""

import shutil
from urllib.parse import urlsplit

import dagster as dg
import pytest
import yaml

from data.errors import InputError
from data.inputs.remote import database
from data.inputs.remote.calls import Unreachable
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from pipelines.check import check
from pipelines.graph import build_definitions
from tests import postgres
from tests.data.inputs.recipes import recipe
from tests.servers import SECRET_KEY, assert_nowhere, contents, dropping
from tests.support import change_settings, instance_of, query, refresh, small_firm

pytestmark = pytest.mark.served
PLAN = "FROM plans.grades ORDER BY ALL"
STAFF = "SELECT employee_id, as_of::date, grade, hire_date::date, salary::numeric(12, 2) FROM staff"


@pytest.fixture(scope="module")
def from_files(tmp_path_factory):
    folder = small_firm(tmp_path_factory.mktemp("files"))
    refresh(folder)
    return folder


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
def store(from_files, tmp_path, s3):
    """The people in two objects, with `tmp_path` set to read them."""
    client, bucket, _ = s3
    header, *rows = (from_files / "people.csv").read_text().splitlines(keepends=True)
    for index in range(2):
        client.put_object(Bucket=bucket, Key=f"people/{index}.csv", Body="".join([header, *rows[index::2]]))
    shutil.copy(from_files / "cadre.yaml", tmp_path)
    change_settings(tmp_path, people={"files": [f"s3://{bucket}/people/*.csv"]})
    return s3


def looks(folder, count=2):
    """What the sensor answers at the last of several looks."""
    sensor = build_definitions(Project(folder)).resolve_sensor_def("inputs_changed")
    with instance_of(folder) as instance:
        context = dg.build_sensor_context(instance=instance)
        return [sensor(context) for _ in range(count)][-1]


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


def test_binary_identifiers_are_read_and_a_type_with_no_text_form_is_refused(in_database):
    before = check(Project(in_database)).headcount
    hashed = STAFF.replace(
        "SELECT employee_id", "SELECT '{}'::jsonb AS unused, sha256(employee_id::bytea) AS employee_id"
    )
    change_settings(in_database, people={"query": hashed})
    assert check(Project(in_database)).headcount.equals(before)
    change_settings(
        in_database, people={"query": STAFF.replace("salary::numeric(12, 2)", "interval '1 day' AS salary")}
    )
    with pytest.raises(InputError, match='"salary" holds values of the type timedelta'):
        check(Project(in_database))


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
