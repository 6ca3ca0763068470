"""The OpenAPI document, its examples and Swagger UI."""

import json
import re
from pathlib import Path

import jsonschema_rs

from tests.service.calls import WAIT, ok


def test_the_committed_document_is_the_one_served(client):
    committed = json.loads((Path(__file__).parents[2] / "openapi/openapi.json").read_text())
    assert ok(client.get("/openapi.json")) == committed, "run: survroute openapi > openapi/openapi.json"


def examples_of(path, operation):
    urls = [path]
    for parameter in operation.get("parameters", []):
        if parameter["in"] == "path":
            values = [str(example["value"]).replace("/", "%2F") for example in parameter["examples"].values()]
            urls = [url.replace(f"{{{parameter['name']}}}", value) for url in urls for value in values]
    bodies = [{}]
    if "requestBody" in operation:
        kind, content = next(iter(operation["requestBody"]["content"].items()))  # Swagger UI starts with the first.
        way = "json" if kind == "application/json" else "content"
        bodies = [{way: example["value"]} for example in content["examples"].values()]
    assert urls
    assert bodies
    return [(url, body) for url in urls for body in bodies]


def test_every_example_succeeds_in_either_order_and_answers_as_documented(client):
    document = ok(client.get("/openapi.json"))
    operations = [(path, *item) for path, methods in document["paths"].items() for item in methods.items()]
    for path, method, operation in operations + operations[::-1]:
        for url, body in examples_of(path, operation):
            response = client.request(method, url, **body, headers=WAIT)
            assert response.is_success, f"{method} {url}: {response.text}"
            described = operation["responses"][str(response.status_code)]
            kind = response.headers.get("content-type", "").partition(";")[0]
            assert not response.content or kind in described["content"], f"{method} {url}"
            if response.content and kind == "application/json":
                schema = described["content"][kind]["schema"] | {"components": document["components"]}
                jsonschema_rs.validate(schema, response.json())
                assert "problem" not in response.json() or response.json().get("state", "succeeded") == "succeeded"
    for path in ("/v1/networks", "/v1/jobs"):
        assert not [item for item in ok(client.get(path))["items"] if item["id"].startswith("example")]


def test_every_reference_in_the_document_resolves(client):
    response = client.get("/openapi.json")
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) == set(
        response.json()["components"]["schemas"]
    )


def test_swagger_ui_needs_nothing_from_elsewhere(client):
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(links) >= 2
    for link in links:
        assert link.startswith("/")
        assert client.get(link).status_code == 200
