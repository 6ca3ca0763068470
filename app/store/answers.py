"""The first answer to each request that stored a network or a routing under an `Idempotency-Key`."""

from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from app.store.tables import answers


class KeyTakenError(Exception):
    """Another transaction has committed an answer under the key."""


class Answer(NamedTuple):
    fingerprint: str
    headers: dict[str, str]
    body: bytes


def read(connection: sa.Connection, operation: str, key: str) -> Answer | None:
    query = sa.select(*(answers.c[name] for name in Answer._fields)).filter_by(operation=operation, idempotency_key=key)
    row = connection.execute(query).first()
    return None if row is None else Answer(*row)


def add(
    connection: sa.Connection, operation: str, key: str, answer: Answer, network_id: str, routing_id: str | None
) -> None:
    """Record an answer, which goes with its network or routing. A twin that is yet to commit is waited for."""
    added = insert(answers).values(
        operation=operation, idempotency_key=key, network_id=network_id, routing_id=routing_id, **answer._asdict()
    )
    if connection.execute(added.on_conflict_do_nothing().returning(answers.c.operation)).first() is None:
        raise KeyTakenError
