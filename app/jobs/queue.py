"""Puts jobs and webhooks into Procrastinate's queue and takes jobs out, in the caller's transaction."""

from collections.abc import Mapping

import sqlalchemy as sa
from procrastinate import App, SyncPsycopgConnector
from procrastinate.types import JSONDict

from app.store import attempts, jobs, webhooks
from app.store.database import driver_of

# Entries in a database outlive any renaming of code.
TASK_NAME = "survroute.solve"
SOLVES = "default"

# Never opened: each call brings its own connection.
_queue = App(connector=SyncPsycopgConnector())


def enqueue(connection: sa.Connection, job_id: str) -> None:
    entry = _queue.configure_task(TASK_NAME, queue=SOLVES, connection=driver_of(connection)).defer(job_id=job_id)
    attempts.link(connection, job_id, entry)


def enqueue_deliveries(connection: sa.Connection, receiver: str, bodies: Mapping[str, str]) -> None:
    """Queue webhooks by their ids. All queues share one index, in which the low priority puts them behind solves."""
    task = _queue.configure_task(webhooks.TASK_NAME, queue=receiver, priority=-1, connection=driver_of(connection))
    entries: list[JSONDict] = [{"id": id, "body": body} for id, body in bodies.items()]
    task.batch_defer(*entries)


def cancel(connection: sa.Connection, job_id: str) -> bool:
    """End a job, or return false if it has ended. A worker that runs it learns of this from the job's row.

    `Events.cancel_job` also tells the receivers of webhooks.
    """
    if (entry := jobs.cancel(connection, job_id)) is not None:
        _queue.job_manager.cancel_job_by_id(entry, delete_job=True, connection=driver_of(connection))
    return entry is not None
