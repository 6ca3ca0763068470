"""The operations of the OpenAPI document, and what every answer of theirs is held to."""

from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from app.api.application import create_app
from tests.service.calls import WAIT

DOCUMENT = create_app(None).openapi()
OPERATIONS = {
    operation["operationId"]: (path, method, operation)
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
}
SOLVES = [name for name in OPERATIONS if name.startswith("solve_")]
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


def example_path(name, id=None):
    path, _, operation = OPERATIONS[name]
    for parameter in operation.get("parameters", []):
        if parameter["in"] == "path":
            other = id if parameter["schema"]["type"] == "string" else None
            path = path.replace(f"{{{parameter['name']}}}", other or next(iter(parameter["examples"])))
    return path


def example_request(name, id=None):
    """Return, for httpx, what Swagger UI sends at first, or that with another id in the path."""
    _, method, operation = OPERATIONS[name]
    request = {"method": method, "url": example_path(name, id), "headers": WAIT}
    if "requestBody" in operation:
        kind, content = next(iter(operation["requestBody"]["content"].items()))
        body = next(iter(content["examples"].values()))["value"]
        request["json" if kind.endswith("json") else "content"] = body
        request["headers"] = WAIT | {"Content-Type": kind}
    return request


def example_bodies(name):
    content = OPERATIONS[name][2].get("requestBody", {}).get("content", {}).get("application/json", {})
    return [example["value"] for example in content.get("examples", {}).values()]


def assert_sound(job):
    """A job may run out of time, but never fail by a fault of ours."""
    assert (job["error"] or {}).get("code") in (None, "time-limit", "invalid-input"), job
