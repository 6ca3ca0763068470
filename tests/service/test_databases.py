"""Outside databases as operators have them: behind PgBouncer, shared with others, or set up in another way."""

import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from app.store.backup import backup, restore
from app.store.binaries import account_for, programs
from app.store.database import Database
from app.store.errors import SetupError
from app.store.fitness import require_fit
from app.store.migrate import migrate
from tests.processes import Deployment, eventually
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, refused, running, store, value, waiters
from tests.service.lab import Lab, over, replayed
from tests.service.receivers import SECRETS, receiving

JOB = "INSERT INTO {}.jobs (id, problem, state, request) VALUES ('Köln', 'disjoint-paths', 'failed', '{{}}')"
OTHERS = """
    CREATE SCHEMA billing; CREATE TABLE billing.jobs AS SELECT 1 AS n;
    CREATE TYPE mood AS ENUM ('calm'); CREATE FUNCTION one() RETURNS int LANGUAGE sql AS 'SELECT 1';
    CREATE TABLE "Their Orders" (id serial PRIMARY KEY, mood mood); INSERT INTO "Their Orders" DEFAULT VALUES;
    CREATE VIEW jobs_seen AS SELECT one(); CREATE SEQUENCE tickets; SELECT lo_create(0);
"""
POOLER = """
[databases]
pooled = host={host} dbname=pooled user=pooled
session = host={host} dbname=pooled user=pooled pool_mode=session
single = host={host} dbname=pooled user=pooled pool_size=1
double = host={host} dbname=pooled user=pooled pool_size=2
strict = host={host} dbname=strict user=strict
[pgbouncer]
unix_socket_dir = {folder}
auth_type = any
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("databases")) as deployment:
        deployment.postgres()
        yield deployment


def run(site, name, *statements):
    """Run statements as the superuser, and return the rows of the last."""
    with psycopg.connect(site.database_url, dbname=name, autocommit=True) as connection:
        cursor = [connection.execute(statement) for statement in statements][-1]
        return cursor.description and cursor.fetchall()


def new_database(site, name, options="", **defaults):
    altered = (f"ALTER DATABASE {name} SET {setting} = '{to}'" for setting, to in defaults.items())
    run(site, "postgres", f"CREATE ROLE {name} LOGIN", f"CREATE DATABASE {name} OWNER {name} {options}", *altered)
    return site.database_url.replace("survroute@/postgres", f"{name}@/{name}")


def start(url):
    """Do what every command does first."""
    with closing(Database(url)) as database:
        database.wait(0)
        require_fit(database)
        migrate(database)


@pytest.fixture(scope="module")
def pooler(site):
    """The URL of PgBouncer, with a place for the name of a pool."""
    program = shutil.which("pgbouncer", path=os.environ["PATH"] + ":/usr/sbin")
    if program is None:
        (pytest.fail if os.environ.get("REQUIRE_PROXIES") == "1" else pytest.skip)("pgbouncer is not installed")
    new_database(site, "pooled", datestyle="SQL, DMY")
    new_database(site, "strict", default_transaction_isolation="serializable")
    cluster = site.data_dir / "postgres"
    with tempfile.TemporaryDirectory() as folder:
        # Under root it runs as Postgres's user, and reaches that one's socket through its working folder.
        os.chmod(folder, 0o777)
        sockets = conninfo_to_dict(site.database_url)["host"]
        host = "/proc/self/cwd" if (account := account_for(cluster)) else sockets
        Path(folder, "pgbouncer.ini").write_text(POOLER.format(host=host, folder=folder))
        with subprocess.Popen([program, f"{folder}/pgbouncer.ini"], cwd=sockets, **account) as process:
            try:
                eventually(Path(folder, ".s.PGSQL.6432").exists, "PgBouncer")
                yield f"postgresql://anyone@/{{}}?host={folder}&port=6432"
            finally:
                process.kill()


@pytest.mark.parametrize("pool", ["single", "double"])
def test_a_revision_that_lands_while_a_change_waits_for_the_lock_needs_no_second_connection(site, pooler, pool):
    """Every connection of the pool is then held by a request that waits for the network's row."""
    direct = site.database_url.replace("survroute@/postgres", "pooled@/pooled")
    hooks = {"webhook_urls": site.enter_context(receiving()).url, "webhook_secrets": SECRETS[0]}
    apis = [site.api(database_url=url, **hooks) for url in (direct, pooler.format(pool), pooler.format(pool))]
    lab, (first, second) = Lab(apis[0].client), (api.client for api in apis[1:])
    changes = [
        partial(first.patch, lab.url, json={"name": "pooled"}),
        partial(second.post, f"{lab.url}/services", json={"services": [over("B", id="s")]}),
    ]
    for client in (first, second):
        ok(client.get(f"{lab.url}/services"))
    with ThreadPoolExecutor(3) as threads, psycopg.connect(site.database_url, dbname="pooled") as holder:
        holder.execute("SELECT FROM networks WHERE id = %s FOR NO KEY UPDATE", [lab.id])
        sent = [threads.submit(lab.patch, fibers={"AB": {"cost": 7}})]
        for change in changes:
            eventually(lambda: len(waiters(holder)) == len(sent), "the requests so far to wait")
            sent.append(threads.submit(change, timeout=30))
        eventually(lambda: len(waiters(holder)) == 2 + (pool == "double"), "the pool to be taken")
    assert [request.result().status_code for request in sent] == [200, 200, 201]
    network = ok(first.get(lab.url))
    assert (network["revision"], network["name"], network["fibers"][0]["cost"]) == (3, "pooled", 7)
    assert list(replayed(second, lab.url)) == ["s"]
    for api in apis:
        api.stop()


