"""Webhooks. The service that sends them has Kubernetes' variables, and a database with unusual defaults."""

import base64
import json
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import jsonschema_rs
import psycopg
import pytest
from pydantic import ValidationError

from app.jobs import queue
from app.jobs.deliveries import WAITS_S, retry_after_s
from app.jobs.events import Events
from app.model.events import SERVICE_EVENTS
from app.problems.examples import STAR, TRIANGLE
from app.settings import Settings
from app.store import webhooks
from app.store.binaries import programs
from app.store.database import Database
from tests.processes import Deployment, eventually
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, read, refused, running, square, store, value
from tests.service.receivers import SECRETS, receiving

UNUSUAL = {
    "datestyle": "German, DMY",
    "timezone": "Asia/Kathmandu",
    "intervalstyle": "sql_standard",
    "bytea_output": "escape",
    "search_path": "Routing",
    "default_transaction_isolation": "serializable",
    "standard_conforming_strings": "off",
}
KUBERNETES = {"service_host": "127.0.0.1", "port_8000_tcp": "tcp://127.0.0.1:8000", "db_port": "tcp://127.0.0.1:5432"}
FLAKY = "/flaky?token=t0ken"
ROUND = {"source": "A", "target": "C", "paths": [{"fibers": ["AB", "BC"]}, {"fibers": ["DA", "CD"]}]}


@pytest.fixture(scope="module")
def receiver():
    with receiving() as running_receiver:
        running_receiver.answers["/gone"] = [(410, {})] * 99
        yield running_receiver


@pytest.fixture(scope="module")
def site(receiver, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("webhooks")) as deployment:
        with psycopg.connect(server := deployment.postgres(), autocommit=True) as connection:
            connection.execute("CREATE DATABASE unusual ENCODING SQL_ASCII TEMPLATE template0")
            for name, setting in UNUSUAL.items():
                connection.execute(f"ALTER DATABASE unusual SET {name} = '{setting}'")
        deployment.settings["database_url"] = server + "&dbname=unusual&client_encoding=latin1"
        with psycopg.connect(deployment.database_url) as connection:
            connection.execute('CREATE SCHEMA "Routing"')
        urls = [receiver.url + path for path in ("/silent", "/", "/gone")]
        urls.append(receiver.url.replace("//", "//noc:pa55word@") + FLAKY)
        deployment.settings |= {"webhook_urls": ",".join(urls), "webhook_secrets": ",".join(SECRETS)}
        yield deployment


@pytest.fixture(scope="module")
def service(site):
    return site.serve(log_level="debug", worker_timeout_s=5, **KUBERNETES)


@pytest.fixture(scope="module")
def client(service):
    return service.client


@pytest.fixture(scope="module")
def settings(site):
    return Settings(**site.settings)


@pytest.fixture(scope="module")
def database(site, client):
    with closing(Database(site.database_url)) as opened:
        yield opened


def metric(client, name, receiver, outcome=None):
    labels = f'outcome="{outcome}",' * bool(outcome) + f'receiver="{receiver.key}"'
    return float(client.get("/metrics").text.partition(f"survroute_{name}{{{labels}}} ")[2].split()[0])


def drained(client, *receivers):
    eventually(lambda: not any(metric(client, "webhooks_pending", each) for each in receivers), "the deliveries")


def test_a_failed_job_is_told_with_its_error(client, receiver, database):
    with database.transaction() as connection:  # No solver knows its problem.
        connection.exec_driver_sql("INSERT INTO jobs (id, problem, state, request) VALUES ('odd', 'odd', 'queued', '')")
        queue.enqueue(connection, "odd")
    [event] = receiver.awaited(1, id="odd")
    assert (event["type"], event["data"]["error"]["code"]) == ("job.failed", "internal")


