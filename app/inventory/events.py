"""The webhooks about circuits, which are read off the entries of the log."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

import orjson

from app.model.events import ServiceEvent, ServiceEventData, ServiceEventType
from app.store.changes import Entry
from app.store.services import Head, Row


def events_of(network_id: str, entry: Entry) -> Iterator[ServiceEvent]:
    """Yield what an entry tells of the circuits that it wrote, and of those that got another state by it."""
    assert entry.number is not None
    assert entry.at is not None
    common = _place(network_id, entry.revision, entry.number)
    common |= {"change_number": entry.number, "by": entry.author, "note": entry.note}
    for service in entry.services:
        before, after = (orjson.loads(document or b"{}") for document in (service.before, service.after))
        types: list[ServiceEventType] = []
        if service.written:
            types.append("service.replaced" if before and after else "service.added" if after else "service.deleted")
        if before and after and before["state"] != after["state"]:
            types.append("service.state_changed")
        facts = {"state_before": before.get("state"), "state": after.get("state"), "finding": after.get("finding")}
        data = ServiceEventData(id=service.id, customer=(after or before).get("customer"), **common, **facts)
        yield from (ServiceEvent(type=type, timestamp=entry.at.astimezone(UTC), data=data) for type in types)


def events_of_deletion(
    network_id: str, head: Head, rows: Sequence[Row], by: str | None, note: str | None
) -> Iterator[ServiceEvent]:
    """Yield an event for each circuit of a network that is about to be deleted, and its log with it."""
    common = _place(network_id, head.revision, head.number + 1) | dict.fromkeys(("state_before", "state", "finding"))
    for row in rows:
        customer = orjson.loads(row.body or b"{}").get("customer")
        data = ServiceEventData(id=row.id, customer=customer, by=by, note=note, **common)
        yield ServiceEvent(type="service.deleted", timestamp=datetime.now(UTC), data=data)


def _place(network_id: str, revision: int, number: int) -> dict[str, Any]:
    # The number alone would be lower than what receivers have been sent of a network that is older than its log.
    return {"network_id": network_id, "network_revision": revision, "sequence": revision + number}
