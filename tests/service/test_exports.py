"""Networks and path results as files."""

import csv
import io
import json
from urllib.parse import unquote

import pytest

from app.api.routes.examples import NETWORK, ROUTING
from tests.formats.gnpy_samples import add_link, topology
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, WAIT, ok, refused, square, store


def solve(client, problem="disjoint-paths", **request):
    job = client.post(f"/v1/solve/{problem}", json=request, headers=WAIT).json()
    assert job.get("state") == "succeeded", job
    return job


def export(client, job, format, **options):
    return client.get(f"/v1/jobs/{job['id']}/export", params={"format": format, **options})


def rows(client, job):
    response = export(client, job, "csv")
    assert response.headers["content-type"] == "text/csv; charset=utf-8", response.text
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def features(collection, kind):
    return [feature for feature in collection["features"] if feature["properties"]["kind"] == kind]


def routes(client, job, **options):
    """Return each GNPy request's transceivers and hops by its id."""
    found = {}
    for request in ok(export(client, job, "gnpy", **options))["path-request"]:
        hops = [hop["num-unnum-hop"] for hop in request["explicit-route-objects"]["route-object-include-exclude"]]
        assert {hop["hop-type"] for hop in hops} == {"STRICT"}
        found[request["request-id"]] = [request["source"], *(hop["node-id"] for hop in hops), request["destination"]]
    return found


@pytest.mark.parametrize("format", ["json", "graphml", "csv"])
def test_a_network_imports_back_unchanged(client, format):
    file = client.get(f"/v1/networks/{store(client, NETWORK)}/export", params={"format": format})
    assert f'filename="lab.{format}"' in file.headers["content-disposition"]
    back = ok(client.get(f"/v1/networks/{ok(client.post('/v1/networks/import', content=file.content), 201)['id']}"))
    assert [back[key] for key in ("name", "nodes", "demands")] == [NETWORK[key] for key in ("name", "nodes", "demands")]
    assert [{key: value for key, value in fiber.items() if value} for fiber in back["fibers"]] == NETWORK["fibers"]


def test_revisions_and_catalog_ids(client):
    id = store(client, square(1))
    job = solve(client, network_id=id, **A_TO_C)
    ok(client.put(f"/v1/networks/{id}", json=square(5) | {"fibers": square(5)["fibers"][:1]}))
    assert len(ok(client.get(f"/v1/networks/{id}/export"))["fibers"]) == 1
    assert len(ok(client.get(f"/v1/networks/{id}/export?revision=1"))["fibers"]) == 4
    assert sorted(row["sites"] for row in rows(client, job)) == ["A|B|C", "A|D|C"]
    assert len(ok(client.get("/v1/networks/catalog:sndlib/polska/export"))["nodes"]) == 12
    job = solve(client, network_id="catalog:polska", demands=[{"source": "Gdansk", "target": "Krakow"}])
    assert len(features(ok(export(client, job, "geojson")), "path")) == 2
    refused(client.get(f"/v1/networks/{id}/export?revision=3"), 404)
    refused(client.get(f"/v1/networks/{id}/export?format=gnpy"))


def test_geojson_cuts_at_the_antimeridian_and_keeps_what_it_cannot_place(client):
    network = square()
    for node, (lon, lat) in zip(network["nodes"], [(170, 10), (-170, 20), (-160, 0)], strict=False):
        node |= {"lon": lon, "lat": lat}
    collection = ok(client.get(f"/v1/networks/{store(client, network)}/export?format=geojson"))
    assert [fiber["geometry"] for fiber in features(collection, "fiber")] == [
        {"type": "MultiLineString", "coordinates": [[[170, 10], [180, 15]], [[-180, 15], [-170, 20]]]},
        {"type": "LineString", "coordinates": [[-170, 20], [-160, 0]]},
        None,
        None,
    ]
    assert features(collection, "site")[3]["geometry"] is None
    assert "'D'" in collection["warnings"][0]
    paths = features(ok(export(client, solve(client, network=network, **A_TO_C), "geojson")), "path")
    assert sorted(path["properties"]["sites_without_coordinates"] for path in paths) == [[], ["D"]]
    assert all(path["geometry"]["coordinates"][-1][-1] == [-160, 0] for path in paths)