def test_every_end_of_a_job_is_told_once_while_a_solve_runs_and_a_receiver_hangs(client, receiver, settings):
    id, routed, seen = store(client), store(client, TRIANGLE), len(receiver.events())
    ok(client.get("/v1/jobs/example"))  # Made when it is first read, and nobody's job.
    request = {"network_id": id, **A_TO_C}
    queued = ended(client, ok(client.post(SOLVE, json=request, headers=QUEUE), 202))
    busy = running(client, ok(client.post(SOLVE, json=ENDLESS), 202))
    ok(client.post(SOLVE, json=request | {"store": False}))
    at_once = ok(client.post(SOLVE, json=request))
    assert (value(queued), value(at_once), read(client, at_once)) == (4, 4, at_once)
    deleted, with_network = (ok(client.post(SOLVE, json=request, headers=QUEUE), 202) for _ in range(2))
    routing = ok(client.post(f"/v1/networks/{routed}/routings", json=STAR), 201)["id"]
    with_routing = ok(client.post("/v1/solve/reliability", json={"routing_id": routing}, headers=QUEUE), 202)
    for path in (f"jobs/{deleted['id']}", f"networks/{id}?cascade=true", f"routings/{routing}?cascade=true"):
        ok(client.delete(f"/v1/{path}"), 204)
    receiver.awaited(seen + 5)
    assert read(client, busy)["state"] == "running"
    for _ in range(2):
        ok(client.post(f"/v1/jobs/{busy['id']}/cancel"))

    drained(client, settings.webhook_receivers()[1])
    expected = [("job.succeeded", job["id"]) for job in (queued, at_once)]
    expected += [("job.cancelled", job["id"]) for job in (deleted, with_network, with_routing, busy)]
    assert sorted((event["type"], event["data"]["id"]) for event in receiver.events()[seen:]) == sorted(expected)
    assert receiver.events(id=busy["id"])[0]["data"]["network_id"] == ENDLESS["network_id"]
    assert metric(client, "webhooks_pending", settings.webhook_receivers()[0]) == seen + 6


def test_every_change_of_a_service_is_told(client, receiver, settings):
    network = square()
    id = store(client, network)
    url, told = f"/v1/networks/{id}", []

    def step(response, *expected):
        assert response.is_success, response.text
        told.append(sorted(expected))
        return response.json() if response.content else None

    def add(*names):
        return client.post(f"{url}/services", json={"services": [ROUND | {"id": name} for name in names]})

    def patch(fibers, **query):
        return client.patch(url, json={"fibers": fibers}, params=query)

    def changed(name, before, now):
        return ("state_changed", name, before, now)

    duct = {"AB": {"srlgs": ["duct"]}, "CD": {"srlgs": ["duct"]}}
    step(add("a"), ("added", "a", None, "protected"))
    refused(add("b", "a"), 409)
    refused(client.delete(url), 409)
    ok(patch(duct, dry_run=True))
    step(patch(duct), changed("a", "protected", "at-risk"))
    step(client.put(url, json=network), changed("a", "at-risk", "protected"))
    step(add("b"), ("added", "b", None, "protected"))
    step(patch({"AB": {"wavelengths": 1}}), *(changed(name, "protected", "broken") for name in "ab"))
    step(client.delete(f"{url}/services/b"), ("deleted", "b", "broken", None), changed("a", "broken", "protected"))
    single = ROUND | {"paths": ROUND["paths"][:1]}
    both = ("replaced", "a", "protected", "unprotected"), changed("a", "protected", "unprotected")
    step(client.put(f"{url}/services/a", json=single), *both)
    cut = json.dumps(network | {"fibers": network["fibers"][1:]})
    step(client.post(f"/v1/networks/import?into={id}", content=cut), changed("a", "unprotected", "broken"))
    plan = ended(client, client.post("/v1/solve/repair", json={"network_id": id}).json())
    both = ("replaced", "a", "broken", "unprotected"), changed("a", "broken", "unprotected")
    step(client.post(f"{url}/services", json={"job_id": plan["id"]}), *both)
    table = client.get(f"{url}/services.csv").text.replace("\na,", "\nc,")
    step(client.post(f"/v1/networks/import?into={id}", content=table), ("added", "c", None, "unprotected"))
    step(client.delete(f"{url}?cascade=true"), *(("deleted", name, None, None) for name in "ac"))

    drained(client, settings.webhook_receivers()[1])
    by_sequence = {}
    for event in receiver.events(network_id=id):
        if (type := event["type"].removeprefix("service.")) != event["type"]:
            data = event["data"]
            by_sequence.setdefault(data["sequence"], []).append((type, data["id"], data["state_before"], data["state"]))
    assert [sorted(events) for _, events in sorted(by_sequence.items())] == told


