"""Describes, for OpenAPI, the requests that the service sends."""

from typing import Any

from app.model.events import JobEvent, ServiceEvent

EVENT_MODELS = (JobEvent, ServiceEvent)

_HEADERS = {
    "webhook-id": "The event's id, the same on each retry. An event may arrive more than once.",
    "webhook-timestamp": "The time of this attempt, in seconds since 1970.",
    "webhook-signature": "A `v1` signature of Standard Webhooks for each secret, separated by spaces.",
}
_ANSWERS = {
    "2XX": "Delivered.",
    "410": "The worker drops this receiver's events until it is restarted.",
    "default": "Tried again for about a day, and no sooner than `Retry-After`. A redirect is not followed.",
}


def describe_webhooks(document: dict[str, Any]) -> None:
    headers = [
        {"name": name, "in": "header", "required": True, "description": text, "schema": {"type": "string"}}
        for name, text in _HEADERS.items()
    ]
    document["webhooks"] = {}
    for name, summary, model in (("job", "A job ends", JobEvent), ("service", "A service changes", ServiceEvent)):
        content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}}
        operation = {
            "operationId": f"{name}_event",
            "summary": summary,
            "description": "Sent to each address in `SURVROUTE_WEBHOOK_URLS`.",
            "security": [],
            "parameters": headers,
            "requestBody": {"required": True, "content": content},
            "responses": {status: {"description": text} for status, text in _ANSWERS.items()},
        }
        document["webhooks"][name] = {"post": operation}