def test_a_demand_without_paths_keeps_its_status_and_reason(client):
    network = square()
    network["nodes"].append({"id": "E"})
    lost = {"id": "=1+1", "source": "A", "target": "E"}
    job = solve(client, network=network, demands=[*A_TO_C["demands"], lost])
    reason = job["result"]["demands"][1]["reason"]
    assert [(r["demand"], r["demand_id"], r["status"], r["reason"], r["length_km"]) for r in rows(client, job)] == [
        ("1", "", "optimal", "", "2"),
        ("1", "", "optimal", "", "2"),
        ("2", "'=1+1", "infeasible", reason, ""),
    ]
    (feature,) = features(ok(export(client, job, "geojson")), "demand")
    assert (feature["geometry"], feature["properties"]["reason"]) == (None, reason)
    assert list(routes(client, job)) == ["1.1", "1.2"]
    assert export(client, job, "gnpy").headers["demands-without-paths"] == "1"
    assert "no demand" in refused(export(client, solve(client, network=network, demands=[lost]), "gnpy"), 409)["detail"]


def test_the_logical_layer_is_drawn_along_its_fibers_and_checked_by_lightpath(client):
    job = solve(client, "survivable-paths", network=NETWORK, routing=ROUTING, demands=[{"source": "C", "target": "A"}])
    assert {(row["nodes"], row["links"], row["sites"], row["fibers"]) for row in rows(client, job)} == {
        ("C|A", "l1", "C|B|A", "f2|f1"),
        ("C|D|A", "l2|l3", "C|D|A", "f3|f4"),
    }
    lines = [path["geometry"]["coordinates"] for path in features(ok(export(client, job, "geojson")), "path")]
    assert [[7.59, 50.36], [6.96, 50.94], [6.04, 50.76]] in lines
    found = routes(client, job, roadm_uid="roadm {name}")
    assert list(found) == ["l1", "l2", "l3"]
    assert found["l1"] == ["trx Aachen", "roadm Aachen", "roadm Köln", "roadm Koblenz", "trx Koblenz"]


def test_a_design_is_checked_from_router_to_router(client):
    demand = {"id": "d", "working": ["A", "B", "C"], "protection": ["A", "C"]}
    job = solve(client, "design", network=square(), demands=[demand], algorithm="heuristic")
    assert [(row["source"], row["target"], row["status"]) for row in rows(client, job)] == [
        ("A", "C", job["result"]["status"])
    ] * 2
    assert routes(client, job, trx_uid="T-{id}") == {
        "1.1.1 d": ["T-A", "A", "B", "T-B"],
        "1.1.2 d": ["T-B", "B", "C", "T-C"],
        "1.2 d": ["T-A", "A", "D", "C", "T-C"],
    }


def test_diverse_services_share_the_status_of_their_group(client):
    job = solve(client, "diverse-services", network=square(), demands=[{"source": "A", "target": "C"}] * 3)
    assert [(row["status"], row["reason"]) for row in rows(client, job)] == [
        ("infeasible", job["result"]["reason"])
    ] * 3


def test_gnpy_hops_tell_parallel_fibers_apart_in_the_direction_of_travel(client):
    add_link(file := topology(), "Oslo", "Bergen", 90, "new")
    id = ok(client.post("/v1/networks/import", content=json.dumps(file)), 201)["id"]
    job = solve(client, network_id=id, demands=[{"source": "roadm Oslo", "target": "roadm Bergen"}])
    assert routes(client, job) == {
        "1.1": ["trx Oslo", "roadm Oslo", "fiber (Oslo -> Bergen)-new", "roadm Bergen", "trx Bergen"],
        "1.2": ["trx Oslo", "roadm Oslo", "fiber (Voss -> Bergen)-", "roadm Bergen", "trx Bergen"],
    }
    assert routes(client, job, hops="roadms")["1.1"] == ["trx Oslo", "roadm Oslo", "roadm Bergen", "trx Bergen"]
    options = {"trx_type": "T", "trx_mode": "m", "spacing_ghz": 62.5, "bandwidth_gbps": 400}
    assert ok(export(client, job, "gnpy", **options))["path-request"][0]["path-constraints"]["te-bandwidth"] == {
        "technology": "flexi-grid",
        "trx_type": "T",
        "trx_mode": "m",
        "spacing": 62.5e9,
        "path_bandwidth": 400e9,
    }


