"""Conditional requests and HEAD, as RFC 9110 has them."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.contract.operations import OPERATIONS, example_path
from tests.service.calls import A_TO_C, SOLVE, ok, refused, square, store

READS = [name for name, (path, method, _) in OPERATIONS.items() if method == "get" and path.startswith("/v1/")]
ROUTING = {"lightpaths": [{"id": "l", "source": "A", "target": "B"}]}
SERVICE = {"id": "s", "source": "A", "target": "C"}
STALE = {"If-Match": '"0"'}


def made(client, kind):
    """Return the path of a new resource."""
    network = f"/v1/networks/{store(client)}"
    if kind == "service":
        ok(client.post(f"{network}/services", json={"services": [SERVICE]}), 201)
        return f"{network}/services/s"
    if kind == "routing":
        return client.post(f"{network}/routings", json=ROUTING).headers["location"]
    if kind == "job":
        return "/v1/jobs/" + ok(client.post(SOLVE, json={"network": square(), **A_TO_C}))["id"]
    return network


@pytest.mark.parametrize("name", READS)
def test_every_read_has_a_head_a_tag_and_a_304(client, name):
    path = example_path(name)
    whole, head = client.get(path), client.head(path)
    assert (whole.status_code, head.status_code, head.content) == (200, 200, b"")
    assert all(head.headers[field] == whole.headers[field] for field in ("etag", "content-type", "content-length"))
    same = client.get(path, headers={"If-None-Match": f'"other", W/{whole.headers["etag"]}'})
    assert (same.status_code, same.content, same.headers.get("content-type")) == (304, b"", None)
    assert all(same.headers.get(field) == whole.headers.get(field) for field in ("etag", "vary"))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"If-None-Match": "*"}, 304),
        ({"If-None-Match": '"2"'}, 200),
        ({"If-Match": "*"}, 200),
        ({"If-Match": '"2"', "If-None-Match": '"1"'}, 412),
        ({"If-Match": '"2", "1"', "If-None-Match": '"1"'}, 304),
        ([("If-Match", '"2"'), ("If-Match", '"1"')], 200),
        ({"If-Modified-Since": "Fri, 01 Jan 2100 00:00:00 GMT"}, 200),
        ({"If-Unmodified-Since": "Sat, 01 Jan 2000 00:00:00 GMT"}, 200),
    ],
)
def test_conditions_are_taken_in_order_and_only_where_there_is_something(client, headers, status):
    assert client.get(f"/v1/networks/{store(client)}", headers=headers).status_code == status
    refused(client.get("/v1/networks/absent", headers=headers), 404)
    refused(client.delete("/v1/networks/absent", headers=headers), 404)


def test_dates_count_where_there_is_a_last_modified(client):
    path, early = "/static-offline-docs/swagger-ui.css", "Sat, 01 Jan 2000 00:00:00 GMT"
    modified = client.head(path).headers["last-modified"]
    for headers, status in [
        ({"If-Modified-Since": modified}, 304),
        ({"If-Modified-Since": "yesterday"}, 200),
        ({"If-Modified-Since": modified, "If-None-Match": '"other"'}, 200),
        ({"If-Unmodified-Since": early}, 412),
        ({"If-Unmodified-Since": early, "If-Match": "*"}, 200),
    ]:
        assert client.head(path, headers=headers).status_code == status, headers


@pytest.mark.parametrize("kind", ["network", "service", "routing", "job"])
def test_a_delete_on_a_false_condition_deletes_nothing(client, second_api, kind):
    path = made(client, kind)
    tag = client.get(path).headers["etag"]
    for headers in (STALE, {"If-None-Match": "*"}, {"If-Match": tag, "If-None-Match": tag}):
        refused(client.delete(path, headers=headers), 412)
    assert client.get(path).headers["etag"] == tag
    ok(second_api.client.delete(path, headers={"If-Match": f'"0", {tag}', "If-None-Match": '"0"'}), 204)
    assert client.head(path).status_code == 404


@pytest.mark.parametrize("tag", ['W/"1"', "1", '"7", 1', "*"])
def test_the_released_forms_of_if_match_still_hold(client, tag):
    assert ok(client.put(made(client, "network"), json=square(2), headers={"If-Match": tag}))["revision"] == 2


def test_of_racing_changes_to_a_service_one_wins(client, second_api):
    path = made(client, "service")
    guard, apis = {"If-Match": client.get(path).headers["etag"]}, (client, second_api.client)
    with ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(lambda n: apis[n % 2].put(path, json=SERVICE | {"customer": str(n)}, headers=guard), range(6))
        )
    assert sorted(answer.status_code for answer in answers) == [200] + [412] * 5
    [winner] = [answer for answer in answers if answer.is_success]
    assert client.get(path).headers["etag"] == winner.headers["etag"] != guard["If-Match"]


@pytest.mark.parametrize(("part", "body"), [("services", {"services": A_TO_C["demands"]}), ("routings", ROUTING)])
def test_a_post_to_a_list_may_name_the_list_or_the_revision(client, part, body):
    path = f"{made(client, 'network')}/{part}"
    guard = {"If-Match": client.get(path).headers["etag"]}
    ok(client.post(path, json=body, headers=guard), 201)
    refused(client.post(path, json=body, headers=guard), 412)
    ok(client.post(path, json=body, headers={"If-Match": '"1"'}), 201)
    assert ok(client.get(path))["total"] == 2


def test_a_cancel_on_a_false_condition_leaves_the_job_running(client, endless):
    path = f"/v1/jobs/{endless['id']}"
    refused(client.post(f"{path}/cancel", headers=STALE), 412)
    assert ok(client.get(path))["state"] == "running"
    assert ok(client.post(f"{path}/cancel", headers={"If-Match": "*"}))["state"] == "cancelled"