def test_the_service_works_behind_pgbouncer_and_is_ready_only_while_it_can_store_jobs(site, pooler):
    with receiving() as receiver:
        hooks = {"webhook_urls": receiver.url, "webhook_secrets": ",".join(SECRETS)}
        service = site.serve(database_url=pooler.format("pooled"), **hooks)
        client, id = service.client, store(service.client)
        request, services = {"network_id": id, **A_TO_C}, f"/v1/networks/{id}/services"

        def use(number):
            ok(client.get("/readyz"))
            ok(client.post(services, json={"services": A_TO_C["demands"]}), 201)
            return value(ended(client, client.post(SOLVE, json=request, headers=QUEUE if number % 2 else {}).json()))

        with ThreadPoolExecutor(6) as threads:
            assert set(threads.map(use, range(18))) == {4}
        busy = running(client, ok(client.post(SOLVE, json=ENDLESS), 202))
        assert ok(client.post(f"/v1/jobs/{busy['id']}/cancel"))["state"] == "cancelled"
        assert len(ok(client.patch(f"/v1/networks/{id}", json={"fibers": {"AB": None}}))["touched_services"]) == 18
        assert len(receiver.awaited(55)) == 55
        assert '"level": "warning"' not in service.output
        assert '"level": "error"' not in service.output

        run(site, "pooled", "REVOKE INSERT ON jobs FROM pooled")
        refused(client.get("/readyz"), 503)
        service.stop()


def test_what_cannot_work_behind_pgbouncer_is_refused_with_the_cause(site, pooler, tmp_path):
    start(pooler.format("pooled"))
    backup(pooler.format("session"), tmp_path / "dump")
    for action in (backup, restore):
        with pytest.raises(SetupError, match="pooler in transaction mode"):
            action(pooler.format("pooled"), tmp_path / "dump")
    with pytest.raises(SetupError, match="isolation is serializable"):
        start(pooler.format("strict"))
    with pytest.raises(SetupError, match="unsupported startup parameter"):
        start(pooler.format("pooled") + "&options=-cwork_mem%3D8MB")


@pytest.mark.parametrize("schema", ["public", "Routing"])
def test_backup_and_restore_leave_other_applications_alone(site, tmp_path, schema):
    names, file = [f"{schema.lower()}_{side}" for side in "ab"], tmp_path / "dump"
    source, target = (new_database(site, name, search_path=schema) for name in names)
    for name in names:
        run(site, name, f'CREATE SCHEMA IF NOT EXISTS "{schema}" AUTHORIZATION {name}', OTHERS)
    start(source)
    run(site, names[0], JOB.format(f'"{schema}"'))
    backup(source, file)
    if schema == "public":
        start(target)
    else:
        with pytest.raises(SetupError, match="of the Postgres schema Routing"):
            restore(site.database_url, file)
    restore(target, file)

    def contents(name):
        dump = [programs({}) / "pg_dump", "--no-owner", site.database_url + f"&dbname={name}", "--no-large-objects"]
        lines = subprocess.run(dump, capture_output=True, check=True, text=True).stdout.splitlines()
        return [line for line in lines if "restrict " not in line]  # Those have a random key.

    assert contents(names[1]) == contents(names[0])
    with pytest.raises(SetupError, match="already has data, in the table jobs"):
        restore(target, file)


def test_a_dump_of_a_whole_database_is_restored_whole(site, tmp_path):
    source, target = (new_database(site, name, search_path="own") for name in ("whole_a", "whole_b"))
    run(site, "whole_a", "CREATE SCHEMA own AUTHORIZATION whole_a", OTHERS)
    start(source)
    run(site, "whole_a", JOB.format("own"))
    dump = [programs({}) / "pg_dump", "-Fc", "--file", tmp_path / "dump", site.database_url + "&dbname=whole_a"]
    subprocess.run(dump, check=True)
    restore(target, tmp_path / "dump")
    assert run(site, "whole_b", "SELECT id, n, one FROM jobs, billing.jobs AS b, jobs_seen") == [("Köln", 1, 1)]


def test_a_database_that_cannot_serve_is_refused_with_the_cause(site):
    taken = new_database(site, "taken")
    run(site, "taken", "CREATE TABLE jobs ()")
    for url, words in [
        (new_database(site, "latin", "ENCODING LATIN1 TEMPLATE template0"), "encoding LATIN1.* needs UTF8"),
        (taken, '"jobs" already exists.*schema of its own'),
        (taken + "&options=-csearch_path%3Dabsent", "no schema has been selected"),
        (taken + "&options=-cdefault_transaction_read_only%3Don", "read-only"),
        (taken + "&pgbouncer=true", "the parameter 'pgbouncer', which libpq does not know"),
        (taken + "&connect_timeout=soon", "connect_timeout"),
        (taken + "&sslmode=always", "sslmode"),
        ("postgresql://user:a/b?secret=c@localhost/name", "is malformed: percent-encode"),
    ]:
        with pytest.raises(SetupError, match=words):
            start(url)
