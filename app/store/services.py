"""Stored services. Every change raises the version on the network's row, and is made only if that has not moved."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import psycopg
import sqlalchemy as sa

from app.model.service import LiveService
from app.store.database import Database, Driver
from app.store.errors import no_such
from app.store.preconditions import tag_of
from app.store.tables import networks

DELETIONS_KEPT = 10_000
"""For so many versions a deleted service keeps an empty row, from which other processes learn of it."""


class Head(NamedTuple):
    """Where a network stands."""

    position: int
    """Tells it from a deleted network of the same id."""
    revision: int
    version: int

    @property
    def tag(self) -> str:
        """That of the list of services."""
        return tag_of(repr(tuple(self)).encode())


class Row(NamedTuple):
    id: str
    added_in: int
    body: bytes | None
    """None for a deleted service."""


class Receipt(NamedTuple):
    """The record of a request that must take effect only once."""

    idempotency_key: str | None = None
    fingerprint: str | None = None
    job_id: str | None = None
    service_ids: Sequence[str] = ()


_HEAD = b"SELECT position, revision, services_version FROM networks WHERE id = $1"
_CHANGES = """
    SELECT position, revision, services_version, services.id, added_in, body
    FROM networks LEFT JOIN services ON network_id = networks.id AND changed_in > %s
    WHERE networks.id = %s ORDER BY added_in, place
"""
# One statement, so the row's lock is never held while a client thinks, or is frozen.
_WRITE = """
    WITH raised AS (
        UPDATE networks SET services_version = services_version + 1
        WHERE id = %(network)s AND (position, revision, services_version) = (%(position)s, %(revision)s, %(version)s)
        RETURNING id, services_version AS version
    ), written AS (
        INSERT INTO services AS old (network_id, id, added_in, place, changed_in, body)
        SELECT raised.id, new.id, version, place, version, body
        FROM raised, unnest(%(ids)s::text[], %(bodies)b::bytea[]) WITH ORDINALITY AS new (id, body, place)
        ON CONFLICT (network_id, id) DO UPDATE SET
            changed_in = excluded.changed_in,
            body = excluded.body,
            added_in = CASE WHEN old.body IS NULL THEN excluded.added_in ELSE old.added_in END,
            place = CASE WHEN old.body IS NULL THEN excluded.place ELSE old.place END
    ), noted AS (
        INSERT INTO receipts (network_id, idempotency_key, fingerprint, job_id, service_ids)
        SELECT id, %(idempotency_key)s, %(fingerprint)s, %(job_id)s, %(ids)s::text[] FROM raised WHERE %(once)s
    )
    SELECT FROM raised
"""
_FORGET = "DELETE FROM services WHERE network_id = %s AND body IS NULL AND changed_in <= %s"
_RECEIPTS = """
    SELECT idempotency_key, fingerprint, job_id, service_ids FROM receipts
    WHERE (network_id = %s AND idempotency_key = %s) OR job_id = %s
"""


def head(database: Database, id: str) -> Head:
    if (row := database.first_row(b"services_head", _HEAD, id)) is None:
        raise no_such("network", id)
    return Head(*map(int, row))


def lock(connection: sa.Connection, id: str) -> Head:
    """Hold off other changes to a network and its services, but not new jobs, until the transaction ends."""
    query = sa.select(networks.c.position, networks.c.revision, networks.c.services_version).where(networks.c.id == id)
    if (row := connection.execute(query.with_for_update(key_share=True)).first()) is None:
        raise no_such("network", id)
    return Head(*row)


def changes(connection: Driver, id: str, since: int) -> tuple[Head, list[Row]]:
    """Return, as of one moment, a network's head and the services changed after a version, in their order."""
    if not (rows := connection.execute(_CHANGES, (since, id), binary=True).fetchall()):
        raise no_such("network", id)
    return Head(*rows[0][:3]), [Row(*row[3:]) for row in rows if row[3] is not None]


def write(
    connection: Driver, id: str, seen: Head, services: Mapping[str, LiveService | None], receipt: Receipt | None = None
) -> bool:
    """Store or, for None, delete services as the next version. Return false, and do nothing, if `seen` is outdated."""
    bodies = [service and service.model_dump_json().encode() for service in services.values()]
    values = {"network": id, "ids": list(services), "bodies": bodies, "once": receipt is not None}
    if None in bodies:
        connection.execute(_FORGET, (id, seen.version - DELETIONS_KEPT))
    try:
        return connection.execute(_WRITE, values | seen._asdict() | (receipt or Receipt())._asdict()).rowcount == 1
    except psycopg.errors.ForeignKeyViolation:
        raise no_such("job", (receipt and receipt.job_id) or "", "/job_id") from None


def receipts(connection: Driver, id: str, like: Receipt) -> list[Receipt]:
    """Return the receipts that have the same key or job."""
    return [Receipt(*row) for row in connection.execute(_RECEIPTS, (id, like.idempotency_key, like.job_id))]
