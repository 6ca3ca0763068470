"""Routes for jobs."""

import operator
from functools import reduce
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.conditions import Conditions, etag
from app.api.errors import documented
from app.api.routes import examples
from app.api.routes.common import Page, Paging, PagingQuery, json_response, page_of, path_id
from app.api.routes.job_models import JOB_MODELS, JobSummary, as_json, summary
from app.api.routes.prefer import MINIMAL_MEANING, documented_header, preferences, read_job, wait_for
from app.api.service import CurrentService
from app.formats import catalog
from app.jobs.dispatch import as_stored
from app.jobs.inputs import catalog_key
from app.jobs.stored_results import request_of
from app.model.base import Id, Model
from app.problems.registry import PROBLEMS
from app.store import jobs
from app.store.tables import EXAMPLE

router = APIRouter(tags=["Jobs"], responses=documented(404, 422, 503))

JobId = Annotated[Id, path_id("A job.", EXAMPLE)]

_ANY_REQUEST: dict[str, Any] = {
    "description": "The body of a solve.",
    "content": {
        "application/json": {
            "schema": {
                "anyOf": [{"$ref": f"#/components/schemas/{p.request_type.__name__}"} for p in PROBLEMS.values()]
            }
        }
    },
}
_ANY_JOB: Any = reduce(operator.or_, JOB_MODELS.values())


class JobSearch(Paging):
    state: jobs.State | None = None
    """Only the jobs in this state."""
    problem: Id | None = None
    """Only the jobs of this problem, such as `disjoint-paths`."""
    network_id: Id | None = None
    """Only the jobs on this stored or catalog network."""
    routing_id: Id | None = None
    """Only the jobs on this stored routing."""


class RequestForm(Model):
    as_seen: bool = False
    """Add the `network_revision` that the job was solved on and, in `services`, the stored services as it saw them.
    Sending that body to the same problem asks the same question again, whatever has changed since."""


class ProblemSummary(Model):
    """One operation under `/v1/solve`."""

    name: str
    """As in its path, and in a job's `problem`."""
    title: str
    """What people call its result."""
    summary: str
    """What it does."""


@router.get("/v1/problems", response_model=Page[ProblemSummary])
def list_problems(paging: PagingQuery) -> dict[str, Any]:
    """List the problems, with titles for a list of jobs that people read."""
    found = [ProblemSummary(name=p.name, title=p.title, summary=p.summary) for p in PROBLEMS.values()]
    return page_of(found[paging.offset :][: paging.limit], len(found), paging)


@router.get("/v1/jobs", response_model=Page[JobSummary])
def list_jobs(service: CurrentService, search: Annotated[JobSearch, Query()]) -> Response:
    """List jobs without their results, the newest first."""
    filters = search.model_dump()
    if search.network_id is not None and (key := catalog_key(search.network_id)) is not None:
        filters |= {"network_id": None, "catalog_id": catalog.PREFIX + key}
    with service.database.connect() as connection:
        found, total = jobs.newest_first(connection, **filters)
    return json_response(orjson.dumps(page_of([summary(job) for job in found], total, search), option=orjson.OPT_UTC_Z))


@router.get(
    "/v1/jobs/{id}",
    response_model=_ANY_JOB,
    openapi_extra={
        "parameters": [documented_header("Prefer", f"`wait=N` waits up to N seconds for the end; {MINIMAL_MEANING}")]
    },
)
async def get_job(service: CurrentService, request: Request, id: JobId) -> Response:
    """Read a job: its progress while it runs, its result once it has succeeded."""

    def read() -> jobs.Job:
        examples.provide_job(service, id)
        return read_job(service, id, wishes.minimal)

    wishes = preferences(request)._replace(respond_async=False)
    job = await wait_for(service, request, await run_in_threadpool(read), wishes.deadline, wishes.minimal)
    headers = {**etag(job.tag + "-minimal" * wishes.minimal), "Vary": "Prefer", **wishes.applied}
    return json_response(as_json(job), headers=headers)


@router.get("/v1/jobs/{id}/request", response_class=Response, responses={200: _ANY_REQUEST})
def get_job_request(service: CurrentService, id: JobId, form: Annotated[RequestForm, Query()]) -> Response:
    """Read what a job was asked. Where that named an earlier `job_id`, it has that job's paths in its place."""
    examples.provide_job(service, id)
    job, body = service.jobs.read(id, result=False)
    if form.as_seen:
        body = as_stored(request_of(job, body, service.jobs.cited(job)).standing_alone())
    return json_response(body)


@router.post("/v1/jobs/{id}/cancel", response_model=_ANY_JOB, responses=documented(412))
def cancel_job(service: CurrentService, id: JobId, conditions: Conditions) -> Response:
    """Stop a queued or running job. A job that has ended is returned as it is."""
    examples.provide_job(service, id)
    with service.database.transaction() as connection:
        jobs.check(connection, id, conditions)
        service.events.cancel_job(connection, id)
        return json_response(as_json(jobs.read(connection, id)))


@router.delete("/v1/jobs/{id}", status_code=204, responses=documented(412))
def delete_job(service: CurrentService, id: JobId, conditions: Conditions) -> None:
    """Delete a job and its result, stopping it if need be."""
    examples.provide_job(service, id)
    with service.database.transaction() as connection:
        jobs.check(connection, id, conditions)
        service.events.cancel_job(connection, id)
        jobs.delete(connection, id)
