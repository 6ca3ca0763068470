"""Reads a network's stored services: all of them, or those that the log has changed. `changes.py` writes them."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from app.store.database import Database, Driver
from app.store.errors import no_such
from app.store.preconditions import tag_of
from app.store.tables import networks

Rank = tuple[int, int]
"""A service's place in the order of age: the change that added it, and its place among those added with it."""


class Head(NamedTuple):
    """Where a network stands."""

    position: int
    """Tells it from a deleted network of the same id."""
    revision: int
    number: int
    """The number of its last change in the log."""

    @property
    def tag(self) -> str:
        """The ETag of the list of services."""
        return tag_of(repr(tuple(self)).encode())


class Row(NamedTuple):
    """A service at some moment."""

    id: str
    rank: Rank
    body: bytes | None
    """None if it did not exist then."""


class Receipt(NamedTuple):
    """The record of a request that must take effect only once."""

    idempotency_key: str | None = None
    fingerprint: str | None = None
    job_id: str | None = None
    service_ids: Sequence[str] = ()


_HEAD = b"SELECT position, revision, last_change FROM networks WHERE id = $1"
_ALL = """
    SELECT networks.position, revision, last_change, services.id, added_in, place, body
    FROM networks LEFT JOIN services ON network_id = networks.id
    WHERE networks.id = %(id)s ORDER BY added_in, place
"""
_SINCE = """
    SELECT networks.position, revision, last_change, log.id, added_in, place, after
    FROM networks LEFT JOIN changed_services AS log ON network_id = networks.id AND number > %(since)s AND written
    WHERE networks.id = %(id)s ORDER BY number, log.position
"""
_BEFORE = """
    SELECT DISTINCT ON (id) id, added_in, place, before FROM changed_services
    WHERE network_id = %s AND number > %s AND number <= %s AND written ORDER BY id, number
"""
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
    query = sa.select(networks.c.position, networks.c.revision, networks.c.last_change).where(networks.c.id == id)
    if (row := connection.execute(query.with_for_update(key_share=True)).first()) is None:
        raise no_such("network", id)
    return Head(*row)


def read(connection: Driver, id: str, since: int | None = None) -> tuple[Head, list[Row]]:
    """Return a network's head and, as of the same moment, its services in their order.

    Given a change's number, return in their place all that the log has written since, in the order of the log.
    """
    query = _ALL if since is None else _SINCE
    if not (rows := connection.execute(query, {"id": id, "since": since}, binary=True).fetchall()):
        raise no_such("network", id)
    return Head(*rows[0][:3]), [Row(row[3], row[4:6], row[6]) for row in rows if row[3] is not None]


def earlier(connection: Driver, id: str, then: int, now: int) -> list[Row]:
    """Return the services that were written between two changes, as they were just after the first."""
    return [Row(row[0], row[1:3], row[3]) for row in connection.execute(_BEFORE, (id, then, now), binary=True)]


def receipts(connection: Driver, id: str, like: Receipt) -> list[Receipt]:
    """Return the receipts that have the same key or job."""
    return [Receipt(*row) for row in connection.execute(_RECEIPTS, (id, like.idempotency_key, like.job_id))]
