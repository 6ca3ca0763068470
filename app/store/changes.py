"""The log of a network's changes. Appending an entry is the only way in which its stored services change."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import psycopg
import sqlalchemy as sa

from app.model.history import ChangeKind
from app.store.database import Driver, page
from app.store.errors import NotFoundError, no_such
from app.store.services import Head, Receipt
from app.store.tables import changed_services, changes


class ChangedService(NamedTuple):
    """What a change did to one service. The documents are JSON with its state, and None where it did not exist."""

    id: str
    written: bool
    added_in: int
    place: int
    before: bytes | None
    after: bytes | None


class Entry(NamedTuple):
    """One change, as the table `changes` has it. It gets its number and its time when it is appended."""

    kind: ChangeKind
    revision: int
    author: str | None
    note: str | None
    job_id: str | None
    undoes: int | None
    network: bytes | None
    service_count: int
    number: int | None = None
    at: datetime | None = None
    services: Sequence[ChangedService] = ()


# It is one statement, so the log and the rows always agree, and a process that freezes holds no lock.
_APPEND = """
    WITH raised AS (
        UPDATE networks SET last_change = last_change + 1, revision = %(revision)s
        WHERE id = %(network_id)s AND (position, last_change) = (%(position)s, %(seen)s)
        RETURNING id AS network_id, last_change AS number
    ), given AS (
        SELECT * FROM raised, unnest(
            %(id)s::text[], %(written)s::boolean[], %(added_in)s::bigint[], %(place)s::integer[],
            %(before)b::bytea[], %(after)b::bytea[], %(bodies)b::bytea[]
        ) WITH ORDINALITY AS given (id, written, added_in, place, before, after, body, position)
    ), logged AS (
        INSERT INTO changed_services (network_id, number, position, id, written, added_in, place, before, after)
        SELECT network_id, number, position, id, written, added_in, place, before, after FROM given
    ), stored AS (
        INSERT INTO services (network_id, id, added_in, place, body)
        SELECT network_id, id, added_in, place, body FROM given WHERE body IS NOT NULL
        ON CONFLICT (network_id, id) DO UPDATE SET body = excluded.body
    ), {deleted} noted AS (
        INSERT INTO receipts (network_id, idempotency_key, fingerprint, job_id, service_ids)
        SELECT network_id, %(idempotency_key)s, %(fingerprint)s, %(job_id)s, %(service_ids)s::text[]
        FROM raised WHERE %(once)s
    )
    INSERT INTO changes (network_id, number, at, author, note, kind, revision, job_id, undoes, network, service_count)
    SELECT network_id, number, clock_timestamp(), %(author)s, %(note)s, %(kind)s, %(revision)s, %(job_id)s, %(undoes)s,
        %(network)b, %(service_count)s
    FROM raised RETURNING number, at
"""
_DELETED = """
    deleted AS (
        DELETE FROM services WHERE network_id = %(network_id)s AND id = ANY(%(gone)s::text[]) AND EXISTS (TABLE raised)
    ),
"""
_STATEMENTS = {False: _APPEND.format(deleted=""), True: _APPEND.format(deleted=_DELETED)}
_ENTRIES = sa.select(*(changes.c[name] for name in Entry._fields[:-1]))


def append(
    connection: Driver, id: str, seen: Head, entry: Entry, bodies: Sequence[bytes | None], receipt: Receipt | None
) -> Entry | None:
    """Log a change and make it in the rows. Return None, and do nothing, if the network has changed since `seen`.

    `bodies` has the new row of each of the entry's services, or None where it gets none.
    """
    gone = [service.id for service in entry.services if service.after is None]
    values = (receipt or Receipt())._asdict() | entry._asdict()
    values["service_ids"] = [service.id for service in entry.services if service.written]
    values |= {name: [service[i] for service in entry.services] for i, name in enumerate(ChangedService._fields)}
    values |= {"network_id": id, "position": seen.position, "seen": seen.number, "once": receipt is not None}
    values |= {"bodies": list(bodies), "gone": gone}
    try:
        appended = connection.execute(_STATEMENTS[bool(gone)], values).fetchone()
    except psycopg.errors.ForeignKeyViolation:
        raise no_such("job", entry.job_id or "", "/job_id") from None
    return None if appended is None else entry._replace(number=appended[0], at=appended[1])


def read(connection: sa.Connection, id: str, number: int) -> Entry:
    if not (rows := connection.execute(_ENTRIES.filter_by(network_id=id, number=number)).all()):
        raise NotFoundError(f"there is no change {number} of network {id!r}", id)
    return _with_services(connection, id, [Entry(*rows[0])], None)[0]


def newest_first(
    connection: sa.Connection, id: str, limit: int, offset: int, service: str | None, author: str | None
) -> tuple[list[Entry], int]:
    """List a network's changes. Given a service, list those that reached it, each with that service alone."""
    query = _ENTRIES.filter_by(network_id=id)
    if author is not None:
        query = query.filter_by(author=author)
    if service is not None:
        reached = sa.select(changed_services.c.number).filter_by(network_id=id, id=service)
        query = query.where(changes.c.number.in_(reached))
    rows, total = page(connection, query.order_by(changes.c.number.desc()), limit, offset)
    return _with_services(connection, id, [Entry(*row) for row in rows], service), total


def _with_services(connection: sa.Connection, id: str, entries: list[Entry], only: str | None) -> list[Entry]:
    columns = changed_services.c
    query = sa.select(columns.number, *(columns[name] for name in ChangedService._fields)).filter_by(network_id=id)
    query = query.where(columns.number.in_([entry.number for entry in entries if entry.service_count]))
    if only is not None:
        query = query.filter_by(id=only)
    found: dict[int | None, list[ChangedService]] = defaultdict(list)
    for number, *fields in connection.execute(query.order_by(columns.number, columns.position)):
        found[number].append(ChangedService(*fields))
    return [entry._replace(services=found[entry.number]) for entry in entries]


def last_writes(connection: sa.Connection, id: str, since: int) -> dict[str, int]:
    """Return, for each service that has been written after a change, the number of the last change that did so."""
    columns = changed_services.c
    query = sa.select(columns.id, sa.func.max(columns.number)).filter_by(network_id=id, written=True)
    return dict(connection.execute(query.where(columns.number > since).group_by(columns.id)).tuples().all())
