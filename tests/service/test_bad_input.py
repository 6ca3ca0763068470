"""Bad input gets a problem that names it, and nothing is stored."""

import json

import pytest

from tests.service.calls import A_TO_C, QUEUE, SOLVE, ok, refused, square, totals


def with_fiber(**fields):
    network = square()
    network["fibers"][1] |= fields
    return network


@pytest.mark.parametrize(
    ("fields", "pointer", "id"),
    [
        ({"target": "Z"}, "/fibers/1/target", "Z"),
        ({"id": "AB"}, "/fibers/1/id", "AB"),
        ({"target": "B"}, "/fibers/1/target", "BC"),
        ({"length_km": -1}, "/fibers/1/length_km", "BC"),
        ({"length_km": float("nan")}, "/fibers/1/length_km", "BC"),
        ({"cost": float("inf")}, "/fibers/1/cost", "BC"),
        ({"lenght/km": 1}, "/fibers/1/lenght~1km", "BC"),
        ({"srlgs": ["a\x00"]}, "/fibers/1/srlgs/0", "BC"),
        ({"srlgs": ["\ud800"]}, "/fibers/1/srlgs/0", "BC"),
    ],
)
def test_a_bad_network_is_refused_with_place_and_id(client, fields, pointer, id):
    before = totals(client)
    network = with_fiber(**fields)
    for path, body, prefix in (("/v1/networks", network, ""), (SOLVE, {"network": network, **A_TO_C}, "/network")):
        (fault,) = refused(client.post(path, content=json.dumps(body)))["errors"]
        assert (fault["pointer"], fault["id"]) == (prefix + pointer, id)
    assert totals(client) == before


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"demands": [{"source": "A", "target": "A"}]}, "/demands/0/target"),
        ({"demands": [{"source": "Z", "target": "A"}]}, "/demands/0/source"),
        ({"demands": [{"source": "A"}]}, "/demands/0/target"),
        ({"objectve": "min-max"}, "/objectve"),
        ({"paths": 0}, "/paths"),
        ({"network_id": "x"}, "/network"),
        ({"network": None}, "/network_id"),
        ({"network_revision": 1}, "/network_revision"),
        ({"routing": {"lightpaths": [{"id": "l", "source": "A", "target": "Z"}]}}, "/routing/lightpaths/0/target"),
    ],
)
def test_a_bad_solve_is_refused_before_it_is_queued(client, fields, pointer):
    before = totals(client)
    problem = refused(client.post(SOLVE, json={"network": square(), **A_TO_C, **fields}, headers=QUEUE))
    assert [fault["pointer"] for fault in problem["errors"]] == [pointer]
    assert totals(client) == before


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b'{\n"nodes": [,]}', "line 2"),
        (b"[]", "JSON object"),
        ('{"name": "Köln"}'.encode("cp1252"), "UTF-8"),
        (b'{"nodes": [{"id": "A", "lat": 1, "lat": 2}]}', "/nodes/0/lat"),
        (b"[" * 100_000, "nested"),
        (b'{"name": ' + b"9" * 5000 + b"}", "digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_body_that_is_not_sound_json_says_why(client, body, words):
    assert words in json.dumps(refused(client.post("/v1/networks", content=body)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_is_read_in_any_unicode_encoding_under_curls_content_type(client, encoding):
    body = json.dumps(square() | {"name": "Köln"}, ensure_ascii=False).encode(encoding)
    response = client.post("/v1/networks", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert ok(response, 201)["name"] == "Köln"


@pytest.mark.parametrize(
    ("method", "path", "parameter"),
    [
        ("DELETE", "/v1/networks/x?casade=true", "casade"),
        ("POST", "/v1/networks?dry_run=true", "dry_run"),
        ("POST", f"{SOLVE}?algorithm=ilp", "algorithm"),
        ("GET", "/v1/jobs?limit=0", "limit"),
        ("GET", "/v1/jobs/a%00b", "id"),
    ],
)
def test_a_bad_parameter_is_named(client, method, path, parameter):
    assert refused(client.request(method, path))["errors"][0]["parameter"] == parameter


def test_wrong_paths_and_methods_are_problems_too(client):
    refused(client.post("/v1/solve/travelling-salesman"), 404)
    response = client.post("/v1/networks/x")
    refused(response, 405)
    assert response.headers["allow"] == "GET, HEAD, PUT, PATCH, DELETE"
