"""The queries behind webhooks. A delivery is an entry in its receiver's queue, which is named by a hash."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, get_args

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from app.store.tables import jobs, revisions, routings, webhook_counts

# Entries in a database outlive any renaming of code.
TASK_NAME = "survroute.deliver"

Outcome = Literal["delivered", "retried", "dropped"]

_LAST_EVENT_S = "(SELECT extract(epoch FROM now() - max(at)) FROM procrastinate_events WHERE job_id = entry.id)"
_PENDING = "SELECT queue_name, count(*) FROM procrastinate_jobs WHERE queue_name = ANY(:receivers) GROUP BY 1"
_RECOVER = f"""
    UPDATE procrastinate_jobs entry SET status = 'todo', attempts = attempts + 1
    WHERE status = 'doing' AND task_name = '{TASK_NAME}' AND {_LAST_EVENT_S} > :seconds
"""
_FORGET = f"""
    DELETE FROM procrastinate_jobs entry
    WHERE status = 'todo' AND task_name = '{TASK_NAME}' AND {_LAST_EVENT_S} > :seconds
"""


class Tally(NamedTuple):
    receiver: str
    pending: int
    counts: dict[str, int]


def count(connection: sa.Connection, receiver: str, outcome: Outcome) -> None:
    first, more = insert(webhook_counts).values((receiver, outcome, 1)), {"count": webhook_counts.c["count"] + 1}
    connection.execute(first.on_conflict_do_update(constraint=webhook_counts.primary_key, set_=more))


def tallies(connection: sa.Connection, receivers: Sequence[str]) -> Iterator[Tally]:
    if receivers:
        pending = {row[0]: row[1] for row in connection.execute(sa.text(_PENDING), {"receivers": list(receivers)})}
        counts = {(name, outcome): n for name, outcome, n in connection.execute(sa.select(webhook_counts))}
        for name in receivers:
            yield Tally(name, pending.get(name, 0), {each: counts.get((name, each), 0) for each in get_args(Outcome)})


def recover(connection: sa.Connection, seconds: float) -> None:
    """Queue the deliveries again that began so long ago: their worker died, or could not record their end."""
    connection.execute(sa.text(_RECOVER), {"seconds": seconds})


def forget(connection: sa.Connection, seconds: float) -> None:
    """Delete the deliveries that no worker has touched for so long, as when their address has been removed."""
    connection.execute(sa.text(_FORGET), {"seconds": seconds})


def job_facts(connection: sa.Connection, id: str) -> dict[str, Any]:
    network_id = sa.func.coalesce(jobs.c.network_id, jobs.c.catalog_id).label("network_id")
    query = sa.select(jobs.c.id, jobs.c.problem, jobs.c.state, network_id, jobs.c.network_revision, jobs.c.error)
    return connection.execute(query.where(jobs.c.id == id)).one()._asdict()


def unfinished_jobs(connection: sa.Connection, owner: Literal["network_id", "routing_id"], id: str) -> Sequence[str]:
    """Return the unfinished jobs of a network or a routing, and hold off new ones with the locks of its deletion."""
    locked = revisions.c.network_id if owner == "network_id" else routings.c.id
    connection.execute(sa.select(locked).where(locked == id).with_for_update())
    return connection.scalars(sa.select(jobs.c.id).where(jobs.c[owner] == id, jobs.c.finished_at.is_(None))).all()
