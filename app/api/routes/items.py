"""The route that reads a result in pages."""

from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Query, Response
from fastapi.exceptions import RequestValidationError

from app.api.errors import documented
from app.api.routes import examples
from app.api.routes.common import Page, Paging, json_response, page_of
from app.api.routes.jobs import JobId
from app.api.service import CurrentService
from app.jobs.result_lists import statuses_by_list
from app.model.base import Id
from app.model.faults import listing

router = APIRouter(tags=["Jobs"], responses=documented(404, 422, 503))


class ItemSearch(Paging):
    list: Id | None = None
    """The result's field to page through, such as `failures`. By default `demands`, or else its first list."""
    status: Id | None = None
    """Only the items with this `status`, such as `infeasible` or `blocked`; in a what-if, with this `fate`."""


class ItemPage(Page[Any]):
    """A stretch of one list of a job's result. The items are as the result has them, and in its order."""

    list: str
    """The result's field that the items are from."""
    statuses: dict[str, int]
    """How many items of the whole list have each status. Empty where they have none."""
    lists: dict[str, int]
    """The length of each of the result's lists."""
    rest: dict[str, Any]
    """The result's fields that are no lists."""


def _require(parameter: str, value: str | None, owner: str, choices: list[str]) -> None:
    if value not in (None, *choices):
        message = f"{owner} has no {parameter} {value!r}" + (f", only {listing(choices, 20)}" if choices else "")
        raise RequestValidationError([{"type": "value_error", "loc": ("query", parameter), "msg": message}])


@router.get(
    "/v1/jobs/{id}/items",
    response_model=ItemPage,
    responses={409: documented(409)[409] | {"description": "The job has no result."}},
)
def list_items(service: CurrentService, id: JobId, search: Annotated[ItemSearch, Query()]) -> Response:
    """Read a large result in pages, or only its items of one status.

    Solve and poll with `Prefer: return=minimal`, and the whole result is never sent.
    """
    examples.provide_job(service, id)
    result = service.result_lists.of(id)
    statuses = statuses_by_list(result.problem)
    name = search.list or next(iter(statuses))
    _require("list", name, f"a {result.problem} result", list(statuses))
    _require("status", search.status, f"the list {name!r}", statuses[name])
    found = [item.json for item in result.lists[name] if search.status in (None, item.status)]
    page = page_of(list(map(orjson.Fragment, found[search.offset :][: search.limit])), len(found), search)
    page |= {"list": name, "statuses": result.counts(name)}
    page["lists"] = {field: len(items) for field, items in result.lists.items()}
    page["rest"] = {field: orjson.Fragment(value) for field, value in result.rest.items()}
    return json_response(orjson.dumps(page))
