"""The IETF's RPC and GNPy's service file over HTTP."""

import asyncio
import http.client
import json
from contextlib import closing

import httpx
import pytest

from app.api.errors import problem
from app.api.restconf import Restconf
from tests.formats.standard_calls import call, fibers_of, paths_of, reason_of, request, responses, svec
from tests.formats.test_gnpy_services import network, service, services
from tests.service.calls import ok, refused, restconf_errors, store

RPC = "/v1/networks/{}/restconf/operations/ietf-te:tunnels-path-compute"
CATALOG = RPC.format("catalog:germany50")
YANG = {"Content-Type": "application/yang-data+json"}
PAIR = call([request(id, "Hamburg", "Muenchen") for id in (1, 2)], [svec([1, 2], "node")])


def test_a_catalog_network_answers_in_the_models_form(client):
    response = client.post(CATALOG, content=json.dumps(PAIR), headers=YANG)
    assert response.headers["content-type"] == YANG["Content-Type"]
    first, second = (set(fibers_of(paths_of(answer)[0])) for answer in responses(ok(response)))
    assert first
    assert first.isdisjoint(second)


def test_a_time_limit_is_not_no_path(client):
    answers = responses(ok(client.post(CATALOG, json=PAIR, headers={"Prefer": "wait=0.000001"})))
    assert list(map(reason_of, answers)) == ["pce-unavailable"] * 2


def test_a_refusal_has_the_path_of_its_leaf(client):
    [error] = restconf_errors(client.post(CATALOG, json=call([request(7, "Kiel", "Ulm", te_bandwidth={})])))
    assert error["error-tag"] == "unknown-element"
    assert error["error-path"].endswith("/ietf-te-path-computation:path-request[request-id='7']/te-bandwidth")


@pytest.mark.parametrize(
    ("method", "url", "headers", "status", "tag"),
    [
        ("POST", CATALOG, YANG, 400, "malformed-message"),
        ("POST", CATALOG + "?depth=1", YANG, 400, "invalid-value"),
        ("POST", CATALOG, {"Origin": "http://localhost:1"}, 403, "access-denied"),
        ("POST", RPC.format("absent"), YANG, 404, "invalid-value"),
        ("GET", RPC.format("example"), {}, 405, "operation-not-supported"),
        ("GET", CATALOG, {}, 405, "operation-not-supported"),
        ("POST", CATALOG, {"Accept": "application/yang-data+xml"}, 406, "invalid-value"),
        ("POST", CATALOG, {"Content-Type": "application/yang-data+xml"}, 415, "invalid-value"),
    ],
)
def test_errors_have_restconfs_form(client, method, url, headers, status, tag):
    response = client.request(method, url, content="{", headers=headers)
    assert [error["error-tag"] for error in restconf_errors(response, status)] == [tag]
    assert "x-request-id" in response.headers
    assert response.headers.get("allow") == ("POST" if status == 405 else None)


def test_too_large_a_body_has_it_too(client):
    with closing(http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=60)) as connection:
        connection.request("POST", CATALOG, headers={"Content-Length": str(2**40)})
        response = connection.getresponse()
        assert (response.status, json.load(response)["ietf-restconf:errors"]["error"][0]["error-tag"]) == (
            413,
            "too-big",
        )


def test_gnpy_requests_without_a_route_are_named(client):
    url = f"/v1/networks/{store(client, network())}/gnpy/services"
    file = services(service("1", "roadm B"), service("2", "roadm B"))
    file["path-request"].append(service("3"))
    assert [error["id"] for error in refused(client.post(url, json=file), 409)["errors"]] == ["1", "2"]
    response = client.post(url, json=file, params={"partial": True})
    assert [entry["request-id"] for entry in ok(response)["path-request"]] == ["3"]
    assert response.headers["requests-without-routes"] == '2; ["1", "2"]'


@pytest.mark.parametrize(
    ("status", "tag"),
    [(401, "access-denied"), (429, "resource-denied"), (500, "operation-failed"), (503, "operation-failed")],
)
def test_any_layers_problem_is_translated_with_its_headers(status, tag):
    async def post():
        app = Restconf(problem(status, "why", headers={"Retry-After": "2"}))
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost") as client:
            return await client.post(CATALOG)

    response = asyncio.run(post())
    assert restconf_errors(response, status) == [{"error-type": "protocol", "error-tag": tag, "error-message": "why"}]
    assert response.headers["retry-after"] == "2"