def test_an_event_names_its_entry_in_the_history(client, receiver):
    url = f"/v1/networks/{(id := store(client))}"
    ok(client.post(f"{url}/services?note=order 7", json={"services": [ROUND]}), 201)
    ok(client.post(f"{url}/changes/2/undo?note=a slip"), 201)
    log = ok(client.get(f"{url}/changes"))["items"]
    told = {(e["data"]["change_number"], e["data"]["note"], e["timestamp"]) for e in receiver.awaited(2, network_id=id)}
    assert told == {(change["number"], change["note"], change["at"]) for change in log[:2]}


def test_the_services_of_a_new_network_are_told_and_all_events_are_as_documented(client, receiver):
    sample = client.get("/v1/sample.xlsx")
    id = ok(client.post("/v1/networks/import", content=sample.content), 201)["id"]
    stored = {(each["id"], each["state"]) for each in ok(client.get(f"/v1/networks/{id}/services"))["items"]}
    assert stored
    assert {(e["data"]["id"], e["data"]["state"]) for e in receiver.awaited(len(stored), network_id=id)} == stored
    document = ok(client.get("/openapi.json"))
    for event in receiver.events():
        body = document["webhooks"][event["type"].partition(".")[0]]["post"]["requestBody"]["content"]
        jsonschema_rs.validate(body["application/json"]["schema"] | {"components": document["components"]}, event)


def test_text_beyond_ascii_comes_back_whole(client, receiver):
    network = square()
    network["fibers"].append({"id": "東京", "source": "B", "target": "D"})
    stored = ok(client.post("/v1/networks", json=network), 201)
    assert "東京" in ok(client.get(f"/v1/networks/{stored['id']}"))["warnings"][0]
    ok(client.post(f"/v1/networks/{stored['id']}/services", json={"services": [ROUND | {"id": "Köln\\東"}]}), 201)
    assert receiver.awaited(1, id="Köln\\東")


def test_a_change_and_its_events_are_stored_together_or_not_at_all(client, receiver, database):
    id = store(client)
    url, request = f"/v1/networks/{id}", {"services": [ROUND | {"id": "lost"}]}
    with database.connect() as connection:
        rule = f"CONSTRAINT no_room CHECK (strpos(args::text, '{id}') = 0)"
        connection.exec_driver_sql(f"ALTER TABLE procrastinate_jobs ADD {rule}")
    assert client.post(f"{url}/services", json=request).status_code == 500
    assert client.post(SOLVE, json={"network_id": id, **A_TO_C}).status_code == 500
    assert [ok(client.get(path))["total"] for path in (f"{url}/services", f"/v1/jobs?network_id={id}")] == [0, 0]


def test_a_refused_webhook_comes_again_under_its_id_and_goes_nowhere_else(client, receiver, settings, database):
    _, _, gone, flaky = settings.webhook_receivers()
    drained(client, gone, flaky)
    receiver.answers[FLAKY] = [(307, {"Location": receiver.url + "/elsewhere"}), (429, {"Retry-After": "7000"})]
    seen, sent_to_gone = len(receiver.requests[FLAKY]), len(receiver.requests["/gone"])
    job = ok(client.post(SOLVE, json={"network": square(), **A_TO_C}))

    def change(assignments):
        with database.connect() as connection:
            query = f"UPDATE procrastinate_jobs SET {assignments} WHERE queue_name = %s AND status = 'todo'"
            return connection.exec_driver_sql(query + " AND scheduled_at > now() + '6000 s'", (flaky.key,)).rowcount

    receiver.answers[FLAKY].append((500, {}))
    eventually(lambda: change(f"scheduled_at = now(), attempts = {len(WAITS_S)}"), "the wait that was asked for")
    drained(client, gone, flaky)
    tries = receiver.requests[FLAKY][seen:]
    assert len(receiver.events(FLAKY, id=job["id"])) == len(tries) == 3
    assert len({(headers["webhook-id"], body) for headers, body in tries}) == 1
    assert tries[0][0]["authorization"] == "Basic " + base64.b64encode(b"noc:pa55word").decode()
    assert not receiver.requests["/elsewhere"]
    assert 0 < len(receiver.requests["/gone"]) == sent_to_gone
    counts = [metric(client, "webhook_attempts_total", flaky, each) for each in ("delivered", "retried", "dropped")]
    assert counts == [seen, 2, 1]
    assert sum(WAITS_S) == pytest.approx(86_400, rel=0.1)


