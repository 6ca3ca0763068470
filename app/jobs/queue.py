"""Puts jobs into Procrastinate's queue and takes them out, in the transaction that changes their rows."""

import sqlalchemy as sa
from procrastinate import App, SyncPsycopgConnector

from app.store import attempts, jobs
from app.store.database import driver_of

# Entries in a database outlive any renaming of code.
TASK_NAME = "survroute.solve"

# Never opened: each call brings its own connection.
_queue = App(connector=SyncPsycopgConnector())


def enqueue(connection: sa.Connection, job_id: str) -> None:
    entry = _queue.configure_task(TASK_NAME, connection=driver_of(connection)).defer(job_id=job_id)
    attempts.link(connection, job_id, entry)


def cancel(connection: sa.Connection, job_id: str) -> None:
    """End a job unless it has ended. A worker that runs it learns of this from the job's row."""
    if (entry := jobs.cancel(connection, job_id)) is not None:
        _queue.job_manager.cancel_job_by_id(entry, delete_job=True, connection=driver_of(connection))
