"""gzip, both ways."""

import gzip
import json

import pytest

from tests.service.calls import SOLVE, ok, refused, square

GZIP = {"Content-Encoding": "gzip"}
BODY = json.dumps(square()).encode()
PACKED = gzip.compress(BODY)


@pytest.mark.parametrize(
    "body",
    [PACKED, gzip.compress(BODY[:9]) + gzip.compress(BODY[9:]), gzip.compress(b" " * 2**20 + BODY)],
    ids=["small", "joined", "large"],
)
def test_a_packed_body_is_read(client, body):
    for path in ("/v1/networks", "/v1/networks/import"):
        assert ok(client.post(path, content=body, headers=GZIP), 201)["fiber_count"] == 4


@pytest.mark.parametrize("body", [BODY, b"", PACKED[:-4], PACKED[:-8] + bytes(8), PACKED + b"more"], ids=range(5))
def test_damaged_gzip_is_refused(client, body):
    assert "gzip" in refused(client.post("/v1/networks", content=body, headers=GZIP))["detail"]


@pytest.mark.parametrize("coding", ["br", "deflate", "gzip, gzip"])
def test_other_codings_are_refused(client, coding):
    response = client.post(SOLVE, content=PACKED, headers={"Content-Encoding": coding})
    refused(response, 415)
    assert response.headers["accept-encoding"] == "gzip"


@pytest.mark.parametrize("mistake", ["UTF-8", "ISO-8859-1", "none"])
def test_what_is_no_coding_is_passed_over(client, mistake):
    assert ok(client.post("/v1/networks", content=BODY, headers={"Content-Encoding": mistake}), 201)["fiber_count"] == 4


def test_unpacking_stops_at_the_body_limit(client):
    body = gzip.compress(b" " * 2**20) * 65 + b"damage that is never reached"
    assert "SURVROUTE_MAX_BODY_MIB" in refused(client.post("/v1/networks", content=body, headers=GZIP), 413)["detail"]


@pytest.mark.parametrize(
    ("accepted", "coding"),
    [
        ("br, GZIP;q=0.2", "gzip"),
        ("*", "gzip"),
        ("gzip;q=0", None),
        ("*, gzip; q=0.0", None),
        ("gzip;q=0.5, identity", None),
        ("br", None),
        ("", None),
    ],
)
def test_an_answer_is_packed_as_the_client_prefers(client, accepted, coding):
    response = client.get("/v1/networks/catalog:germany50", headers={"Accept-Encoding": accepted})
    assert len(ok(response)["nodes"]) == 50
    assert (response.headers.get("content-encoding"), response.headers["vary"]) == (coding, "Accept-Encoding")
    assert (response.num_bytes_downloaded < len(response.content) / 2) == bool(coding)
    assert response.headers["etag"] == '"1"'


@pytest.mark.parametrize("path", ["/healthz", "/v1/sample.xlsx"])
def test_small_and_packed_answers_stay_as_they_are(client, path):
    assert "content-encoding" not in client.get(path).raise_for_status().headers


def test_each_coding_has_its_own_tag_and_either_guards_a_change(client):
    path = "/v1/jobs/" + ok(client.post(SOLVE, json={"network_id": "catalog:polska", "all_pairs": True}))["id"]
    plain, packed = (client.get(path, headers={"Accept-Encoding": name}).headers["etag"] for name in ("", "gzip"))
    assert plain != packed
    assert [client.get(path, headers={"If-None-Match": tag}).status_code for tag in (plain, packed)] == [200, 304]
    ok(client.delete(path, headers={"If-Match": packed}), 204)
