"""A worker's hold on a job. A job can run twice, so each write is on condition that the hold is still good."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import orjson
import sqlalchemy as sa

from app.store import routings
from app.store.routings import NewRouting
from app.store.tables import jobs, revisions

_entries = sa.table("procrastinate_jobs", sa.column("id"), sa.column("status"))


class Attempt(NamedTuple):
    job_id: str
    number: int
    tries: int
    """How many attempts count against the job, this one included."""


class Outcome(NamedTuple):
    """The JSON of a result or of an error, and any routing that is to be stored with the result."""

    result: bytes | None = None
    error: bytes | None = None
    new_routing: NewRouting | None = None

    @classmethod
    def failure(cls, code: str, detail: str) -> "Outcome":
        return cls(error=orjson.dumps({"code": code, "detail": detail}))


def claim(connection: sa.Connection, job_id: str) -> Attempt | None:
    """Take a job over, unless it has ended or is gone."""
    claimed = (
        jobs.update()
        .where(jobs.c.id == job_id, jobs.c.finished_at.is_(None))
        .values(state="running", attempt=jobs.c.attempt + 1, tries=jobs.c.tries + 1)
        .values(started_at=sa.func.now(), seen_at=sa.func.now(), progress=b'{"done":0.0,"best":null,"bound":null}')
    )
    row = connection.execute(claimed.returning(jobs.c.attempt, jobs.c.tries)).first()
    return None if row is None else Attempt(job_id, *row)


def _write(connection: sa.Connection, attempt: Attempt, **values: Any) -> bool:
    held = jobs.update().where(jobs.c.id == attempt.job_id, jobs.c.state == "running", jobs.c.attempt == attempt.number)
    return connection.execute(held.values(**values)).rowcount == 1


def report(connection: sa.Connection, attempt: Attempt, progress: bytes | None) -> bool:
    """Record that the attempt is alive. Return false if the job was cancelled, deleted or taken over."""
    return _write(connection, attempt, seen_at=sa.func.now(), progress=progress or jobs.c.progress)


def finish(connection: sa.Connection, attempt: Attempt, outcome: Outcome) -> bool:
    """End the job. Only one attempt can, so a new routing is stored once."""
    state = "succeeded" if outcome.error is None else "failed"
    ending = {"state": state, "finished_at": sa.func.now(), "result": outcome.result, "error": outcome.error}
    if (new := outcome.new_routing) is None:
        return _write(connection, attempt, progress=None, **ending)
    # The revision is locked before the job, as when a network is deleted. The other order could deadlock.
    solved = sa.select(revisions.c.network_id, revisions.c.revision).join(jobs).where(jobs.c.id == attempt.job_id)
    row = connection.execute(solved.with_for_update(read=True, key_share=True, of=revisions)).first()
    if row is None or not _write(connection, attempt, progress=None, **ending):
        return False
    routings.create(connection, row.network_id, row.revision, new.routing, new.id)
    return True


def hand_back(connection: sa.Connection, attempt: Attempt) -> bool:
    """Give a job up through no fault of its own."""
    return _write(connection, attempt, state="queued", tries=jobs.c.tries - 1, started_at=None, progress=None)


def _idle(silence_s: float) -> sa.ColumnElement[bool]:
    return (jobs.c.state == "queued") | (jobs.c.seen_at < sa.func.now() - timedelta(seconds=silence_s))


def revoke(connection: sa.Connection, queue_id: int, silence_s: float) -> bool:
    """End the hold of a worker whose heartbeat has stopped. Return false if it still reports on the job.

    After an outage the reports resume at once, but the heartbeat may wait seconds for a connection.
    """
    unfinished = (jobs.c.queue_id == queue_id) & jobs.c.finished_at.is_(None)
    if connection.scalar(sa.select(_idle(silence_s)).where(unfinished).with_for_update()) is False:
        return False
    connection.execute(jobs.update().where(unfinished).values(state="queued", started_at=None, progress=None))
    return True


def link(connection: sa.Connection, job_id: str, queue_id: int) -> None:
    connection.execute(jobs.update().where(jobs.c.id == job_id).values(queue_id=queue_id))


def stranded(connection: sa.Connection, silence_s: float) -> Sequence[str]:
    """Return the unfinished jobs that nobody works on and that the queue has forgotten.

    A frozen worker causes that when it wakes and closes an entry that is no longer its own.
    """
    entry = sa.exists().where(_entries.c.id == jobs.c.queue_id, sa.text("status IN ('todo', 'doing')"))
    query = sa.select(jobs.c.id).where(jobs.c.finished_at.is_(None), _idle(silence_s), ~entry)
    return connection.scalars(query.with_for_update(of=jobs, skip_locked=True)).all()


def may_sweep(connection: sa.Connection) -> bool:
    """Take, for this transaction, the lock that lets one worker at a time recover jobs."""
    return bool(connection.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(0x7375_7276_0002))))
