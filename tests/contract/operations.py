"""The operations of the OpenAPI document, and what every answer of theirs is held to."""

from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from app.api.application import create_app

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
            path = path.replace(f"{{{parameter['name']}}}", id or next(iter(parameter["examples"])))
    return path


def example_bodies(name):
    content = OPERATIONS[name][2].get("requestBody", {}).get("content", {}).get("application/json", {})
    return [example["value"] for example in content.get("examples", {}).values()]


def assert_sound(job):
    """A job may run out of time, but never fail by a fault of ours."""
    assert (job["error"] or {}).get("code") in (None, "time-limit", "invalid-input"), job
