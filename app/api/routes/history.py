"""Routes for the log of a network's changes."""

from datetime import UTC
from typing import Annotated, Any

import orjson
import sqlalchemy as sa
from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from app.api.conditions import Conditions
from app.api.errors import documented
from app.api.idempotency import Idempotent
from app.api.routes import examples
from app.api.routes.common import KeyName, Page, Paging, json_response, page_of, path_id, verbatim
from app.api.routes.services import conflict, stored_network
from app.api.service import CurrentService
from app.inventory.change_log import Author, Made
from app.inventory.reservations import warnings_of
from app.model.base import Id, Text
from app.model.history import Change, Noted
from app.store import changes, services
from app.store.changes import Entry
from app.store.tables import HISTORY_EXAMPLE

router = APIRouter(
    prefix="/v1/networks/{id:network}/changes",
    tags=["History"],
    responses=documented(404, 422, 503) | conflict("It is a catalog network, which never changes."),
)

_NetworkId = Annotated[Id, path_id("A stored network.", HISTORY_EXAMPLE)]
_EXAMPLES: dict[str, Any] = {str(examples.EXAMPLE_CHANGE): {"value": examples.EXAMPLE_CHANGE}}
_Number = Annotated[int, Path(description="The change's number.", ge=1, le=10**15, openapi_examples=_EXAMPLES)]


class ChangeSearch(Paging):
    service: Id | None = None
    """Only the changes that reached this service, even if it has been deleted. Each then shows that service alone."""
    by: Text | None = None
    """Only the changes that were made with an API key of this name."""


class UndoQuery(Noted):
    dry_run: bool = False
    """Store nothing, and answer with the change that the undo would be."""


class Undone(Change):
    """The change that undoes an earlier one."""

    warnings: list[str] = Field(examples=[[]])
    """The services that are `at-risk` or `broken` again."""


def _fields(entry: Entry) -> dict[str, Any]:
    """Return the fields of a `Change`, without parsing the documents in it."""
    return {
        "number": entry.number,
        "at": entry.at and entry.at.astimezone(UTC),
        "by": entry.author,
        "note": entry.note,
        "kind": entry.kind,
        "revision": entry.revision,
        "job_id": entry.job_id,
        "undoes": entry.undoes,
        "network": verbatim(entry.network),
        "service_count": entry.service_count,
        "services": [{"id": s.id, "before": verbatim(s.before), "after": verbatim(s.after)} for s in entry.services],
    }


def _undone(made: Made) -> dict[str, Any]:
    return _fields(made.entry) | {"warnings": warnings_of(made.circuits)}


def _answer(fields: dict[str, Any], status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return json_response(orjson.dumps(fields, option=orjson.OPT_UTC_Z), status, headers)


@router.get("", response_model=Page[Change])
def list_changes(service: CurrentService, id: _NetworkId, search: Annotated[ChangeSearch, Query()]) -> Response:
    """List the changes to a network and its services, the newest first.

    A network that was stored by a release without this log has only the changes since the upgrade.
    """
    stored_network(service, id)
    services.head(service.database, id)
    with service.database.connect() as connection:
        found, total = changes.newest_first(connection, id, search.limit, search.offset, search.service, search.by)
    return _answer(page_of(list(map(_fields, found)), total, search))


@router.get("/{number}", response_model=Change)
def get_change(service: CurrentService, id: _NetworkId, number: _Number) -> Response:
    """Read one change, with every service that it reached."""
    stored_network(service, id)
    with service.database.connect() as connection:
        return _answer(_fields(changes.read(connection, id, number)))


@router.post(
    "/{number}/undo",
    status_code=201,
    response_model=Undone,
    responses={200: {"model": Undone, "description": "A dry run: nothing was stored."}}
    | documented(412)
    | conflict("`errors` names what has changed since, or is in the way. Nothing was changed."),
)
def undo_change(
    service: CurrentService,
    id: _NetworkId,
    number: _Number,
    query: Annotated[UndoQuery, Query()],
    conditions: Conditions,
    attempt: Idempotent,
    by: KeyName,
) -> Response:
    """Put back what a change altered, as a new change: all of it or nothing.

    Later changes stay. The undo is refused if they have altered the same service, or the same field of the network. It
    is refused too if it would do a service new harm, such as a slot that is now held or a fiber that is now gone.
    `If-Match` takes the `ETag` of the list of services.
    """
    stored_network(service, id)
    examples.provide_undoable(service, id, number)
    answers: list[Response] = []

    def record(connection: sa.Connection, made: Made) -> None:
        location = {"Location": f"/v1/networks/{id}/changes/{made.entry.number}"}
        answers.append(attempt.record(connection, _answer(_undone(made), 201, location), id))

    def undo() -> Response:
        made = service.undo(id, number, Author(by, query.note), conditions, query.dry_run, record)
        return answers[-1] if answers else _answer(_undone(made))

    return undo() if query.dry_run else attempt.once(undo)
