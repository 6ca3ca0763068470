"""`Idempotency-Key` on the requests that store networks and routings."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from app.store import retention
from app.store.database import Database
from tests.contract.operations import OPERATIONS
from tests.service.calls import ok, refused, square, store


def request(kind, network_id, n):
    """Return one of several different requests of a kind."""
    file = {"files": {"file": ("lab.csv", f"source,target,length_km\nA,B,{n + 1}\n")}}
    lightpaths = [{"id": f"l{n}", "source": "A", "target": "B"}]
    return {
        "network": {"url": "/v1/networks", "json": square(n)},
        "catalog": {"url": "/v1/catalog/sndlib/" + ("polska", "abilene")[n]},
        "import": {"url": "/v1/networks/import", **file},
        "into": {"url": f"/v1/networks/import?into={network_id}", **file},
        "routing": {"url": f"/v1/networks/{network_id}/routings", "json": {"lightpaths": lightpaths}},
    }[kind]


def stored(client, id):
    lists = sum(ok(client.get(path))["total"] for path in ("/v1/networks", f"/v1/networks/{id}/routings"))
    return lists + ok(client.get(f"/v1/networks/{id}"))["revision"]


@pytest.mark.parametrize("kind", ["network", "catalog", "import", "into", "routing"])
def test_a_key_stores_once_in_a_race_of_two_apis_and_goes_with_what_it_stored(client, second_api, kind):
    id, apis = store(client), (client, second_api.client)
    headers, before = {"Idempotency-Key": uuid4().hex, "If-Match": '"1"'}, stored(client, id)
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda n: apis[n % 2].post(**request(kind, id, 0), headers=headers), range(6)))
    answers.append(client.post(**request(kind, id, 0), headers=headers))
    [(status, _, location, _)] = {(a.status_code, a.content, a.headers["location"], a.headers["etag"]) for a in answers}
    assert "another request" in refused(client.post(**request(kind, id, 1), headers=headers))["detail"]
    assert (status, stored(client, id)) == (201, before + 1)
    ok(client.delete(location), 204)
    ok(client.post(**request(kind, store(client), 1), headers=headers), 201)


def test_a_refusal_or_a_dry_run_does_not_use_the_key_up(client):
    send = {"url": "/v1/networks/import", "headers": {"Idempotency-Key": uuid4().hex}}
    refused(client.post(**send, content="source,target,length_km\nA,B,far\n"))
    ok(client.post(**send, content="source,target\nA,B\n", params={"dry_run": True}))
    ok(client.post(**send, content="source,target\nA,C\n"), 201)


def test_old_keys_are_forgotten(client, shared_deployment):
    def send():
        return [ok(client.post("/v1/networks", json=square(), headers={"Idempotency-Key": k}), 201) for k in keys]

    keys, database = ("long ago", "just now"), Database(shared_deployment.database_url)
    first = send()
    with database.connect() as connection:
        connection.exec_driver_sql("UPDATE answers SET created_at = '2000-01-01' WHERE idempotency_key = 'long ago'")
        retention.delete_old_keys(connection, 86_400)
    database.close()
    assert [a == b for a, b in zip(first, send(), strict=True)] == [False, True]


def test_every_operation_that_creates_takes_a_key():
    for name, (_, _, operation) in OPERATIONS.items():
        if "201" in operation["responses"]:
            assert "Idempotency-Key" in [parameter["name"] for parameter in operation["parameters"]], name
