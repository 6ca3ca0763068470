"""NUL and lone surrogates, which Postgres and UTF-8 cannot hold, in every place where a request has text."""

import http.client
import json
from contextlib import closing
from urllib.parse import quote

import pytest

from tests.contract.operations import CHECKS, OPERATIONS, SOLVES, assert_sound, example_bodies, example_path
from tests.service.calls import ended, ok, refused, restconf_errors

TEXTS = ["a\0b", "a\ud800b", "\udfff"]
WITH_PARAMETERS = [name for name in OPERATIONS if OPERATIONS[name][2].get("parameters")]
FILES = {
    "csv": "source,target,length_km,srlg\nA@,B,1,duct@\nB,C,2,\n",
    "gml": 'graph [ label "@" node [ id 0 label "A@" ] node [ id 1 label "B" ] edge [ source 0 target 1 ] ]',
    "graphml": '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">'
    '<node id="A@"/><node id="B"/><edge source="A@" target="B"/></graph></graphml>',
    "node-link": '{"graph": {"name": "@"}, "nodes": [{"id": "A"}, {"id": "B"}],'
    ' "links": [{"source": "A", "target": "B", "x@": 1}]}',
    "json": '{"nodes": [{"id": "A@"}, {"id": "B"}], "fibers": [{"id": "f", "source": "A@", "target": "B"}]}',
}

pytestmark = pytest.mark.usefixtures("tidy")


def raw(text):
    return text.encode(errors="surrogatepass")


def body_of(name):
    if name == "import_network":
        return FILES["csv"].encode()
    return next((json.dumps(body).encode() for body in example_bodies(name)), None)


def spoiled(value, text, seen, place=()):
    """Yield copies of a JSON value with the text in one string or one key, once for each kind of place."""
    if isinstance(value, str | dict) and place not in seen:
        seen.add(place)
        yield text if isinstance(value, str) else value | {text: 1}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: new} for new in spoiled(item, text, seen, (*place, key)))
    elif isinstance(value, list):
        for i, item in enumerate(value):
            yield from ([*value[:i], new, *value[i + 1 :]] for new in spoiled(item, text, seen, (*place, 0)))


@pytest.fixture
def send(schema, client):
    """Send a request to an operation, and hold the answer to the document."""

    def checked(name, url, body, headers=None):
        path, method, _ = OPERATIONS[name]
        response = client.request(method, url, content=body, headers=headers)
        response.request.read()
        schema[path][method].Case(
            path_parameters={"id": "x", "key": "x", "service_id": "x", "number": 1}
        ).validate_response(response, checks=CHECKS)
        if name in SOLVES and response.is_success:
            assert_sound(ended(client, response.json()))
        return response

    return checked


@pytest.mark.parametrize("name", [name for name in OPERATIONS if example_bodies(name)])
def test_in_a_body_they_are_refused(send, name):
    refuse = restconf_errors if name == "tunnels_path_compute" else refused
    for text in TEXTS:
        seen = set()
        bodies = [body for example in example_bodies(name) for body in spoiled(example, text, seen)]
        if name in SOLVES:
            bodies += [example_bodies(name)[0] | {field: text} for field in ("network_id", "routing_id", "job_id")]
        for body in bodies:
            refuse(send(name, example_path(name), json.dumps(body).encode()))
        refuse(send(name, example_path(name), raw(json.dumps(bodies[-1], ensure_ascii=False))))


@pytest.mark.parametrize("name", WITH_PARAMETERS)
def test_in_a_path_or_a_query(send, name):
    path, _, operation = OPERATIONS[name]
    queries = [parameter["name"] for parameter in operation["parameters"] if parameter["in"] == "query"]
    for text in (quote(raw(text)) for text in TEXTS):
        if "{" in path:
            for id in (text, f"catalog:{text}"):
                response = send(name, example_path(name, id), body_of(name))
                assert response.is_client_error or response.json()["items"] == []
        for query in [f"{text}=1", *(f"{parameter}={text}" for parameter in queries)]:
            send(name, f"{example_path(name)}?{query}", body_of(name))


@pytest.mark.parametrize("name", WITH_PARAMETERS)
def test_in_a_header(send, client, name):
    _, method, operation = OPERATIONS[name]
    headers = [parameter["name"] for parameter in operation["parameters"] if parameter["in"] == "header"]
    for header in [*headers, "Content-Type", "X-Request-Id"]:
        send(name, example_path(name), body_of(name), {header: raw(f"{name}\ud800")})
        # httpx will not send a NUL. It is not HTTP, so the server's parser answers, not the operation.
        with closing(http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=60)) as connection:
            connection.request(method.upper(), example_path(name), headers={header: b"a\0b"})
            assert connection.getresponse().status == 400


@pytest.mark.parametrize("format", FILES)
def test_in_an_imported_file(send, client, format):
    url = example_path("import_network")
    ok(send("import_network", url, FILES[format].encode()), 201)
    for text in [*TEXTS, "\\u0000", "\\ud800", "&#0;", "&#xD800;", "&#55296;"]:
        file = FILES[format].replace("@", text)
        part = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{text}.txt"\r\n\r\n'
        for query, body, headers in [
            ("", raw(file), None),
            ("?dry_run=true", raw(file), None),
            ("", file.encode("utf-16", "surrogatepass"), None),
            ("?encoding=utf-7", file.encode("utf-7"), None),
            ("", raw(f"{part}{FILES[format]}\r\n--cut--\r\n"), {"Content-Type": "multipart/form-data; boundary=cut"}),
        ]:
            response = send("import_network", url + query, body, headers)
            if response.status_code == 201:
                ok(client.get(response.headers["location"]))