def test_jobs_without_paths_are_refused(client):
    job = solve(client, "reliability", network=NETWORK, routing=ROUTING)
    assert "reliability job" in refused(export(client, job, "geojson"), 409)["detail"]
    refused(export(client, job, "csv", spacing=50))
    refused(export(client, {"id": "none"}, "csv"), 404)
    job = ok(client.post("/v1/solve/disjoint-paths", json=ENDLESS, headers=QUEUE), 202)
    ok(client.post(f"/v1/jobs/{job['id']}/cancel"))
    assert "cancelled" in refused(export(client, job, "csv"), 409)["detail"]


def test_a_name_stays_text_in_the_header(client):
    id = store(client, square() | {"name": '../Köln\r\nX-Note: "1"; 100%'})
    headers = client.get(f"/v1/networks/{id}/export").headers
    kind, plain, encoded = headers["content-disposition"].split("; ")
    assert (kind, plain) == ("attachment", 'filename="_Koln X-Note_ _1__ 100_.json"')
    assert unquote(encoded) == "filename*=UTF-8''_Köln X-Note_ _1_; 100%.json"
    assert "x-note" not in headers


def test_a_csv_of_paths_shows_the_risks_that_they_share_even_if_the_request_did_not_count_them(client):
    network = square()
    for fiber in network["fibers"][::3]:
        fiber["srlgs"] = ["duct"]
    for body, shared in (
        ({"network": square()}, ["", ""]),
        ({"network": network, "survive": ["fiber"]}, ["srlg:duct"] * 2),
        (
            {"network": square(), "exclude": {"nodes": ["D"]}, "relax": True, "survive": ["node"]},
            ["fiber:AB|fiber:BC|node:B"] * 2,
        ),
    ):
        assert [row["shared_risks"] for row in rows(client, solve(client, **body, **A_TO_C))] == shared
    demands = [{"source": "A", "target": end} for end in "BD"]
    job = ok(client.post("/v1/solve/diverse-services", json={"network": network, "demands": demands, "relax": True}))
    assert [row["shared_risks"] for row in rows(client, job)] == ["srlg:duct"] * 2


def test_a_plan_exports_with_its_channels_and_one_shared_slot_is_lit_once(client):
    fibers = [{"id": f"f{i}", "source": "A", "target": "Z", "length_km": 1 + i} for i in range(3)]
    network = {"nodes": [{"id": "A"}, {"id": "Z"}], "fibers": fibers, "grid": {"slot_ghz": 12.5}}
    demands = [{"source": "A", "target": "Z", "paths": [{"fibers": [f]}, {"fibers": ["f2"]}]} for f in ("f0", "f1")]
    body = {"network": network, "demands": demands, "protection": "shared", "width": 3}
    job = ok(client.post("/v1/solve/provision", json=body, headers={"Prefer": "wait=60"}))
    requests = ok(export(client, job, "gnpy"))["path-request"]
    bands = {request["request-id"]: request["path-constraints"]["te-bandwidth"] for request in requests}
    channels = [(id, band.get("effective-freq-slot"), band["spacing"]) for id, band in bands.items()]
    lit = [{"N": -281, "M": 3}]
    assert channels == [("1.1", lit, 37.5e9), ("1.2", lit, 37.5e9), ("2.1", lit, 37.5e9), ("2.2", None, 50e9)]
    header, first, *_ = export(client, job, "csv").text.splitlines()
    assert (header.split(",")[-4:], first.split(",")[-4:]) == (
        ["slot", "frequency_thz", "n", "m"],
        ["0", "191.34375", "-281", "3"],
    )
