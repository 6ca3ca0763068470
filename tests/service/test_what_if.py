"""what-if and availability on the paths of an earlier job."""

import pytest

from app.problems.examples import NETWORK, OVERLAPPING, SPREAD, TRIANGLE
from tests.service.calls import A_TO_C, QUEUE, SOLVE, WAIT, ended, ok, refused, square, store

WHAT_IF = "/v1/solve/what-if"
TO_T = OVERLAPPING | {"demands": [{"id": "d", "source": "S", "target": "T"}]}
RING = {"lightpaths": [{"id": "ac", "source": "A", "target": "C", "fibers": ["AB", "BC"]}]}


def job_id(client, body, path=SOLVE):
    return ok(client.post(path, json=body, headers=WAIT))["id"]


def cut(*fibers):
    return {"failures": [{"kind": "fiber", "id": fiber} for fiber in fibers]}


@pytest.mark.parametrize(
    ("problem", "body", "summary"),
    [
        (
            "disjoint-paths",
            {"network_id": "catalog:germany50", "demands": [{"source": "Kiel", "target": "Ulm"}]},
            (1, 0),
        ),
        ("survivable-paths", TO_T, (1, 0)),
        ("diverse-services", {"network": NETWORK, "demands": [{"source": "A", "target": t} for t in "BC"]}, (0, 2)),
        (
            "design",
            {"network": square(), "demands": [{"working": [*"ABC"], "protection": [*"ADC"]}], "algorithm": "heuristic"},
            (1, 0),
        ),
    ],
)
def test_every_answer_with_paths_can_be_audited(client, problem, body, summary):
    job = ok(client.post(WHAT_IF, json={"job_id": job_id(client, body, f"/v1/solve/{problem}")}))
    assert job["result"]["summary"] == dict(zip(("protected", "at_risk"), summary, strict=True))
    assert (job["network_id"] is None) == ("network" in body)


def test_a_job_implies_its_revision_unless_another_is_named(client):
    network = store(client)
    asked = {"job_id": job_id(client, {"network_id": network} | A_TO_C)}
    revised = square()
    revised["fibers"][0]["srlgs"] = revised["fibers"][3]["srlgs"] = ["duct-7"]
    ok(client.put(f"/v1/networks/{network}", json=revised))
    then = ok(client.post(WHAT_IF, json=asked | {"network_id": network}))
    assert (then["network_revision"], then["result"]["services"][0]["fatal_risks"]) == (1, [])
    now = ok(client.post(WHAT_IF, json=asked | {"network_revision": 2}))
    assert now["result"]["services"][0]["finding"] == "Its two paths share SRLG 'duct-7'."
    assert (
        refused(client.post(WHAT_IF, json=asked | {"network_id": store(client)}))["errors"][0]["pointer"]
        == "/network_id"
    )


def test_a_stored_routing_is_implied_or_laid_beside_fiber_paths(client):
    network = store(client)
    routing = ok(client.post(f"/v1/networks/{network}/routings", json=RING), 201)["id"]
    upper = {"job_id": job_id(client, {"routing_id": routing, "paths": 1} | A_TO_C)}
    lower = {"job_id": job_id(client, {"network_id": network} | A_TO_C), "routing_id": routing}
    for asked, down in ((upper, 1), (lower, 0)):
        job = ok(client.post(WHAT_IF, json=asked | cut("AB")))
        assert (job["routing_id"], job["result"]["summary"]["down"]) == (routing, down)
        assert (job["result"]["lightpaths_lost"], job["result"]["router_groups"]) == (["ac"], [["A"], ["C"]])
    assert refused(client.post(WHAT_IF, json=upper | {"routing": RING}))["errors"][0]["pointer"] == "/routing"


def test_demands_without_paths_are_reported(client):
    network = square()
    network["nodes"].append({"id": "island"})
    demands = [{"source": "A", "target": "island"}, {"id": "demand-1", "source": "A", "target": "C"}]
    result = ok(client.post(WHAT_IF, json={"job_id": job_id(client, {"network": network, "demands": demands})}))[
        "result"
    ]
    assert (result["without_paths"], [s["id"] for s in result["services"]]) == (["demand-1'"], ["demand-1"])
    none = job_id(client, {"network": network, "demands": demands[:1]})
    assert "No path leads from 'A' to 'island'" in refused(client.post(WHAT_IF, json={"job_id": none}))["detail"]


def test_a_job_that_cannot_serve_is_refused(client):
    assert refused(client.post(WHAT_IF, json={"job_id": "gone"}), 404)["errors"][0]["pointer"] == "/job_id"
    pathless = {"job_id": job_id(client, {"network": TRIANGLE, "routing": SPREAD}, "/v1/solve/reliability")}
    assert "is a reliability job" in refused(client.post(WHAT_IF, json=pathless))["detail"]
    both = pathless | {"services": [{"id": "s", "paths": [["ax"]]}]}
    assert "not both" in refused(client.post(WHAT_IF, json=both))["detail"]


def test_a_queued_what_if_outlives_the_job_that_it_names(client, endless):
    assert "'running'" in refused(client.post(WHAT_IF, json={"job_id": endless["id"]}), 409)["detail"]
    asked = {"job_id": job_id(client, TO_T, "/v1/solve/survivable-paths")} | cut("b1")
    at_once = ok(client.post(WHAT_IF, json=asked))["result"]
    queued = ok(client.post(WHAT_IF, json=asked, headers=QUEUE), 202)
    ok(client.delete(f"/v1/jobs/{asked['job_id']}"), 204)
    ok(client.post(f"/v1/jobs/{endless['id']}/cancel"))
    assert at_once["summary"]["switched"] == 1
    assert ended(client, queued)["result"] | {"elapsed_ms": 0} == at_once | {"elapsed_ms": 0}


def test_the_availability_of_an_earlier_answer_is_the_same_from_the_queue_and_has_a_view(client):
    asked = {"job_id": job_id(client, {"network_id": store(client)} | A_TO_C), "target_availability": 0.9999}
    at_once = ok(client.post("/v1/solve/availability", json=asked))["result"]
    job = ended(client, ok(client.post("/v1/solve/availability", json=asked, headers=QUEUE), 202))
    assert job["result"]["services"] == at_once["services"]
    assert at_once["summary"]["met"] == 1
    assert "Targets: 1 met." in ok(client.get(f"/v1/jobs/{job['id']}/view"))["headline"]
