"""Routings in solves: faulty ones, pairs of them, and those that a solve makes."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.problems.examples import OVERLAPPING, SPREAD, STAR, TRIANGLE
from tests.service.calls import A_TO_C, QUEUE, SOLVE, WAIT, ended, ok, refused, square, store, totals, value

COMPARE = "/v1/solve/compare-routings"
REROUTE = "/v1/solve/reroute"


def store_routing(client, network_id, routing):
    return ok(client.post(f"/v1/networks/{network_id}/routings", json=routing), 201)["id"]


def routings_of(client, network_id):
    return {item["id"] for item in ok(client.get(f"/v1/networks/{network_id}/routings"))["items"]}


def over(*fibers):
    lightpaths = [{"id": "l0", "source": "B", "target": "C", "fibers": ["BC"]}]
    return {"lightpaths": [*lightpaths, {"id": "l1", "source": "A", "target": "C", "fibers": fibers}]}


def square_with(fiber, **fields):
    return square() | {"fibers": [each | fields if each["id"] == fiber else each for each in square()["fibers"]]}


@pytest.mark.parametrize(
    ("network", "fiber", "words"),
    [
        (square_with("BC", wavelengths=1), "BC", "overfills"),
        (square_with("AB", one_way=True), "AB", "one-way"),
        (square_with("AB", source="D"), "AB", "broken"),
        (square_with("AB", target="D"), "BC", "broken"),
    ],
)
def test_a_route_that_does_not_fit_names_lightpath_and_fiber(client, network, fiber, words):
    id, routing = store(client), over("AB", "BC")
    earlier = store_routing(client, id, routing)
    ok(client.put(f"/v1/networks/{id}", json=network))
    before, place = totals(client), f"/lightpaths/1/fibers/{['AB', 'BC'].index(fiber)}"
    first = {"routing": {"lightpaths": [{"id": "l", "source": "C", "target": "D"}]}}
    for path, body, pointer in (
        (f"/v1/networks/{id}/routings", routing, place),
        (SOLVE, {"network": network, "routing": routing, **A_TO_C}, "/routing" + place),
        (SOLVE, {"routing_id": earlier, **A_TO_C}, "/routing_id"),
        (COMPARE, {"network_id": id, **first, "other_routing": routing}, "/other_routing" + place),
        (COMPARE, {**first, "other_routing_id": earlier}, "/other_routing_id"),
    ):
        (fault,) = refused(client.post(path, json=body))["errors"]
        assert (fault["pointer"], fault["id"]) == (pointer, "l1")
        assert all(part in fault["detail"] for part in ("'l1'", f"'{fiber}'", words))
    assert (totals(client), routings_of(client, id)) == (before, {earlier})


def test_a_route_that_ends_at_the_wrong_site_names_lightpath_and_fiber(client):
    inline = {"network": square(), "routing": over("DA"), **A_TO_C}
    for path, body in ((f"/v1/networks/{store(client)}/routings", over("DA")), (SOLVE, inline)):
        (fault,) = refused(client.post(path, json=body))["errors"]
        assert fault["pointer"].endswith("/lightpaths/1/fibers/0")
        assert "lightpath 'l1' ends at 'D' after fiber 'DA'" in fault["detail"]


def test_three_paths_survive_on_a_stored_routing_where_no_two_do(client):
    routing = store_routing(client, store(client, OVERLAPPING["network"]), OVERLAPPING["routing"])
    request = {"routing_id": routing, "demands": [{"source": "S", "target": "T"}]}
    assert value(ok(client.post("/v1/solve/survivable-paths", json=request))) == 3
    (answer,) = ok(client.post(SOLVE, json=request))["result"]["demands"]
    assert answer["status"] == "infeasible"
    assert [path["links"] for path in answer["alternative"]["paths"]] == [["red"], ["green"], ["blue"]]


@pytest.mark.parametrize("headers", [{}, {"Prefer": "respond-async, wait=100"}], ids=["in-request", "queued"])
def test_routings_compare_alike_stored_or_inline(client, headers):
    id = store(client, TRIANGLE)
    spread, star = store_routing(client, id, SPREAD), store_routing(client, id, STAR)
    results = []
    for request in (
        {"routing_id": spread, "other_routing_id": star},
        {"routing_id": spread, "other_routing": STAR},
        {"routing": SPREAD, "other_routing_id": star},
        {"network_id": id, "routing": SPREAD, "other_routing": STAR},
        {"network": TRIANGLE, "routing": SPREAD, "other_routing": STAR},
    ):
        job = ended(client, client.post(COMPARE, json=request, headers=headers).json())
        assert (job["network_id"], job["routing_id"]) == (
            None if "network" in request else id,
            request.get("routing_id"),
        )
        results.append(job["result"] | {"elapsed_ms": 0})
    assert results == [results[0]] * 5
    assert results[0]["crossings"] == [
        {"p": pytest.approx((3 - 3**0.5) / 2), "more_reliable_below": "routing", "more_reliable_above": "other_routing"}
    ]


def test_a_comparison_needs_two_routings_of_one_network(client):
    id = store(client, TRIANGLE)
    ours, foreign = store_routing(client, id, SPREAD), store_routing(client, store(client, TRIANGLE), STAR)
    ok(client.put(f"/v1/networks/{id}", json=TRIANGLE))  # A revision that the other network lacks.
    for request, status, pointer in (
        ({"routing_id": ours}, 422, "/other_routing_id"),
        ({"other_routing_id": ours}, 422, "/routing_id"),
        ({"routing_id": ours, "other_routing_id": foreign}, 422, "/other_routing_id"),
        ({"network_id": id, "routing": SPREAD, "other_routing_id": foreign}, 422, "/other_routing_id"),
        ({"network": TRIANGLE, "routing": SPREAD, "other_routing_id": ours}, 422, "/other_routing_id"),
        ({"routing_id": ours, "other_routing_id": ours, "other_routing": STAR}, 422, "/other_routing"),
        ({"routing_id": ours, "other_routing_id": "nothing"}, 404, "/other_routing_id"),
    ):
        assert [fault["pointer"] for fault in refused(client.post(COMPARE, json=request), status)["errors"]] == [
            pointer
        ]


def test_queued_jobs_end_cleanly_when_what_they_need_is_deleted(client, endless):
    id, doomed = store(client, TRIANGLE), store(client, TRIANGLE)
    star = store_routing(client, id, STAR)
    dropped = ok(client.post(REROUTE, json={"network_id": doomed, "routing": STAR}, headers=QUEUE), 202)
    job = ok(client.post(COMPARE, json={"routing": SPREAD, "other_routing_id": star}, headers=QUEUE), 202)
    ok(client.delete(f"/v1/routings/{star}"), 204)
    ok(client.delete(f"/v1/networks/{doomed}?cascade=true"), 204)
    ok(client.post(f"/v1/jobs/{endless['id']}/cancel"))
    assert ended(client, job)["error"] == {"code": "invalid-input", "detail": f"there is no routing {star!r}"}
    refused(client.get(f"/v1/jobs/{dropped['id']}"), 404)


@pytest.mark.parametrize("queued", [False, True])
def test_a_new_routing_is_stored_once_and_outlives_its_job(client, queued):
    id = store(client, TRIANGLE)
    star = store_routing(client, id, STAR)
    original = client.get(f"/v1/routings/{star}").content
    request = {"routing_id": star, "algorithm": "k-shortest", "store": not queued}
    headers = {"Idempotency-Key": id} | (QUEUE if queued else {})
    with ThreadPoolExecutor(4) as pool:
        jobs = list(
            pool.map(lambda _: ended(client, client.post(REROUTE, json=request, headers=headers).json()), "1234")
        )
    assert jobs == [jobs[0]] * 4
    result = jobs[0]["result"]
    assert routings_of(client, id) == {star, result["routing_id"]} != {star}
    ok(client.delete(f"/v1/jobs/{jobs[0]['id']}"), 204)
    assert ok(client.get(f"/v1/routings/{result['routing_id']}"))["lightpaths"] == result["routing"]["lightpaths"]
    assert client.get(f"/v1/routings/{star}").content == original
    comparison = ok(client.post(COMPARE, json={"routing_id": result["routing_id"], "other_routing_id": star}))
    assert comparison["result"]["low_p"]["more_reliable"] == "routing"


def test_no_routing_is_stored_without_a_stored_network_and_a_recorded_job(client):
    id = store(client, TRIANGLE)
    link = {"lightpaths": [{"id": "l", "source": "Gdansk", "target": "Warsaw"}]}
    for request, headers in (
        ({"network_id": id, "routing": STAR, "store": False}, WAIT),
        ({"network": TRIANGLE, "routing": STAR}, WAIT),
        ({"network_id": "catalog:polska", "routing": link}, WAIT),
        ({"network_id": "catalog:polska", "routing": link}, QUEUE),
    ):
        job = client.post(REROUTE, json=request | {"algorithm": "k-shortest"}, headers=headers).json()
        assert (job["result"] or ended(client, job)["result"])["routing_id"] is None
    assert not routings_of(client, id)
