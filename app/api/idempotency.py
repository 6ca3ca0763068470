"""`Idempotency-Key`. Solves and services keep theirs with the job or the receipt; other requests keep their answer."""

import hashlib
from collections.abc import Callable
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import Depends, Header, Request, Response
from fastapi.exceptions import RequestValidationError

from app.api.service import service_of
from app.model.faults import Fault, InvalidInputError
from app.store import answers
from app.store.answers import Answer

KEY_MEANING = "Your own name for this request, of up to 256 characters. Repeating both stores nothing more."
_MAX_KEY_LENGTH = 256


def idempotency_key(request: Request) -> str | None:
    key = request.headers.get("idempotency-key")
    if key is not None and len(key) > _MAX_KEY_LENGTH:
        message = f"it may have {_MAX_KEY_LENGTH} characters at most"
        raise RequestValidationError([{"type": "too_long", "loc": ("header", "Idempotency-Key"), "msg": message}])
    return key or None


class Attempt:
    """A POST that answers 201, and that takes effect once however often it is sent with its key."""

    def __init__(self, request: Request) -> None:
        self._database, self._key = service_of(request).database, idempotency_key(request)
        self._operation: str = request.scope["route"].name
        self._target = [request.path_params, sorted(request.query_params.multi_items())]
        self._fingerprint = ""

    def once(self, work: Callable[[], Response], content: Callable[[], Any] = tuple) -> Response:
        """Return the first answer, or else do the work, which must call `record`. `content` stands for the body."""
        if self._key is None:
            return work()
        self._fingerprint = hashlib.sha256(ascii([self._target, content()]).encode()).hexdigest()
        while (first := self._first(self._key)) is None:
            try:
                return work()
            except answers.KeyTakenError:
                continue
            except Exception:
                # A twin may have got in first, and made this one's `If-Match` stale.
                if (first := self._first(self._key)) is None:
                    raise
                break
        return Response(first.body, 201, first.headers)

    def record(
        self, connection: sa.Connection, response: Response, network_id: str, routing_id: str | None = None
    ) -> Response:
        """Keep the answer, in the transaction that stores what it tells of."""
        if self._key is not None:
            answer = Answer(self._fingerprint, dict(response.headers), bytes(response.body))
            answers.add(connection, self._operation, self._key, answer, network_id, routing_id)
        return response

    def _first(self, key: str) -> Answer | None:
        with self._database.connect() as connection:
            first = answers.read(connection, self._operation, key)
        if first is not None and first.fingerprint != self._fingerprint:
            raise InvalidInputError(Fault("", f"the Idempotency-Key {key!r} was used for another request", key))
        return first


async def _attempt(
    request: Request, documented: Annotated[str | None, Header(alias="Idempotency-Key", description=KEY_MEANING)] = None
) -> Attempt:
    return Attempt(request)


Idempotent = Annotated[Attempt, Depends(_attempt)]
