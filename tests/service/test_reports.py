"""Reports, audits and the starter workbooks through the API."""

import pytest

from tests.service.calls import WAIT, ok, refused


@pytest.fixture(scope="module")
def network(client):
    return ok(client.post("/v1/networks/import?name=Sample", content=client.get("/v1/sample.xlsx").content), 201)["id"]


def header(response):
    assert response.status_code == 200, response.text
    return response.content.decode("utf-8-sig").splitlines()[0]


def test_a_job_gives_its_paths_unless_a_table_or_a_report_is_asked_for(client, network):
    job = ok(client.post("/v1/solve/disjoint-paths", json={"network_id": network}, headers=WAIT))
    url = f"/v1/jobs/{job['id']}/export"
    assert header(client.get(url)).startswith("demand,demand_id,")
    assert header(client.get(url + "?table=paths")).startswith("Demand,From,To,Path,Length (km)")
    assert header(client.get(url + "?table=summary")).startswith("Item,")
    assert client.get(url + "?format=xlsx").content.startswith(b"PK")
    report = client.get(url + "?format=html&demand=C-203")
    assert "Demand C-203, Segovia to Valladolid" in report.text
    assert report.headers["content-security-policy"].startswith("default-src 'none'")
    assert "demands, paths, summary" in refused(client.get(url + "?table=other"))["detail"]
    assert "no demand 'other'" in refused(client.get(url + "?format=html&demand=other"))["detail"]
    assert header(client.get("/v1/jobs/example-reliability/export")) == "Cut,Fails"


def test_an_audit_comes_in_every_form_and_stores_no_job(client, network):
    url, jobs = f"/v1/networks/{network}/audit", ok(client.get("/v1/jobs"))["total"]
    audit = ok(client.get(url))
    assert audit["headline"].startswith("Of 7 circuits, 6 are protected.")
    assert audit["headline"] in client.get(url + "?format=html").text
    assert client.get(url + "?format=xlsx").content.startswith(b"PK")
    own = client.get(url, params={"format": "csv", "customer": "Trigal Foods"})
    assert own.text.splitlines()[1:] == ["C-501,Palencia,Segovia,none,unprotected,3.22,"]
    assert "'Nobody'" in refused(client.get(url + "?customer=Nobody"))["detail"]
    assert ok(client.get("/v1/networks/catalog:germany50/audit"))["tone"] == "neutral"
    refused(client.get("/v1/networks/absent/audit"), 404)
    assert ok(client.get("/v1/jobs"))["total"] == jobs
