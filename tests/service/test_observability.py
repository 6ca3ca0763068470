"""The log, request ids and the metrics."""

import json
import logging
import re
import time

import httpx
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from app import logs
from tests.processes import Deployment, eventually, frozen, is_alive
from tests.service.calls import A_TO_C, QUEUE, SOLVE, WAIT, ok, refused, square, store, value

PAIR = {"network": square(), **A_TO_C}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("observed")) as deployment:
        deployment.postgres()
        yield deployment


@pytest.fixture(scope="module")
def api(lab):
    return lab.api()


@pytest.fixture(scope="module")
def idle(api):
    """A client of an API that has no worker, and may not have its kernels yet."""
    with httpx.Client(base_url=api.await_output(r"listening on (\S+)\n")[1], timeout=120, trust_env=False) as client:
        yield client


def logged(command, response, pattern='"status"'):
    """Wait for a request's line, and return all that carry its id. Each line of the log must be JSON."""
    id = response.headers["X-Request-Id"]
    command.await_output(f'"{re.escape(id)}".*{pattern}.*\n')
    whole = command.output.split("\n")[:-1]
    lines = [json.loads(line) for line in whole if not line.startswith("survroute is ")]
    return [line for line in lines if line.get("request_id") == id]


def scrape(client):
    """Return a function that sums the samples with a name and some labels, or gives None if there is none."""
    response = client.get("/metrics")
    assert response.status_code == 200
    samples = [sample for family in text_string_to_metric_families(response.text) for sample in family.samples]

    def total(name, **labels):
        found = [s.value for s in samples if s.name == f"survroute_{name}" and labels.items() <= s.labels.items()]
        return sum(found) if found else None

    return total


def test_a_request_has_a_line_with_its_id_and_its_job(service):
    response = service.client.post(SOLVE, json=PAIR, headers={"X-Request-Id": "nms-17"})
    assert response.headers["X-Request-Id"] == "nms-17"
    expected = {"method": "POST", "route": SOLVE, "status": 200, "job_id": ok(response)["id"], "state": "succeeded"}
    assert expected.items() <= logged(service, response)[-1].items()


def test_an_unfit_request_id_is_replaced(idle):
    ids = {
        idle.get("/nowhere", headers={"X-Request-Id": id}).headers["X-Request-Id"]
        for id in (b"", b'a" b', b"x" * 129, b"\xff")
    }
    assert len(ids) == 4
    assert all(re.fullmatch("[0-9a-f]{24}", id) for id in ids)


def test_a_users_text_stays_text_in_the_log(api, idle):
    (line,) = logged(api, idle.get("/x%0A%7B%22level%22%1B%25s"))
    assert line["path"] == '/x\n{"level"\x1b%s'


def test_the_text_format_spells_out_control_characters(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    logs.configure("text", "info")
    with logs.about(job_id="j1"), logs.about(request_id="r1", job_id=None):
        logging.getLogger("app.test").info("Köln %s", "\n\x1b[2J")
    logging.getLogger("app.test").info("after")
    logging.captureWarnings(False)
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith(r"INFO Köln \n\x1b[2J job_id=j1 request_id=r1")
    assert second.endswith("INFO after")


def test_an_unforeseen_error_names_the_request_whose_log_has_the_cause(lab, api, idle):
    with psycopg.connect(lab.database_url, autocommit=True) as connection:
        connection.execute("ALTER TABLE networks RENAME TO mislaid")
        response = idle.get("/v1/networks")
        connection.execute("ALTER TABLE mislaid RENAME TO networks")
    assert refused(response, 500)["request_id"] == response.headers["X-Request-Id"]
    assert "networks" not in response.text
    failure, line = logged(api, response)
    assert "UndefinedTable" in failure["exception"]
    assert line["status"] == 500


def test_requests_are_counted_by_route_template(idle):
    id = store(idle)
    for path in (f"/v1/networks/{id}", "/v1/networks/unheard-1", "/v1/networks/unheard-2", "/unheard-3"):
        idle.get(path)
    idle.request("PURGE", "/healthz")
    total = scrape(idle)
    assert total("requests_total", route="/v1/networks/{id}", method="GET", status="404") == 2
    assert total("request_duration_seconds_count", route="/v1/networks/{id}") == 3
    assert not re.search(f"unheard|PURGE|{id}", idle.get("/metrics").text)


def test_each_solve_is_counted_once_wherever_it_ran(client):
    before = scrape(client)
    ok(client.post(SOLVE, json=PAIR | {"store": False}))
    for _ in range(2):
        ok(client.post(SOLVE, json=PAIR, headers={"Idempotency-Key": "counted once"}))
    assert value(ok(client.post(SOLVE, json=PAIR | {"algorithm": "ilp"}, headers=WAIT))) == 4
    for total in (scrape(client), scrape(client)):
        for via, count in (("request", 2), ("queue", 1)):
            labels = {"problem": "disjoint-paths", "via": via}
            for name, more in (("solves_total", {"outcome": "succeeded"}), ("solve_duration_seconds_count", {})):
                assert total(name, **labels, **more) == (before(name, **labels, **more) or 0) + count
            assert total("solve_duration_seconds_sum", **labels) > (before("solve_duration_seconds_sum", **labels) or 0)


def test_the_queue_shows_its_depth_and_age(idle):
    started = time.time()
    jobs = [ok(idle.post(SOLVE, json=PAIR, headers=QUEUE), 202) for _ in range(2)]
    total = scrape(idle)
    assert (total("queue_depth"), total("jobs_running")) == (2, 0)
    assert 0 < total("queue_oldest_age_seconds") <= time.time() - started
    for job in jobs:
        ok(idle.post(f"/v1/jobs/{job['id']}/cancel"))
    total = scrape(idle)
    assert total("queue_depth") == total("queue_oldest_age_seconds") == 0
    assert total("solves_total", via="queue", outcome="cancelled") == 2


def test_metrics_answer_while_the_database_is_away(lab, idle):
    ok(idle.get("/healthz"))
    lab.stop_postgres()
    total = scrape(idle)
    lab.postgres()
    assert (total("database_up"), total("queue_depth")) == (0, None)
    assert total("requests_total", route="/healthz", method="GET") == 1
    assert scrape(idle)("database_up") == 1


def test_api_processes_share_a_port_and_their_metrics_and_end_with_the_first(lab):
    command = lab.api(api_processes=2)
    command.await_output("A further API process is ready")
    sibling, first = command.descendant("--sibling"), command.client
    with httpx.Client(base_url=command.url, timeout=120, trust_env=False) as second:
        for client, answering, other in ((second, sibling, command.process), (first, command.process, sibling)):
            with frozen(other):
                response = client.post(SOLVE, json=PAIR | {"store": False})
            assert value(ok(response)) == 4
            assert logged(command, response)[-1]["pid"] == answering.pid
        for client in (second, first):
            total = scrape(client)
            assert total("requests_total", route=SOLVE) == total("solves_total", via="request") == 2
        ok(second.get("/readyz"))
        eventually(lambda: scrape(first)("requests_total", route="/readyz") == 1, "the count to arrive unasked")

    sibling.kill()
    command.await_output("The API process ended")
    successor = command.descendant("--sibling")
    assert scrape(first)("requests_total", route=SOLVE) == 2
    assert command.stop() == 0
    assert not is_alive(successor)
    assert "Traceback" not in command.output