def test_a_delivery_of_a_dead_worker_is_made_again_and_one_without_a_receiver_is_forgotten(
    receiver, settings, database
):
    insert = (
        "INSERT INTO procrastinate_jobs (queue_name, task_name, args, status) VALUES (%s, %s, %s, 'todo') RETURNING id"
    )
    args = json.dumps({"id": "msg_1", "body": json.dumps({"data": {"id": "held"}})})
    with database.transaction() as connection:
        held, stray, fresh = (
            connection.exec_driver_sql(insert, (name, webhooks.TASK_NAME, args)).scalar()
            for name in (settings.webhook_receivers()[1].key, "removed", "removed")
        )
        connection.exec_driver_sql(f"UPDATE procrastinate_jobs SET status = 'doing' WHERE id = {held}")
        connection.exec_driver_sql(f"UPDATE procrastinate_events SET at = '2001-01-01' WHERE job_id IN {held, stray}")
        webhooks.forget(connection, 86_400)
        left = connection.exec_driver_sql("SELECT id FROM procrastinate_jobs WHERE queue_name = 'removed'")
        assert left.all() == [(fresh,)]
    assert receiver.awaited(1, id="held")


def test_a_filter_leaves_out_other_events(client, settings, database):
    job = ok(client.post(SOLVE, json={"network": square(), **A_TO_C}))
    count = "SELECT count(*) FROM procrastinate_jobs WHERE xmin = pg_current_xact_id()::xid"
    for patterns, queued in (("job.failed, service.*", 0), ("job.*", 4)):
        with database.transaction() as connection:
            Events(settings.model_copy(update={"webhook_events": patterns})).job_ended(connection, job["id"])
            assert connection.exec_driver_sql(count).scalar() == queued
            connection.rollback()
    assert (Events(Settings()).of_jobs, Events(Settings()).wants(SERVICE_EVENTS)) == (False, False)


def test_no_secret_is_logged_or_stored(site, service, client):
    dump = subprocess.run([programs({}) / "pg_dump", site.database_url], capture_output=True, check=True, text=True)
    assert "survroute.deliver" in dump.stdout
    assert "tried again" in service.output
    for secret in ("pa55word", "t0ken", *(each.removeprefix("whsec_") for each in SECRETS)):
        assert secret not in dump.stdout + service.output + client.get("/metrics").text
    assert "SURVROUTE_" not in service.output


def test_retry_after_is_read_in_both_forms_up_to_a_day():
    texts = ["120", "9" * 400, "-5", "soon", "", "²", "Wed, 21 Oct 2015 07:28:00 GMT"]
    assert list(map(retry_after_s, texts)) == [120, 86_400, 0, 0, 0, 0, 0]
    assert 0 < retry_after_s(format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)) <= 3600


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"webhook_secrets": None}, "needs a secret"),
        ({"webhook_secrets": SECRETS[0] + ",whsec_pa55word"}, "secret 2 is not 24 to 64 bytes"),
        ({"webhook_secrets": "pa55word!" * 5}, "secret 1"),
        ({"webhook_urls": "ftp://noc:pa55word@localhost"}, "address 1 is not"),
        ({"webhook_urls": "http://localhost,http://noc:pa55word/x@localhost"}, "address 2 is not"),
        ({"webhook_urls": "http://localhost:99999"}, "address 1 is not"),
        ({"webhook_urls": "http://localhost/,http://noc:pa55word@localhost"}, "repeats address 1"),
        ({"webhook_events": "job.*,service.moved"}, "'service.moved' matches none of job.succeeded"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(wrong, words):
    with pytest.raises(ValidationError, match=words) as refusal:
        Settings(**{"webhook_urls": "http://localhost", "webhook_secrets": SECRETS[0]} | wrong)
    assert "pa55word" not in str(refusal.value)
