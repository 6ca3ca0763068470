"""Starting, stopping and sharing: the commands, the embedded Postgres and the queue."""

import signal
import socket
import stat

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.store.database import Database
from app.store.embedded import EmbeddedPostgres
from app.store.errors import SetupError
from app.store.tables import is_ours, metadata
from tests.processes import eventually, is_alive
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, read, refused, running, square, store, value


def test_results_and_running_jobs_outlive_a_kill_and_a_stop_leaves_no_process(deployment):
    closed = deployment.data_dir.parent
    closed.chmod(0o700)
    deployment.data_dir = closed / ("a long, odd name with ü and 100% " * 4)
    first = deployment.serve(worker_timeout_s=2)
    answer = ok(first.client.post(SOLVE, json={"network_id": store(first.client), **A_TO_C}))
    attempt = running(first.client, ok(first.client.post(SOLVE, json=ENDLESS), 202))
    orphans = first.descendants()
    first.process.kill()

    second = deployment.serve(worker_timeout_s=2)
    assert read(second.client, answer) == answer
    running(second.client, attempt, since=attempt)
    eventually(lambda: not any(map(is_alive, orphans)), "the first service's processes to end")
    processes = second.descendants()
    second.process.send_signal(signal.SIGINT)
    assert second.wait() == 0
    assert not list(filter(is_alive, processes))
    assert "Traceback" not in second.output
    assert stat.S_IMODE(closed.stat().st_mode) == 0o700


def test_separate_processes_share_an_outside_database_through_its_restart(deployment):
    deployment.settings |= {"database_url": deployment.postgres().replace("postgresql:", "postgres:")}
    api, worker = deployment.api(), deployment.worker()
    client = api.client
    attempt = running(client, ok(client.post(SOLVE, json=ENDLESS), 202))

    deployment.stop_postgres()
    response = client.get("/v1/networks")
    assert "retry-after" in response.headers
    refused(response, 503)
    refused(client.get("/readyz"), 503)
    ok(client.get("/healthz"))
    deployment.postgres()
    done = read(client, attempt)["progress"]["done"]
    eventually(lambda: (read(client, attempt)["progress"] or {"done": 0})["done"] > done, "the job to go on")

    assert worker.stop() == 0
    assert read(client, attempt)["state"] == "queued"


def test_a_second_api_sees_revisions_and_deletions_at_once(client, shared_deployment, deployment):
    other = deployment.api(database_url=shared_deployment.database_url, max_body_mib=1).client
    id = store(client)
    request = {"network_id": id, "store": False, **A_TO_C}
    assert value(ok(other.post(SOLVE, json=request))) == 4
    ok(client.put(f"/v1/networks/{id}", json=square(km=2)))
    assert value(ok(other.post(SOLVE, json=request))) == 8
    ok(client.delete(f"/v1/networks/{id}"), 204)
    refused(other.post(SOLVE, json=request), 404)
    assert "1 MiB" in refused(other.post(SOLVE, content=b" " * (2**20 + 1)), 413)["detail"]


def test_the_embedded_postgres_comes_back_after_a_kill(client, shared_deployment):
    id = store(client)
    old = shared_deployment.postmaster()
    remains = old.children()
    old.kill()
    eventually(lambda: not any(map(is_alive, remains)), "the old server to go")
    eventually(lambda: client.get("/readyz").status_code == 200, "the database")
    assert value(ended(client, ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}, headers=QUEUE), 202))) == 4


def test_a_data_folder_has_one_owner_but_migrate_may_join_it(service, shared_deployment):
    rival, migration = shared_deployment.serve(), shared_deployment.run("migrate")
    assert rival.wait() == 1
    assert f"in use by another survroute (process {service.process.pid})" in rival.output
    assert migration.wait() == 0


def test_the_migrations_build_the_tables_that_the_code_expects(service, shared_deployment):
    database = Database(shared_deployment.database_url)
    with database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts={"include_name": is_ours}), metadata) == []
    database.close()


def test_the_embedded_postgres_has_no_tcp_port(service, shared_deployment):
    with psycopg.connect(shared_deployment.database_url) as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)


def test_data_of_another_postgres_version_is_refused(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres/PG_VERSION").write_text("18\n")
    with pytest.raises(SetupError, match="Postgres 18"), EmbeddedPostgres(tmp_path).running():
        pass


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"host": "0.0.0.0"}, "SURVROUTE_ALLOW_OPEN_ACCESS"),
        ({"port": "http"}, "SURVROUTE_PORT"),
        ({"database_url": "mysql://user:secret@127.0.0.1/db"}, "postgresql://"),
    ],
)
def test_a_bad_setting_is_named_before_anything_starts(deployment, settings, words):
    command = deployment.serve(**settings)
    assert command.wait() != 0
    assert words in command.output
    assert "secret" not in command.output
    assert not deployment.data_dir.exists()


def test_a_port_in_use_is_named(deployment):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = deployment.serve(port=taken.getsockname()[1])
        assert command.wait() == 1
    assert "SURVROUTE_PORT" in command.output


SWALLOWING = """
import contextlib, signal, sys
def swallow(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
sys.addaudithook(swallow)
"""


@pytest.mark.parametrize(("command", "module"), [("worker", "app.jobs.worker"), ("api", "app.api.application")])
def test_a_stop_that_an_import_swallows_still_stops(deployment, tmp_path, monkeypatch, command, module):
    (tmp_path / "sitecustomize.py").write_text(SWALLOWING.format(module=module))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    started = getattr(deployment, command)()
    assert started.wait() == 0
    assert "is listening" not in started.output
