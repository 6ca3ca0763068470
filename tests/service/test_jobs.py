"""Jobs within the request and through the queue."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.processes import eventually, is_alive
from tests.service.calls import (
    A_TO_C,
    ENDLESS,
    QUEUE,
    SOLVE,
    WAIT,
    ended,
    ok,
    read,
    refused,
    running,
    square,
    store,
    totals,
    value,
)

SMALL = {"network": square(), **A_TO_C}


def test_an_answer_within_the_request_is_stored_byte_for_byte(client):
    id = store(client)
    response = client.post(SOLVE, json={"network_id": id, **A_TO_C})
    job = ok(response)
    assert (value(job), job["network_id"], job["network_revision"], job["error"]) == (4, id, 1, None)
    assert client.get(f"/v1/jobs/{job['id']}").content == response.content
    (listed,) = ok(client.get("/v1/jobs", params={"network_id": id, "state": "succeeded"}))["items"]
    assert listed | {"result": job["result"]} == job
    assert ok(client.post(f"/v1/jobs/{job['id']}/cancel")) == job
    ok(client.delete(f"/v1/jobs/{job['id']}"), 204)
    refused(client.get(f"/v1/jobs/{job['id']}"), 404)


def test_store_false_records_nothing(client):
    before = totals(client)
    assert value(ok(client.post(SOLVE, json=SMALL | {"store": False}))) == 4
    assert totals(client) == before


def test_an_integer_program_is_queued_and_can_be_waited_for(client):
    response = client.post(SOLVE, json=SMALL | {"algorithm": "ilp", "store": False})
    assert (ok(response, 202)["state"], response.json()["result"]) == ("queued", None)
    assert value(ok(client.get(response.headers["location"], headers=WAIT))) == 4
    assert value(ok(client.post(SOLVE, json=SMALL | {"algorithm": "ilp"}, headers=WAIT))) == 4


def test_a_long_solve_moves_to_the_queue(client):
    request = {"network_id": "catalog:gabriel/400/0", "all_pairs": True, "paths": 3, "objective": "min-max"}
    job = ok(client.post(SOLVE, json=request), 202)
    assert ok(client.post(f"/v1/jobs/{job['id']}/cancel"))["state"] == "cancelled"


def test_the_time_limit_ends_a_queued_job_with_what_it_has(client):
    request = ENDLESS | {"network_id": "catalog:germany50", "time_limit_s": 0.05}
    job = ok(client.post(SOLVE, json=request, headers=WAIT))
    assert job["state"] == "succeeded"
    assert {demand["status"] for demand in job["result"]["demands"]} & {"unknown", "feasible"}


@pytest.mark.parametrize("headers", [{}, QUEUE], ids=["in-request", "queued"])
def test_an_idempotency_key_makes_one_job_even_in_a_race(client, headers):
    id = store(client)
    request, headers = {"network_id": id, **A_TO_C}, {"Idempotency-Key": f"key'{id}", **headers}
    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(lambda _: client.post(SOLVE, json=request, headers=headers).json()["id"], range(6)))
    assert {job["id"] for job in ok(client.get("/v1/jobs", params={"network_id": id}))["items"]} == ids
    assert len(ids) == 1
    assert "another request" in refused(client.post(SOLVE, json=request | {"paths": 1}, headers=headers))["detail"]


def test_a_running_job_shows_progress_and_a_cancel_frees_the_worker(client, endless):
    id = store(client)
    dropped, kept = (ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}, headers=QUEUE), 202) for _ in range(2))
    ok(client.put(f"/v1/networks/{id}", json=square(km=2)))
    eventually(lambda: read(client, endless)["progress"]["done"] > 0, "progress")
    assert ok(client.get(f"/v1/jobs/{kept['id']}", headers={"Prefer": "wait=0.1"}))["state"] == "queued"
    for job in (dropped, endless):
        assert ok(client.post(f"/v1/jobs/{job['id']}/cancel"))["state"] == "cancelled"
    assert value(ended(client, kept)) == 4, "a job solves the revision that it was accepted for"
    assert [(job["state"], job["result"]) for job in (read(client, dropped), read(client, endless))] == [
        ("cancelled", None)
    ] * 2


def test_a_solver_that_ignores_a_cancel_is_killed(client, service, endless):
    eventually(lambda: read(client, endless)["progress"]["done"] > 0, "progress")
    solver = service.solver()
    solver.send_signal(signal.SIGSTOP)
    ok(client.post(f"/v1/jobs/{endless['id']}/cancel"))
    eventually(lambda: not is_alive(solver), "the solver to be killed")
    assert value(ok(client.post(SOLVE, json=SMALL | {"algorithm": "ilp"}, headers=WAIT))) == 4


def test_a_job_that_keeps_losing_its_solver_fails_with_a_reason(client, service, endless):
    attempt = None
    for _ in range(3):
        attempt = running(client, endless, since=attempt)
        service.solver().kill()
    job = ended(client, endless)
    assert (job["state"], job["error"]["code"]) == ("failed", "solver-died")
    assert "signal 9" in job["error"]["detail"]
