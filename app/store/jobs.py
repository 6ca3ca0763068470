"""Jobs as clients see them. A job's row is its one public state; the queue only says whose turn it is."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from operator import attrgetter
from typing import Literal, cast

import psycopg
import sqlalchemy as sa

from app.store.database import Driver, driver_of, page
from app.store.errors import NotFoundError, no_such
from app.store.preconditions import UNCONDITIONAL, Preconditions, tag_of
from app.store.tables import EXAMPLES, jobs

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]

_QUEUE_LOCK = 0x7375_7276_0009


class QueueFullError(Exception):
    """The queue takes no more jobs for now."""


@dataclass(slots=True)
class Job:
    """A job. `progress`, `error` and `result` are JSON."""

    id: str
    problem: str
    state: State
    network_id: str | None
    network_revision: int | None
    catalog_id: str | None
    routing_id: str | None
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    progress: bytes | None = None
    error: bytes | None = None
    result: bytes | None = None
    fingerprint: str | None = None
    spent_s: float = 0.0
    change_number: int | None = None

    @property
    def ended(self) -> bool:
        return self.finished_at is not None

    @property
    def tag(self) -> str:
        """It needs no result, which never changes once the job has ended."""
        times = [time and time.timestamp() for time in (self.created_at, self.started_at, self.finished_at)]
        return tag_of(repr([self.id, self.state, self.progress, times]).encode())


_NAMES = [field.name for field in fields(Job)]
_WHOLE = sa.select(*(jobs.c[name] for name in _NAMES))
_BRIEF = sa.select(*(jobs.c[name] for name in _NAMES if name != "result"))
_FIELDS_OF = attrgetter(*_NAMES)
_INSERT = f"""
    INSERT INTO jobs ({", ".join(_NAMES)}, request, idempotency_key) VALUES ({", ".join(["%s"] * (len(_NAMES) + 2))})
    ON CONFLICT DO NOTHING
""".strip()


def add(connection: Driver, job: Job, request: bytes, idempotency_key: str | None) -> bool:
    """Record a job. Return false, and do nothing, if its id or key is taken."""
    try:
        return connection.execute(_INSERT, [*_FIELDS_OF(job), request, idempotency_key]).rowcount == 1
    except psycopg.errors.ForeignKeyViolation:
        raise NotFoundError("the network or routing was deleted during the solve", job.network_id or "") from None


def check_room(connection: sa.Connection, most: int) -> None:
    """Raise if the job that this transaction has added is one too many. The lock makes the bound hold across APIs."""
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_QUEUE_LOCK)))
    queued = sa.select(sa.func.count()).where(jobs.c.finished_at.is_(None), jobs.c.state == "queued")
    if connection.execute(queued).scalar_one() > most:
        raise QueueFullError(f"the limit of {most:,} queued jobs (SURVROUTE_MAX_QUEUED_JOBS) is reached")


def has_key(connection: sa.Connection, idempotency_key: str) -> bool:
    return connection.scalar(sa.select(jobs.c.id).where(jobs.c.idempotency_key == idempotency_key)) is not None


def read(connection: sa.Connection, id: str, *, result: bool = True) -> Job:
    """A result is read in binary: as text it would come in hexadecimal, at twice the size."""
    columns = ", ".join(name if result or name != "result" else "NULL" for name in _NAMES)
    row = driver_of(connection).execute(f"SELECT {columns} FROM jobs WHERE id = %s", [id], binary=True).fetchone()
    if row is None:
        raise no_such("job", id)
    return Job(*row)


def check(connection: sa.Connection, id: str, conditions: Preconditions) -> None:
    """Check the conditions for a change, and keep them true until the transaction ends."""
    if conditions != UNCONDITIONAL:
        connection.execute(sa.select(jobs.c.id).where(jobs.c.id == id).with_for_update())
        conditions.check_tag(f"job {id!r}", read(connection, id, result=False).tag)


def with_key(connection: sa.Connection, idempotency_key: str) -> Job | None:
    row = connection.execute(_WHOLE.where(jobs.c.idempotency_key == idempotency_key)).first()
    return None if row is None else Job(**row._asdict())


def request_of(connection: sa.Connection, id: str) -> bytes:
    """Return the JSON of the request as it was sent. The job has the ids and the revision that it resolved to."""
    if (request := connection.scalar(sa.select(jobs.c.request).where(jobs.c.id == id))) is None:
        raise no_such("job", id)
    return cast(bytes, request)


def newest_first(connection: sa.Connection, limit: int, offset: int, **equal: str | None) -> tuple[Sequence[Job], int]:
    """List the jobs whose columns have the given values, without their results."""
    query = _BRIEF.where(jobs.c.id.not_in(EXAMPLES))
    query = query.filter_by(**{name: value for name, value in equal.items() if value is not None})
    rows, total = page(connection, query.order_by(jobs.c.position.desc()), limit, offset)
    return [Job(**row._asdict()) for row in rows], total


def cancel(connection: sa.Connection, id: str) -> int | None:
    """End a job that has not ended, and return its entry in the queue."""
    unfinished = jobs.update().where(jobs.c.id == id, jobs.c.finished_at.is_(None))
    cancelled = unfinished.values(state="cancelled", finished_at=sa.func.now())
    return cast(int | None, connection.scalar(cancelled.returning(jobs.c.queue_id)))


def delete(connection: sa.Connection, id: str) -> None:
    if connection.execute(jobs.delete().where(jobs.c.id == id)).rowcount == 0:
        raise no_such("job", id)
