"""What the metrics read from the jobs' rows: the queue, and the solves of workers, which have no port to ask."""

from typing import NamedTuple

import sqlalchemy as sa

from app.store.tables import jobs

# A row gets its position before it commits, so it can turn up behind rows that were seen already.
_LATE_POSITIONS = 10_000


class Queue(NamedTuple):
    queued: int
    running: int
    oldest_queued_s: float


class EndedJob(NamedTuple):
    problem: str
    state: str
    seconds: float | None
    """Of the last attempt. None for a job that was cancelled while it waited."""


def queue(connection: sa.Connection) -> Queue:
    waits = jobs.c.state == "queued"
    query = sa.select(
        sa.func.count().filter(waits),
        sa.func.count().filter(~waits),
        sa.func.extract("epoch", sa.func.now() - sa.func.min(jobs.c.created_at).filter(waits)),
    )
    queued, running, age = connection.execute(query.where(jobs.c.finished_at.is_(None))).one()
    return Queue(queued, running, max(0.0, float(age or 0)))


class Endings:
    """Follows the jobs that go through the queue, by index, however many old ones there are. For one thread."""

    def __init__(self) -> None:
        self._floor: int | None = None
        self._unfinished: list[int] = []
        self._told: set[int] = set()

    def since_last(self, connection: sa.Connection) -> list[EndedJob]:
        """Return the jobs that have ended since the last call and still exist. The first call returns none."""
        next_floor = (connection.scalar(sa.select(sa.func.max(jobs.c.position))) or 0) - _LATE_POSITIONS
        if self._floor is None:
            floor = next_floor
            watched = sa.or_(jobs.c.position > floor, jobs.c.finished_at.is_(None))
        else:
            floor = self._floor
            unfinished = sa.literal(self._unfinished, sa.ARRAY(sa.BigInteger))
            watched = sa.or_(jobs.c.position > floor, jobs.c.position == sa.any_(unfinished))
        query = sa.select(jobs.c.position, jobs.c.problem, jobs.c.state, jobs.c.started_at, jobs.c.finished_at)
        rows = connection.execute(query.where(jobs.c.queue_id.is_not(None), watched)).all()
        ended = [row for row in rows if row.finished_at is not None]
        news = [] if self._floor is None else [row for row in ended if row.position not in self._told]
        self._floor = max(floor, next_floor)
        self._unfinished = [row.position for row in rows if row.finished_at is None]
        self._told = {row.position for row in ended if row.position > self._floor}
        return [
            EndedJob(row.problem, row.state, row.started_at and (row.finished_at - row.started_at).total_seconds())
            for row in news
        ]
