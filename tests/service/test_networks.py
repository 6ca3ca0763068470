"""Networks, revisions, routings and the catalog."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.formats import catalog
from tests.service.calls import A_TO_C, QUEUE, SOLVE, ended, ok, refused, square, store, value

RING = {"lightpaths": [{"id": a + b, "source": a, "target": b} for a, b in ["AB", "BC", "CD", "DA"]]}


def test_a_network_comes_back_as_sent_with_lengths_filled_in(client):
    nodes = [{"id": 1, "name": "Köln'); --", "lat": 0, "lon": 0}, {"id": 2, "lat": 0, "lon": 1}]
    response = client.post("/v1/networks", json={"nodes": nodes, "fibers": [{"id": "f", "source": 1, "target": 2}]})
    assert "great-circle" in ok(response, 201)["warnings"][0]
    network = ok(client.get(response.headers["location"]))
    assert network["nodes"] == [node | {"id": str(node["id"])} for node in nodes]
    assert network["fibers"] == [{"id": "f", "source": "1", "target": "2", "length_km": pytest.approx(111.195, 1e-5)}]
    assert (network["revision"], network["demands"]) == (1, [])


def test_revisions_never_change_and_if_match_guards_them(client):
    path = f"/v1/networks/{store(client)}"
    first = client.get(path)
    guard = {"If-Match": first.headers["etag"]}
    assert ok(client.put(path, json=first.json() | square(km=2), headers=guard))["revision"] == 2
    refused(client.put(path, json=square(km=3), headers=guard), 412)
    assert ok(client.get(path))["fibers"][0]["length_km"] == 2
    assert client.get(path, params={"revision": 1}).content == first.content
    refused(client.get(path, params={"revision": 3}), 404)


def test_solves_go_on_after_a_rolled_back_change(client):
    id = store(client)
    for _ in range(8):  # Enough for psycopg to prepare statements of its own, and so to drop all at a rollback.
        assert value(ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}))) == 4
    refused(client.delete(f"/v1/networks/{id}"), 409)
    assert value(ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}))) == 4


def test_of_simultaneous_edits_of_one_revision_only_one_wins(client):
    path = f"/v1/networks/{store(client)}"
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda km: client.put(path, json=square(km), headers={"If-Match": '"1"'}), range(6))
    assert sorted(answer.status_code for answer in answers) == [200] + [412] * 5


def test_the_list_is_paged_newest_first(client):
    ids = [store(client) for _ in range(3)]
    page = ok(client.get("/v1/networks", params={"limit": 2, "offset": 1}))
    assert [item["id"] for item in page["items"]] == [ids[1], ids[0]]
    assert page["total"] >= 3


def test_deleting_needs_cascade_while_anything_refers(client):
    id = store(client)
    routing = ok(client.post(f"/v1/networks/{id}/routings", json=RING), 201)["id"]
    job = ok(client.post(SOLVE, json={"routing_id": routing, **A_TO_C}))["id"]
    refused(client.delete(f"/v1/routings/{routing}"), 409)
    refused(client.delete(f"/v1/networks/{id}"), 409)
    ok(client.delete(f"/v1/networks/{id}?cascade=true"), 204)
    for path in (f"networks/{id}", f"networks/{id}/routings", f"routings/{routing}", f"jobs/{job}"):
        refused(client.get(f"/v1/{path}"), 404)
    assert refused(client.post(SOLVE, json={"network_id": id, **A_TO_C}), 404)["errors"][0]["pointer"] == "/network_id"


def test_a_routing_is_filled_in_listed_and_solved_on(client):
    id = store(client)
    routing = ok(client.post(f"/v1/networks/{id}/routings", json=RING), 201)["id"]
    assert [link["fibers"] for link in ok(client.get(f"/v1/routings/{routing}"))["lightpaths"]] == [
        ["AB"],
        ["BC"],
        ["CD"],
        ["DA"],
    ]
    assert [item["id"] for item in ok(client.get(f"/v1/networks/{id}/routings"))["items"]] == [routing]
    job = ended(client, ok(client.post(SOLVE, json={"routing_id": routing, **A_TO_C}, headers=QUEUE), 202))
    assert (job["network_id"], job["routing_id"], value(job)) == (id, routing, 4)
    assert value(ok(client.post(SOLVE, json={"network": square(), "routing": RING, **A_TO_C}))) == 4
    other = {"network_id": store(client), "routing_id": routing, **A_TO_C}
    assert "belongs to" in refused(client.post(SOLVE, json=other))["detail"]


def test_a_routing_that_no_longer_fits_names_lightpath_and_fiber(client):
    id = store(client)
    lightpaths = [{"id": "l1", "source": "A", "target": "C", "fibers": ["AB", "BC"]}]
    routing = ok(client.post(f"/v1/networks/{id}/routings", json={"lightpaths": lightpaths}), 201)["id"]
    request = {"routing_id": routing, "paths": 1, **A_TO_C}
    assert value(ok(client.post(SOLVE, json=request))) == 2
    ok(client.put(f"/v1/networks/{id}", json=square() | {"fibers": square()["fibers"][1:]}))
    (fault,) = refused(client.post(SOLVE, json=request))["errors"]
    assert (fault["pointer"], fault["id"]) == ("/routing_id", "l1")
    assert "'AB'" in fault["detail"]
    assert value(ok(client.post(SOLVE, json=request | {"network_revision": 1}))) == 2


@pytest.mark.parametrize("key", ["germany50", "sndlib/germany50"])
def test_a_catalog_network_solves_the_same_stored_or_not(client, key):
    stored = ok(client.post(f"/v1/catalog/{key}"), 201)
    assert (stored["node_count"], stored["fiber_count"]) == (50, 88)
    assert (
        ok(client.get(f"/v1/networks/catalog:{key}"))["fibers"]
        == ok(client.get(f"/v1/networks/{stored['id']}"))["fibers"]
    )
    request = {"demands": [{"source": "Hamburg", "target": "Muenchen"}]}
    direct = ok(client.post(SOLVE, json={"network_id": f"catalog:{key}", **request}))
    assert direct["network_id"] == "catalog:sndlib/germany50"
    assert value(direct) == value(ok(client.post(SOLVE, json={"network_id": stored["id"], **request}))) > 0
    refused(client.delete(f"/v1/networks/catalog:{key}"), 409)
    refused(client.post(f"/v1/networks/catalog:{key}/routings", json=RING), 409)


def test_the_catalog_is_searched_and_refuses_unclear_keys(client):
    assert [item["key"] for item in ok(client.get("/v1/catalog?q=GERMANY50"))["items"]] == ["sndlib/germany50"]
    assert "whole key" in refused(client.post("/v1/catalog/0"), 404)["detail"]
    refused(client.post("/v1/catalog/atlantis"), 404)


@pytest.mark.parametrize(
    ("key", "lengths", "coordinates"),
    [
        ("sndlib/polska", True, True),
        ("sndlib/france", False, False),
        ("sndlib/india35", False, False),
        ("gabriel/25/0", True, False),
        ("backbone/africa", True, True),
        ("topozoo/Abilene", True, True),
    ],
)
def test_the_catalog_keeps_only_lengths_and_coordinates_that_mean_something(key, lengths, coordinates):
    network, _ = catalog.load(key)
    assert {fiber.length_km is not None for fiber in network.fibers} == {lengths} == {catalog.entry(key).has_lengths}
    assert {node.lat is not None for node in network.nodes} == {coordinates}
