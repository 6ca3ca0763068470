"""Queues webhooks, in the transaction of the change that they tell of. `deliveries.py` sends them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from itertools import islice

import orjson
import sqlalchemy as sa

from app.jobs import queue
from app.model.events import (
    JOB_EVENTS,
    SERVICE_EVENTS,
    JobEvent,
    JobEventData,
    ServiceEvent,
    ServiceEventData,
    ServiceEventType,
)
from app.model.service import LiveService
from app.settings import Settings
from app.spectrum.register import Former, Register
from app.store import services, webhooks
from app.store.services import Head
from app.store.tables import EXAMPLES, new_id

_BATCH = 1000


class Events:
    """Without receivers it sends no query."""

    def __init__(self, settings: Settings) -> None:
        self._receivers = [receiver.key for receiver in settings.webhook_receivers()]
        self._types = settings.webhook_types() if self._receivers else set()
        self.of_jobs = not self._types.isdisjoint(JOB_EVENTS)
        self.of_services = not self._types.isdisjoint(SERVICE_EVENTS)

    def job_ended(self, connection: sa.Connection, id: str) -> None:
        if self.of_jobs and id not in EXAMPLES:  # Those are made when Swagger UI first reads them.
            job = webhooks.job_facts(connection, id)
            data = JobEventData(**job | {"error": job["error"] and orjson.loads(job["error"])})
            event = {"type": f"job.{data.state}", "timestamp": datetime.now(UTC), "data": data}
            self._queue(connection, [JobEvent.model_validate(event)])

    def cancel_job(self, connection: sa.Connection, id: str) -> None:
        """End a job unless it has ended."""
        if queue.cancel(connection, id):
            self.job_ended(connection, id)

    def services_changed(
        self,
        connection: sa.Connection,
        network_id: str,
        head: Head,
        register: Register,
        former: Mapping[str, Former],
        written: Collection[str],
    ) -> None:
        """Tell of the services that were `written`, and of those in `former` that now have another state."""

        def events() -> Iterator[ServiceEvent]:
            for id in dict.fromkeys([*written, *former]):
                old, before = former.get(id, (None, None))
                new = register.services.get(id)
                state, finding = (None, None) if new is None else register.state(id)
                types: list[ServiceEventType] = []
                if id in written:
                    types.append("service.replaced" if old and new else "service.added" if new else "service.deleted")
                if old and new and state != before:
                    types.append("service.state_changed")
                if service := new or old:
                    facts = {"state_before": before, "state": state, "finding": finding}
                    yield from (_service_event(type, network_id, head, service, facts) for type in types)

        self._queue(connection, events())

    def deleting_network(self, connection: sa.Connection, id: str) -> None:
        """Tell of the jobs and services that go with a network which this transaction is about to delete."""
        if not self._types:
            return
        head = services.lock(connection, id)
        for job_id in webhooks.unfinished_jobs(connection, "network_id", id):
            self.cancel_job(connection, job_id)
        if "service.deleted" in self._types:
            last, facts = head._replace(version=head.version + 1), dict.fromkeys(("state_before", "state", "finding"))
            found = map(LiveService.model_validate_json, webhooks.service_bodies(connection, id))
            self._queue(connection, (_service_event("service.deleted", id, last, each, facts) for each in found))

    def deleting_routing(self, connection: sa.Connection, id: str) -> None:
        """Tell of the jobs that go with a routing which this transaction is about to delete."""
        for job_id in webhooks.unfinished_jobs(connection, "routing_id", id) if self.of_jobs else ():
            self.cancel_job(connection, job_id)

    def _queue(self, connection: sa.Connection, events: Iterable[JobEvent | ServiceEvent]) -> None:
        wanted = (event for event in events if event.type in self._types)
        while batch := {f"msg_{new_id()}": event.model_dump_json() for event in islice(wanted, _BATCH)}:
            for receiver in self._receivers:
                queue.enqueue_deliveries(connection, receiver, batch)


def _service_event(
    type: ServiceEventType, network_id: str, head: Head, service: LiveService, facts: Mapping[str, str | None]
) -> ServiceEvent:
    place = {"network_id": network_id, "network_revision": head.revision, "sequence": head.revision + head.version}
    data = ServiceEventData.model_validate({"id": service.id, "customer": service.customer, **place, **facts})
    return ServiceEvent(type=type, timestamp=datetime.now(UTC), data=data)
