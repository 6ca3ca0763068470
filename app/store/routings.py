"""Stored routings. They never change."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from app.model.base import Model
from app.model.faults import Fault, InvalidInputError
from app.model.routing import Routing
from app.store.database import Database, page
from app.store.errors import ConflictError, no_such
from app.store.networks import Located, missing
from app.store.preconditions import UNCONDITIONAL, Preconditions, tag_of
from app.store.tables import jobs, networks, new_id, routings


class RoutingSummary(Model):
    """A stored routing, without its lightpaths."""

    id: str
    """As in `/v1/routings/{id}`, and in a solve's `routing_id`."""
    network_id: str
    """The network whose fibers carry it."""
    network_revision: int
    """The revision that its routes were checked against and filled in on."""
    name: str | None
    """What people call it."""
    lightpath_count: int
    """How many lightpaths it has."""
    created_at: datetime
    """When it was stored."""


class NewRouting(NamedTuple):
    """A routing that a solve has made, with the id under which its result names it."""

    id: str
    routing: Routing


_SUMMARY = tuple(routings.c[name] for name in RoutingSummary.model_fields)
_LOCATE = b"""
    SELECT routings.network_id, revision, digest FROM routings LEFT JOIN LATERAL (
        SELECT revision, digest FROM revisions
        WHERE network_id = routings.network_id AND revision = coalesce($2::integer, revision)
        ORDER BY revision DESC LIMIT 1
    ) AS found ON true WHERE id = $1
"""


def as_json(routing: Routing) -> bytes:
    return routing.model_dump_json(exclude_none=True).encode()


def tag(id: str, created_at: datetime) -> str:
    return tag_of(f"{id} {created_at.timestamp()}".encode())


def list_tag(connection: sa.Connection, network_id: str) -> str:
    """Return a tag that changes whenever a network gains or loses a routing."""
    state = sa.select(sa.func.count(), sa.func.sum(routings.c.position)).where(routings.c.network_id == network_id)
    return tag_of(f"{network_id} {tuple(connection.execute(state).one())}".encode())


def check_list(connection: sa.Connection, network_id: str, conditions: Preconditions) -> None:
    """Check the conditions for a new routing, which name the list or the network's revision, and keep them true."""
    if conditions != UNCONDITIONAL:
        newest = sa.select(networks.c.revision).where(networks.c.id == network_id).with_for_update(key_share=True)
        if (revision := connection.scalar(newest)) is None:
            raise no_such("network", network_id)
        conditions.check_tag("the list of routings", list_tag(connection, network_id), str(revision))


def create(
    connection: sa.Connection, network_id: str, revision: int, routing: Routing, id: str | None = None
) -> RoutingSummary:
    """Store a completed routing. Given an `id` that is taken, return what is there."""
    id = id or new_id()
    added = insert(routings).values(
        id=id,
        network_id=network_id,
        network_revision=revision,
        name=routing.name,
        lightpath_count=len(routing.lightpaths),
        body=as_json(routing),
    )
    try:
        row = connection.execute(added.on_conflict_do_nothing().returning(*_SUMMARY)).first()
    except sa.exc.IntegrityError:  # The network has just been deleted.
        raise no_such("network", network_id) from None
    return read(connection, id)[0] if row is None else RoutingSummary.model_validate(row, from_attributes=True)


def locate(database: Database, id: str, network_id: str | None, revision: int | None, pointer: str) -> Located:
    """Find a revision, by default the newest, of a routing's network, which must be `network_id` if that is given."""
    row = database.first_row(b"routing_revision", _LOCATE, id, None if revision is None else str(revision))
    if row is None:
        raise no_such("routing", id, pointer)
    if network_id not in (None, row[0]):
        detail = f"routing {id!r} belongs to network {row[0]!r}, not to {network_id!r}"
        raise InvalidInputError(Fault(pointer, detail, id))
    if not row[1]:
        raise missing(row[0], revision)
    return Located(row[0], int(row[1]), row[2])


def read(connection: sa.Connection, id: str) -> tuple[RoutingSummary, bytes]:
    row = connection.execute(sa.select(*_SUMMARY, routings.c.body).where(routings.c.id == id)).first()
    if row is None:
        raise no_such("routing", id)
    return RoutingSummary.model_validate(row, from_attributes=True), row.body


def newest_first(
    connection: sa.Connection, network_id: str, limit: int, offset: int
) -> tuple[Sequence[RoutingSummary], int]:
    query = sa.select(*_SUMMARY).where(routings.c.network_id == network_id).order_by(routings.c.position.desc())
    rows, total = page(connection, query, limit, offset)
    return [RoutingSummary.model_validate(row, from_attributes=True) for row in rows], total


def delete(connection: sa.Connection, id: str, cascade: bool, conditions: Preconditions = UNCONDITIONAL) -> None:
    created_at = connection.scalar(sa.select(routings.c.created_at).where(routings.c.id == id).with_for_update())
    if created_at is None:
        raise no_such("routing", id)
    if not cascade and (count := connection.scalar(sa.select(sa.func.count()).where(jobs.c.routing_id == id))):
        raise ConflictError(f"routing {id!r} has {count} job(s): ?cascade=true deletes them too")
    conditions.check_tag(f"routing {id!r}", tag(id, created_at))
    connection.execute(routings.delete().where(routings.c.id == id))
