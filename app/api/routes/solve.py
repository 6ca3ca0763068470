"""One typed route for each problem in the registry."""

import time
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.admission import too_busy
from app.api.bodies import documented_body, parse, received
from app.api.errors import documented
from app.api.idempotency import idempotency_key
from app.api.routes import examples
from app.api.routes.common import json_response
from app.api.routes.job_models import JOB_MODELS, as_json
from app.api.routes.prefer import MINIMAL_MEANING, documented_header, preferences, wait_for
from app.api.service import Service, service_of
from app.problems.base import Problem
from app.problems.registry import PROBLEMS
from app.store.jobs import Job, QueueFullError

router = APIRouter(tags=["Solve"], responses=documented(404, 413, 422, 429, 503))

_HEADERS = [
    documented_header(
        "Prefer",
        f"`wait=N` holds the answer up to N seconds for a queued job; `respond-async` queues; {MINIMAL_MEANING}",
    ),
    documented_header("Idempotency-Key", "Repeating the request with the same key returns the first job."),
]


def _submit(service: Service, problem: Problem[Any, Any], body: bytes, always_queue: bool, key: str | None) -> Job:
    began = time.monotonic()
    request = parse(problem.request_type, body, service.limits)
    examples.provide_network(service, request.network_id)
    for id in problem.stored_routings(request):
        examples.provide_routing(service, id)
    try:
        return service.dispatcher.submit(
            problem,
            request,
            always_queue=always_queue,
            idempotency_key=key,
            provide_job=partial(examples.provide_job, service),
            began=began,
        )
    except QueueFullError as error:
        raise too_busy(str(error)) from None


async def _admit(request: Request, problem: Problem[Any, Any], always_queue: bool, key: str | None) -> Job:
    service = service_of(request)
    async with received(request) as body:
        submit = partial(_submit, service, problem, body.data, always_queue, key)
        if body.large:  # It has waited for its turn already.
            return await run_in_threadpool(submit)
        if service.solves.full and key is not None:
            async with service.small_lane.turn():
                if await run_in_threadpool(service.dispatcher.knows, key):
                    return await run_in_threadpool(submit)
        return await service.in_solve_thread(submit)


def _add_route(problem: Problem[Any, Any]) -> None:
    async def solve(request: Request) -> Response:
        service, wishes, key = service_of(request), preferences(request), idempotency_key(request)
        job = await _admit(request, problem, wishes.respond_async, key)
        job = request.scope["job"] = await wait_for(service, request, job, wishes.deadline, wishes.minimal)
        if job.ended:
            return json_response(as_json(job), 200, wishes.applied)
        return json_response(as_json(job), 202, {"Location": f"/v1/jobs/{job.id}", **wishes.applied})

    model = JOB_MODELS[problem.name]
    responses: dict[int | str, dict[str, Any]] = {
        202: {"model": model, "description": "The job is queued or running. Follow `Location`."}
    }
    if problem.spell_out is not None:
        responses[409] = documented(409)[409] | {"description": "The job in `job_id` has no result."}
    router.add_api_route(
        f"/v1/solve/{problem.name}",
        solve,
        methods=["POST"],
        name="solve_" + problem.name.replace("-", "_"),
        summary=problem.summary,
        description=problem.description,
        response_model=model,
        response_description="The job has ended.",
        responses=responses,
        openapi_extra={"parameters": _HEADERS, **documented_body(problem.request_type, problem.examples)},
    )


for _problem in PROBLEMS.values():
    _add_route(_problem)
