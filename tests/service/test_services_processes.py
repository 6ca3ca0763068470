"""Services under several API processes, a kill, and limits."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import psycopg
import pytest

from app.inventory.replicas import MOST_REPLAYED
from app.store import retention
from app.store.database import Database
from tests.processes import eventually
from tests.service.calls import WAIT, ok, refused, store, three_routes, waiters
from tests.service.lab import Lab, over, replayed, without_finding
from tests.spectrum_rules import Spectrum

UNPROTECTED = {"source": "A", "target": "Z", "protection": "none"}


def sound_services(client, url):
    listed = ok(client.get(f"{url}/services?limit=1000"))["items"]
    spectrum = Spectrum(ok(client.get(url)), listed)
    assert all(spectrum.has_room(service, 0) for service in listed)
    assert {fiber["id"]: fiber["used"] for fiber in ok(client.get(f"{url}/load"))["fibers"]} == spectrum.load
    return {service["id"]: service for service in listed}


def assert_log_and_rows_agree(client, url, database_url):
    with psycopg.connect(database_url) as connection:
        rows = connection.execute("SELECT id, body FROM services WHERE network_id = %s", [url.rpartition("/")[2]])
        stored = {id: json.loads(body) for id, body in rows}
    listed = {id: without_finding(service) for id, service in sound_services(client, url).items()}
    assert replayed(client, url) == listed == {id: row | {"state": listed[id]["state"]} for id, row in stored.items()}


def test_a_rush_on_two_apis_during_revisions_fills_every_slot_once(client, second_api):
    clients, url = [client, second_api.client], f"/v1/networks/{store(client, three_routes(slots=20))}"

    def act(i):
        if i % 9 == 4:
            return ok(clients[i % 2].patch(url, json={"nodes": {f"site-{i}": {}}})) and None
        response = clients[i % 2].post(f"{url}/services", json={"services": [UNPROTECTED]})
        return response.json()["items"][0] if response.status_code == 201 else refused(response, 409) and None

    with ThreadPoolExecutor(12) as pool:
        accepted = {service["id"]: service for service in pool.map(act, range(90)) if service}
    assert len(accepted) == 60
    assert sound_services(clients[0], url) == sound_services(clients[1], url) == accepted
    assert len(ok(client.get(url))["nodes"]) == 5 + 10


def test_twins_that_arrive_together_are_stored_once(client, second_api):
    clients, id = [client, second_api.client], store(client, three_routes(slots=20))
    job = ok(client.post("/v1/solve/provision", json={"network_id": id, "demands": [UNPROTECTED]}, headers=WAIT))
    url = f"/v1/networks/{id}"
    for body, key in [({"job_id": job["id"]}, ""), ({"services": [UNPROTECTED]}, "order-1")]:
        with ThreadPoolExecutor(8) as pool:
            send = {"url": f"{url}/services", "json": body, "headers": {"Idempotency-Key": key}}
            answers = [ok(sent.result(), 201) for sent in [pool.submit(c.post, **send) for c in clients * 4]]
        assert sum(not answer["repeated"] for answer in answers) == 1
        assert all(answer["items"] == answers[0]["items"] for answer in answers)
    assert len(sound_services(client, url)) == 2


def test_a_killed_api_loses_no_accepted_service_and_leaves_no_batch_in_part(client, shared_deployment):
    victim = shared_deployment.api(database_url=shared_deployment.database_url, max_services=500, max_demands=3)
    id = store(client, three_routes(slots=2000))
    url, numbers, accepted, unanswered = f"/v1/networks/{id}", itertools.count(), [], []

    def order(api, n):
        batch = [UNPROTECTED | {"id": f"{n}/{part}"} for part in range(2)]
        return api.post(f"{url}/services", json={"services": batch}, headers={"Idempotency-Key": str(n)})

    def keep_ordering():
        for n in numbers:
            try:
                accepted.extend(ok(order(victim.client, n), 201)["items"])
                if n % 5 == 0:
                    ok(victim.client.patch(url, json={"name": str(n)}))
            except httpx.TransportError:
                return unanswered.append(n)
        return None

    crowded = store(client, three_routes(slots=2000))
    ok(client.post(f"/v1/networks/{crowded}/services", json={"services": [UNPROTECTED] * 499}), 201)
    over = victim.client.post(f"/v1/networks/{crowded}/services", json={"services": [UNPROTECTED] * 2})
    assert "SURVROUTE_MAX_SERVICES" in refused(over, 409)["detail"]
    # What is stored is not held to the limit for a request's lists.
    job = ok(victim.client.post("/v1/solve/repair", json={"network_id": crowded}, headers=WAIT))
    ok(victim.client.get(f"/v1/jobs/{job['id']}/view"))

    with ThreadPoolExecutor(4) as pool:
        senders = [pool.submit(keep_ordering) for _ in range(4)]
        eventually(lambda: len(accepted) >= 40 or any(sender.done() for sender in senders), "some services")
        victim.process.kill()
    assert [sender.result() for sender in senders] == [None] * 4
    stored = sound_services(client, url)
    assert_log_and_rows_agree(client, url, shared_deployment.database_url)
    assert all(stored[service["id"]] == service for service in accepted)
    assert {f"{id.split('/')[0]}/{part}" for id in stored for part in range(2)} == stored.keys()
    for n in unanswered:
        ok(order(client, n), 201)
    assert len(sound_services(client, url)) == 2 * next(numbers)


def test_an_api_that_is_killed_halfway_through_changes_leaves_the_log_and_the_rows_as_they_were(
    client, shared_deployment
):
    """A revision and an undo have written the log and the rows by the time that they wait for the locked table."""
    database_url = shared_deployment.database_url
    command, labs = shared_deployment.api(database_url=database_url), [Lab(client), Lab(client)]
    victim = command.client
    for lab in labs:
        lab.add(over("B", "C", id="s"))
        lab.delete("s")
        lab.add(over("D", id="t"))
    before = [(lab.contents(), lab.changes()) for lab in labs]
    with psycopg.connect(database_url) as holder, ThreadPoolExecutor(2) as pool:
        holder.execute("LOCK revisions, answers IN SHARE MODE")
        sent = [
            pool.submit(victim.patch, labs[0].url, json={"fibers": {"AD": None}}),
            pool.submit(victim.post, f"{labs[1].url}/changes/3/undo", headers={"Idempotency-Key": labs[1].id}),
        ]
        eventually(lambda: len(waiters(holder)) == 2, "both changes to wait")
        written = "SELECT count(*) FROM pg_locks WHERE relation = 'changes'::regclass AND mode = 'RowExclusiveLock'"
        assert holder.execute(written).fetchone() == (2,)
        command.process.kill()
        for request in sent:
            with pytest.raises(httpx.TransportError):
                request.result()
    assert [(lab.contents(), lab.changes()) for lab in labs] == before
    ok(labs[0].patch(fibers={"AD": {"cost": 1}}))
    ok(labs[1].undo(3, {"Idempotency-Key": labs[1].id}), 201)
    for lab in labs:
        assert_log_and_rows_agree(client, lab.url, database_url)


def test_a_solve_beside_reservations_sees_exactly_those_that_it_cites(lab):
    with ThreadPoolExecutor(2) as pool:
        jobs = [pool.submit(lab.solve, "provision", demands=[UNPROTECTED] * 13) for _ in range(6)]
        for _ in range(12):
            lab.add(UNPROTECTED)
    for job in (job.result() for job in jobs):
        assert job["result"]["blocked"] == 13 - (12 - (job["change_number"] - 1))


def test_an_api_that_is_too_far_behind_reads_everything_anew(client, second_api, shared_deployment):
    id = store(client, three_routes(slots=4))
    url = f"/v1/networks/{id}"
    ok(second_api.client.post(f"{url}/services", json={"services": [UNPROTECTED | {"id": s} for s in "abc"]}), 201)
    ok(client.delete(f"{url}/services/a"), 204)
    with psycopg.connect(shared_deployment.database_url, autocommit=True) as connection:
        skip = "UPDATE networks SET last_change = last_change + %s WHERE id = %s"
        connection.execute(skip, (MOST_REPLAYED, id))
        ok(client.delete(f"{url}/services/b"), 204)
        rows = connection.execute("SELECT id FROM services WHERE network_id = %s ORDER BY id", (id,)).fetchall()
    assert rows == [("c",)]
    assert list(sound_services(second_api.client, url)) == ["c"]


def test_retention_forgets_old_keys(client, shared_deployment):
    id = store(client, three_routes(slots=4))
    send = {"url": f"/v1/networks/{id}/services", "json": {"services": [UNPROTECTED]}}
    for key in ("old", "new"):
        ok(client.post(**send, headers={"Idempotency-Key": key}), 201)
    with closing(Database(shared_deployment.database_url)) as database, database.connect() as connection:
        connection.exec_driver_sql("UPDATE receipts SET created_at = '2000-01-01' WHERE idempotency_key = 'old'")
        retention.delete_old_keys(connection, 86_400)
    repeated = [ok(client.post(**send, headers={"Idempotency-Key": key}), 201)["repeated"] for key in ("old", "new")]
    assert repeated == [False, True]
