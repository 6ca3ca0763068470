"""Stored networks and their revisions."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from app.model.base import Model
from app.model.network import Network
from app.store.database import Database, page
from app.store.errors import ConflictError, NotFoundError, no_such
from app.store.preconditions import UNCONDITIONAL, Preconditions
from app.store.tables import EXAMPLES, jobs, networks, new_id, revisions, routings, services


class NetworkSummary(Model):
    """One revision of a network, without its contents."""

    id: str
    """As in `/v1/networks/{id}`, and in a solve's `network_id`."""
    revision: int
    """Its number, from 1. The `ETag` is this in quotes."""
    name: str | None
    """What people call it."""
    node_count: int
    """How many sites it has."""
    fiber_count: int
    """How many fibers it has."""
    demand_count: int
    """How many demands it has."""
    created_at: datetime
    """When this revision was stored."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""


class Located(NamedTuple):
    """A revision that exists, and the digest of its contents."""

    id: str
    revision: int
    digest: str


_SUMMARY = (revisions.c.network_id.label("id"), *(revisions.c[name] for name in list(NetworkSummary.model_fields)[1:]))
_NEWEST = b"SELECT revision, digest FROM revisions WHERE network_id = $1 ORDER BY revision DESC LIMIT 1"
_GIVEN = b"SELECT revision, digest FROM revisions WHERE network_id = $1 AND revision = $2"


def as_json(network: Network) -> bytes:
    """Write a network as it is stored and returned: without the fields that were not set, but always with demands."""
    whole = network.model_copy(update={"demands": network.demands})
    return whole.model_dump_json(exclude_unset=True, exclude_none=True).encode()


def create(
    connection: sa.Connection, network: Network, warnings: list[str], id: str | None = None
) -> NetworkSummary | None:
    """Store a completed network. Given an `id` that is taken, do nothing and return None."""
    id = id or new_id()
    added = insert(networks).values(id=id, revision=1).on_conflict_do_nothing().returning(networks.c.id)
    if connection.execute(added).first() is None:
        return None
    return add_revision(connection, id, 1, network, warnings)[0]


def check_base(id: str, newest: int, conditions: Preconditions) -> None:
    conditions.check(f"the newest revision of network {id!r} is {newest}", str(newest))


def digest_of(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()


def add_revision(
    connection: sa.Connection, id: str, revision: int, network: Network, warnings: list[str]
) -> tuple[NetworkSummary, str]:
    """Store the revision that a change has announced in the same transaction. Return it with its digest."""
    digest = digest_of(body := as_json(network))
    added = revisions.insert().values(
        network_id=id,
        revision=revision,
        name=network.name,
        node_count=len(network.nodes),
        fiber_count=len(network.fibers),
        demand_count=len(network.demands),
        warnings=warnings,
        digest=digest,
        body=body,
    )
    row = connection.execute(added.returning(*_SUMMARY)).one()
    return NetworkSummary.model_validate(row, from_attributes=True), digest


def locate(database: Database, id: str, revision: int | None) -> Located:
    """Find a revision, by default the newest. Every solve on a stored network waits for this."""
    if revision is None:
        row = database.first_row(b"newest_revision", _NEWEST, id)
    else:
        row = database.first_row(b"given_revision", _GIVEN, id, str(revision))
    if row is None:
        raise missing(id, revision)
    return Located(id, int(row[0]), row[1])


def missing(id: str, revision: int | None) -> NotFoundError:
    if revision is None:
        return no_such("network", id)
    return NotFoundError(f"there is no revision {revision} of network {id!r}", id)


def read(connection: sa.Connection, id: str, revision: int | None) -> tuple[NetworkSummary, bytes]:
    """Return a revision, by default the newest, with its JSON."""
    query = sa.select(*_SUMMARY, revisions.c.body).where(revisions.c.network_id == id)
    if revision is not None:
        query = query.where(revisions.c.revision == revision)
    row = connection.execute(query.order_by(revisions.c.revision.desc()).limit(1)).first()
    if row is None:
        raise missing(id, revision)
    return NetworkSummary.model_validate(row, from_attributes=True), row.body


def newest_first(connection: sa.Connection, limit: int, offset: int) -> tuple[Sequence[NetworkSummary], int]:
    newest = (revisions.c.network_id == networks.c.id) & (revisions.c.revision == networks.c.revision)
    query = sa.select(*_SUMMARY).join_from(networks, revisions, newest).where(networks.c.id.not_in(EXAMPLES))
    rows, total = page(connection, query.order_by(networks.c.position.desc()), limit, offset)
    return [NetworkSummary.model_validate(row, from_attributes=True) for row in rows], total


def delete(connection: sa.Connection, id: str, cascade: bool, conditions: Preconditions = UNCONDITIONAL) -> None:
    """Delete every revision, and the log. With `cascade` the services, routings and jobs go too."""
    newest = connection.scalar(sa.select(networks.c.revision).where(networks.c.id == id).with_for_update())
    if newest is None:
        raise no_such("network", id)
    # These locks hold off new routings and jobs, so that the counts stay true.
    connection.execute(sa.select(revisions.c.revision).where(revisions.c.network_id == id).with_for_update())
    if not cascade:
        tables = services, routings, jobs
        live, *counts = (connection.scalar(sa.select(sa.func.count()).where(t.c.network_id == id)) for t in tables)
        if live or any(counts):
            has = f"{live} service(s), " * bool(live) + f"{counts[0]} routing(s) and {counts[1]} job(s)"
            raise ConflictError(f"network {id!r} has {has}: ?cascade=true deletes them too")
    check_base(id, newest, conditions)
    connection.execute(networks.delete().where(networks.c.id == id))
