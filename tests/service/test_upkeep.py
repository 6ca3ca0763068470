"""Retention of old jobs, and backup and restore through their commands."""

import stat
import subprocess
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from app.problems.examples import STAR, TRIANGLE
from app.store import retention
from app.store.backup import backup, restore
from app.store.binaries import programs
from app.store.database import Database
from app.store.errors import SetupError
from app.store.migrate import migrate
from tests.processes import Deployment, eventually
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, read, running, store, value

AGED = (
    "INSERT INTO jobs (id, problem, state, request, created_at, finished_at)"
    " SELECT %(state)s::text || n, 'disjoint-paths', %(state)s, '{}', now() - interval '99 days',"
    " now() - %(days)s::int * interval '1 day' FROM generate_series(1, %(count)s) n"
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("upkeep")) as deployment:
        yield deployment.postgres()


@pytest.fixture
def new_database(server, request):
    """Makes outside databases, each with an owner who is no superuser."""

    def make(suffix, *, migrated):
        name = f"{request.node.name[5:40]}_{suffix}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE ROLE {name} LOGIN")
            connection.execute(f"CREATE DATABASE {name} OWNER {name}")
        url = server.replace("survroute@/postgres", f"{name}:secret@/{name}")
        if migrated:
            with closing(Database(url)) as database:
                migrate(database)
        return url

    return make


def add_jobs(url, state, days, count):
    with psycopg.connect(url) as connection:
        connection.execute(AGED, {"state": state, "days": days, "count": count})


def states(url):
    with psycopg.connect(url) as connection:
        return dict(connection.execute("SELECT state, count(*) FROM jobs GROUP BY 1"))


def test_a_backup_of_a_busy_service_comes_back_whole_and_retention_spares_what_it_should(deployment, tmp_path):
    client, file = deployment.serve().client, tmp_path / "-a backup ü.dump"
    id, routed = store(client), store(client, TRIANGLE)
    routing = ok(client.post(f"/v1/networks/{routed}/routings", json=STAR), 201)["id"]
    request = {"network_id": id, **A_TO_C}
    done = ended(client, ok(client.post(SOLVE, json=request, headers=QUEUE), 202))
    busy = running(client, ok(client.post(SOLVE, json=ENDLESS), 202))
    waiting = ok(client.post(SOLVE, json=request, headers=QUEUE), 202)
    order = {"json": {"services": A_TO_C["demands"]}, "headers": {"Idempotency-Key": "order-1"}}
    ok(client.post(f"/v1/networks/{id}/services", **order), 201)
    paths = [f"/v1/networks/{id}/services", "/v1/networks", f"/v1/networks/{id}", f"/v1/routings/{routing}"]
    before = [ok(client.get(path)) for path in paths]
    assert deployment.run("backup", str(file)).wait() == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    for job in (busy, waiting):
        ok(client.post(f"/v1/jobs/{job['id']}/cancel"))

    over_data = deployment.run("restore", str(file))
    assert over_data.wait() == 1
    assert "already has data" in over_data.output
    assert read(client, busy)["state"] == "cancelled"

    deployment.data_dir = deployment.data_dir.with_name("restored")
    assert deployment.run("restore", str(file)).wait() == 0
    client = deployment.api().client
    assert read(client, done) == done
    assert ok(client.post(f"/v1/networks/{id}/services", **order), 201)["repeated"]
    deployment.worker(worker_timeout_s=2, retention_days=5 / 86_400)
    running(client, busy, since=busy)
    eventually(lambda: client.get(f"/v1/jobs/{done['id']}").status_code == 404, "the old job to be deleted")
    assert read(client, busy)["state"] == "running"
    assert [ok(client.get(path)) for path in paths] == before
    ok(client.post(f"/v1/jobs/{busy['id']}/cancel"))
    assert value(ended(client, waiting)) == 4


def test_retention_deletes_only_jobs_that_ended_long_ago_a_batch_at_a_time(new_database):
    url = new_database("a", migrated=True)
    for kind in [("queued", None, 1), ("running", None, 1), ("failed", 29, 1), ("cancelled", 31, 1)]:
        add_jobs(url, *kind)
    add_jobs(url, "succeeded", 31, retention.BATCH)
    with closing(Database(url)) as database, database.connect() as connection:
        assert retention.delete_old_jobs(connection, 1e300) == 0
        assert [retention.delete_old_jobs(connection, 30 * 86_400) for _ in range(3)] == [retention.BATCH, 1, 0]
    assert states(url) == {"queued": 1, "running": 1, "failed": 1}


def test_a_restore_into_an_outside_database_is_all_or_nothing(new_database, tmp_path):
    source, target = new_database("a", migrated=True), new_database("b", migrated=True)
    file, cut = tmp_path / "whole", tmp_path / "cut"
    add_jobs(source, "succeeded", 1, 5000)
    backup(source, file)
    cut.write_bytes(file.read_bytes()[:-3000])
    with pytest.raises(SetupError, match="pg_restore"):
        restore(target, cut)
    assert states(target) == {}
    with closing(Database(target)) as service:
        service.ping()
        with pytest.raises(SetupError, match="stop it"):
            restore(target, file)
    restore(target, file)
    assert states(target) == {"succeeded": 5000}


def test_a_backup_of_the_first_schema_is_restored_into_a_database_of_the_newest(new_database, tmp_path):
    source, target = new_database("a", migrated=False), new_database("b", migrated=True)
    dump = Path(__file__).with_name("data") / "schema-0001.sql"
    load = [programs({}) / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file", dump, source]
    subprocess.run(load, check=True, stdout=subprocess.DEVNULL)
    backup(source, tmp_path / "old")
    restore(target, tmp_path / "old")
    with closing(Database(target)) as database, database.connect() as connection:
        migrate(database)
        assert {row[0] for row in connection.exec_driver_sql("SELECT last_change FROM networks")} == {0}
    assert states(target) == states(source)


def test_a_backup_or_restore_that_cannot_work_says_why_and_harms_nothing(new_database, tmp_path):
    blank, used = new_database("a", migrated=False), new_database("b", migrated=True)
    file = tmp_path / "earlier"
    file.write_text("an earlier backup")
    for action, url, path, words in [
        (backup, blank, file, "no survroute tables"),
        (backup, used, tmp_path, "not a plain file"),
        (backup, used, tmp_path / "absent/file", "cannot write"),
        (restore, blank, tmp_path / "absent", "no file"),
        (restore, blank, file, "valid archive"),
    ]:
        with pytest.raises(SetupError, match=words):
            action(url, path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["an earlier backup"]
