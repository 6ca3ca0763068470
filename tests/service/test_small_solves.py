"""Small solves, which are answered within their requests, and the time that a job has used before it is queued."""

from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, read, refused, running, square, store, value


def test_solves_at_the_same_time_see_the_newest_revision_and_are_stored_when_answered(client, shared_deployment):
    def revise_and_solve(first_km):
        id = store(client)
        with psycopg.connect(shared_deployment.database_url, autocommit=True) as database:
            for revision, km in enumerate(range(first_km, first_km + 2), 2):
                ok(client.put(f"/v1/networks/{id}", json=square(km)))
                for _ in range(3):
                    job = ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}))
                    assert database.execute("SELECT state FROM jobs WHERE id = %s", [job["id"]]).fetchone()
                    assert (job["network_id"], job["network_revision"], value(job)) == (id, revision, 4 * km)
                    assert read(client, job) == job
        ok(client.delete(f"/v1/networks/{id}?cascade=true"), 204)
        refused(client.post(SOLVE, json={"network_id": id, **A_TO_C}), 404)

    with ThreadPoolExecutor(6) as clients:
        list(clients.map(revise_and_solve, range(10, 70, 10)))


def test_small_solves_outlive_their_connections(client, shared_deployment):
    request = {"network_id": store(client), **A_TO_C}
    ours = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE state = 'idle' AND query LIKE ANY (%s)"
    with psycopg.connect(shared_deployment.database_url, autocommit=True) as database:
        for statement, stored in (("INSERT INTO jobs%", True), ("SELECT revision, digest%", False)):
            for _ in range(3):
                ok(client.post(SOLVE, json=request | {"store": stored}))
            assert database.execute(ours, [[statement]]).fetchall()
            assert value(read(client, ok(client.post(SOLVE, json=request)))) == 4


def test_a_worker_has_only_what_is_left_of_the_limit(client, shared_deployment):
    ahead = running(client, ok(client.post(SOLVE, json=ENDLESS), 202))
    job = ok(client.post(SOLVE, json=ENDLESS | {"network_id": "catalog:germany50"}, headers=QUEUE), 202)
    with psycopg.connect(shared_deployment.database_url, autocommit=True) as database:
        spend = "UPDATE jobs SET spent_s = 3600 WHERE id = %s AND spent_s > 0"
        assert database.execute(spend, [job["id"]]).rowcount == 1
    ok(client.post(f"/v1/jobs/{ahead['id']}/cancel"))
    assert ended(client, job)["result"]["summary"]["unknown"] > 0
