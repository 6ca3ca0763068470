"""Queues webhooks, in the transaction of the change that they tell of. `deliveries.py` sends them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import islice
from typing import Literal

import orjson
import sqlalchemy as sa

from app.jobs import queue
from app.model.events import JOB_EVENTS, JobEvent, JobEventData, ServiceEvent
from app.settings import Settings
from app.store import webhooks
from app.store.tables import EXAMPLES, new_id

_BATCH = 1000


class Events:
    """Puts events into the queue of each receiver, and makes those of jobs. Without receivers it sends no query."""

    def __init__(self, settings: Settings) -> None:
        self._receivers = [receiver.key for receiver in settings.webhook_receivers()]
        self._types = settings.webhook_types() if self._receivers else set()
        self.of_jobs = self.wants(JOB_EVENTS)

    def wants(self, types: Iterable[str]) -> bool:
        """Tell whether events of any of these types are sent."""
        return not self._types.isdisjoint(types)

    def job_ended(self, connection: sa.Connection, id: str) -> None:
        if self.of_jobs and id not in EXAMPLES:  # Those are made when Swagger UI first reads them.
            job = webhooks.job_facts(connection, id)
            data = JobEventData(**job | {"error": job["error"] and orjson.loads(job["error"])})
            event = {"type": f"job.{data.state}", "timestamp": datetime.now(UTC), "data": data}
            self.send(connection, [JobEvent.model_validate(event)])

    def cancel_job(self, connection: sa.Connection, id: str) -> None:
        """End a job unless it has ended."""
        if queue.cancel(connection, id):
            self.job_ended(connection, id)

    def deleting_jobs(self, connection: sa.Connection, owner: Literal["network_id", "routing_id"], id: str) -> None:
        """Tell of the jobs that go with a network or a routing which this transaction is about to delete."""
        for job_id in webhooks.unfinished_jobs(connection, owner, id) if self.of_jobs else ():
            self.cancel_job(connection, job_id)

    def send(self, connection: sa.Connection, events: Iterable[JobEvent | ServiceEvent]) -> None:
        """Queue those of some events that are wanted."""
        wanted = (event for event in events if event.type in self._types)
        while batch := {f"msg_{new_id()}": event.model_dump_json() for event in islice(wanted, _BATCH)}:
            for receiver in self._receivers:
                queue.enqueue_deliveries(connection, receiver, batch)
