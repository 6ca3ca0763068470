"""Adds to the OpenAPI document what holds for whole classes of operations, and the recorded answers."""

import json
from pathlib import Path
from typing import Any

from app.api.errors import documented

RECORDED = Path(__file__).with_name("recorded_answers.json")
"""Real answers by operation, status and media type. `make answers` writes them."""
ANY_OPERATION = "*"

_ETAG = {"ETag": {"description": "For `If-Match` and `If-None-Match`.", "schema": {"type": "string"}}}


def _header(name: str, description: str) -> dict[str, Any]:
    schema = {"anyOf": [{"type": "string"}, {"type": "null"}]}
    return {"name": name, "in": "header", "required": False, "description": description, "schema": schema}


_OF_READS = [_header("If-None-Match", "The `ETag` of your copy. If that is current, the answer is 304.")]
_OF_CHANGES = [
    _header("If-Match", "The `ETag` that the change is based on. If that is not current, the answer is 412."),
    _header("If-None-Match", "`ETag`s, or `*` for any, on which the change must not be made."),
]


def describe_protocol(document: dict[str, Any]) -> None:
    recorded = json.loads(RECORDED.read_bytes())
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            responses = operation["responses"]
            if method == "get" and path.startswith("/v1/"):
                operation["parameters"] = [*operation.get("parameters", ()), *_OF_READS]
                responses["200"]["headers"] = responses["200"].get("headers", {}) | _ETAG
                responses["304"] = {"description": "Your copy is current."}
            elif "412" in responses:
                operation["parameters"] = [*operation.get("parameters", ()), *_OF_CHANGES]
            if "413" in responses:
                responses.setdefault("415", documented(415)[415])
            own = recorded.get(operation["operationId"], {})
            own["4XX"] = own.get("404")
            operation["responses"] = {
                status: _with_examples(response, own.get(status) or recorded[ANY_OPERATION].get(status, {}))
                for status, response in sorted(responses.items())
            }


def _with_examples(response: dict[str, Any], examples: dict[str, Any]) -> dict[str, Any]:
    """Return a copy, since operations share the descriptions of their errors."""
    content = {
        media_type: described | ({"example": examples[media_type]} if media_type in examples else {})
        for media_type, described in response.get("content", {}).items()
    }
    return response | {"content": content} if content else response
