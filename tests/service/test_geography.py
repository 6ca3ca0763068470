"""From a map to SRLGs, and to the services that they put at risk."""

from app.problems.examples import LIVE, MAPPED
from tests.service.calls import ok, store


def test_one_call_and_one_patch_show_who_lost_diversity(client):
    id = store(client, MAPPED)
    stored = ok(client.post(f"/v1/networks/{id}/services", json={"services": LIVE}), 201)["items"]
    assert {service["state"] for service in stored} == {"protected"}
    job = ok(client.post("/v1/solve/find-risks", json={"network_id": id}))
    revised = ok(client.patch(f"/v1/networks/{id}", json=job["result"]["patch"]))
    assert {s["id"]: s["state"] for s in revised["touched_services"]} == {"bank-1": "at-risk", "clinic-1": "protected"}
    assert ok(client.get(f"/v1/jobs/{job['id']}/view?demand=corridor-1"))["marks"][0]["fibers"] == ["ab", "ac"]
