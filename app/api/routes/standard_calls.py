"""Routes that take path requests in a standard's own form: the IETF's RPC, and GNPy's service file."""

import json
import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

import orjson
from fastapi import APIRouter, HTTPException, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api import restconf
from app.api.admission import too_busy
from app.api.bodies import decode_body, documented_body, received
from app.api.errors import documented, problem
from app.api.routes import examples
from app.api.routes.common import Revision, json_response, path_id
from app.api.routes.prefer import documented_header, preferences, wait_for
from app.api.service import service_of
from app.formats.gnpy.service_file import GnpyServices, ServiceFile
from app.formats.gnpy.service_request import Naming
from app.formats.yang.path_compute import PathComputation, instance_path
from app.formats.yang.path_compute_models import MODULE, PathComputeRequest
from app.graph.layers import Layers
from app.model.base import Id
from app.model.faults import Fault, InvalidInputError
from app.model.strict_json import validated
from app.model.suggestions import suggesting
from app.paths.wishes import Answer
from app.standard_calls import solves as wish_solves
from app.standard_calls.call import StandardCall
from app.store.jobs import QueueFullError
from app.store.tables import EXAMPLE

router = APIRouter(tags=["Standard calls"])

Call = TypeVar("Call", PathComputation, ServiceFile)
AnyNetworkId = Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE)]

_RPC = "/v1/networks/{id:network}/restconf/operations/ietf-te:tunnels-path-compute"
_TIME_LIMIT_S = 60
_HAND_OVER_S = 3  # For a worker to return what it has at the limit.
_PREFER = [documented_header("Prefer", f"`wait=N` is the call's time limit in seconds, by default {_TIME_LIMIT_S}.")]
_MAX_LISTED = 20
_NOTICES = {
    "Requests-Without-Routes": "were left out under `partial`",
    "Requests-Relaxed": "are less diverse than their relaxable vectors ask",
    "Requests-With-Hops-Dropped": "do not pass all their `LOOSE` hops",
    "Requests-Unsynchronized": "lost their vectors, with which GNPy might not follow their routes",
    "Requests-Not-Pinned": "have a fiber whose id names no span, and for which GNPy may take another way",
}
_PAIR = {
    MODULE + "path-request": [
        {"request-id": id, "source": {"node-id": "A"}, "destination": {"node-id": "C"}, "return-srlgs": True}
        for id in (1, 2)
    ],
    MODULE + "synchronization": [{"svec": {"relaxable": False, "disjointness": "link srlg", "request-id": [1, 2]}}],
}
_LIGHT = {"technology": "flexi-grid", "trx_type": "Voyager", "spacing": 50e9, "path_bandwidth": 100e9}
_SERVICE = {
    "source": "trx A",
    "destination": "trx C",
    "bidirectional": False,
    "path-constraints": {"te-bandwidth": _LIGHT},
}
_SVEC = {"relaxable": False, "disjointness": "node link", "request-id-number": ["working", "protection"]}
_SERVICES = {
    "path-request": [{"request-id": id, **_SERVICE} for id in ("working", "protection")],
    "synchronization": [{"synchronization-id": "1", "svec": _SVEC}],
}


class GnpyOptions(Naming, Revision):
    partial: bool = False
    """Leave out the requests that have no route, and their vectors, rather than answer 409."""
    synchronization: Literal["keep", "drop"] = "keep"
    """`keep` keeps each vector with which GNPy follows the routes. With `drop` it has no routes to search through."""


async def _answered(
    request: Request, id: str, revision: int | None, read: Callable[[dict[str, Any], Layers], Call]
) -> tuple[Call, list[Answer]]:
    service = service_of(request)

    def start(body: bytes, deadline: float) -> tuple[Call, StandardCall]:
        examples.provide_network(service, id)
        found = service.inputs.network(id, revision)
        with suggesting(found.layers.network):
            call = read(decode_body(body, service.limits), found.layers)
        service.limits.check("demands", len(call.wishes), f"the call, with {len(call.wishes):,} requests,")
        solves = wish_solves.answer(found.layers, call.wishes, call.vectors)
        return call, StandardCall(service.dispatcher, service.database, found, solves, deadline)

    async with received(request) as body:
        deadline = time.monotonic() + (preferences(request).wait_s or _TIME_LIMIT_S)
        call, running = await service.in_solve_thread(partial(start, body.data, deadline))
    try:
        job = await service.in_solve_thread(running.advance)
        while job is not None:
            job = await wait_for(service, request, job, deadline + _HAND_OVER_S)
            job = await service.in_solve_thread(partial(running.advance, job))
    except QueueFullError as error:
        raise too_busy(str(error)) from None
    return call, running.answers


def _check_media_types(request: Request) -> None:
    sent = request.headers.get("content-type", restconf.MEDIA_TYPE).partition(";")[0].strip().lower()
    if sent not in (restconf.MEDIA_TYPE, "application/json"):
        raise HTTPException(415, f"send the input with the Content-Type {restconf.MEDIA_TYPE} or application/json")
    accepted = (request.headers.get("accept") or "*").lower()
    if "json" not in accepted and "*" not in accepted:
        raise HTTPException(406, f"the output is {restconf.MEDIA_TYPE}, which the Accept header does not allow")


def _restconf_fault(data: Any, fault: Fault) -> tuple[str, str, str]:
    tag, detail = "malformed-message" if data is None else "invalid-value", fault.detail
    if detail.endswith(" is unknown"):
        tag, detail = "unknown-element", f"{detail}, or not supported"
    elif detail.endswith(" is missing"):
        tag = "missing-element"
    return tag, detail, "" if data is None else instance_path(data, fault.pointer)


@router.api_route(_RPC, methods=["GET", "HEAD", "PUT", "PATCH", "DELETE", "OPTIONS"], include_in_schema=False)
async def only_post(request: Request) -> Response:
    """The routes of a network would take the rest of the path for a part of a catalog key."""
    return problem(405, f"this path takes POST, not {request.method}", headers={"Allow": "POST"})


@router.post(
    _RPC,
    response_class=Response,
    responses={
        200: {
            "description": "Each request's paths, or why it has none.",
            "content": {restconf.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/PathComputeReply"}}},
        },
        **restconf.documented(
            {
                400: "The input is not valid, or not supported. Each error names its node.",
                401: "An API key is needed.",
                403: "The key is read-only, or the request comes from a foreign host or web page.",
                "4XX": "No such network (404), another media type (406, 415), too large (413) or too busy (429).",
                503: "The service is not ready. Try again after `Retry-After` seconds.",
            }
        ),
    },
    openapi_extra={
        "parameters": _PREFER,
        **documented_body(
            PathComputeRequest,
            {"Two paths that share no SRLG": {"ietf-te:input": {"path-compute-info": _PAIR}}},
            restconf.MEDIA_TYPE,
        ),
    },
)
async def tunnels_path_compute(request: Request, id: AnyNetworkId) -> Response:
    """The path computation RPC of draft-ietf-teas-yang-path-computation-26. A leaf that is not listed is refused."""
    _check_media_types(request)
    sent = None

    def read(data: dict[str, Any], layers: Layers) -> PathComputation:
        nonlocal sent
        sent = data
        return PathComputation(validated(PathComputeRequest, data, service_of(request).limits), layers)

    try:
        call, answers = await _answered(request, id, None, read)
    except InvalidInputError as error:
        return restconf.refused(400, (_restconf_fault(sent, fault) for fault in error.faults))
    return Response(orjson.dumps(await run_in_threadpool(call.reply, answers)), media_type=restconf.MEDIA_TYPE)


@router.post(
    "/v1/networks/{id:network}/gnpy/services",
    response_class=Response,
    responses={
        200: {
            "description": "The same file, with each request's route as strict hops.",
            "content": {"application/json": {"schema": {"type": "object"}}},
            "headers": {
                name: {
                    "description": f'How many requests {what}, and the first ids: `2; ["a", "b"]`. Absent if none.',
                    "schema": {"type": "string"},
                }
                for name, what in _NOTICES.items()
            },
        },
        **documented(404, 413, 422, 429, 503),
        409: documented(409)[409] | {"description": "Some requests have no route. `errors` has each, with the reason."},
    },
    openapi_extra={"parameters": _PREFER, **documented_body(GnpyServices, {"A protected service": _SERVICES})},
)
async def route_gnpy_services(request: Request, id: AnyNetworkId, query: Annotated[GnpyOptions, Query()]) -> Response:
    """Fill a GNPy service file with routes that keep to its hops, its synchronization vectors and the SRLGs."""
    limits = service_of(request).limits
    file, answers = await _answered(request, id, query.revision, partial(ServiceFile, naming=query, limits=limits))
    unrouted = file.unrouted(answers)
    if unrouted and not query.partial:
        detail = f"{len(unrouted)} of {len(answers)} requests got no route; ?partial=true leaves them out"
        return problem(409, detail, [asdict(fault) for fault in unrouted])
    filled = await run_in_threadpool(file.fill, answers, keep_vectors=query.synchronization == "keep")
    listed = zip(_NOTICES, [[str(fault.id) for fault in unrouted], *filled[1:]], strict=True)
    return json_response(
        filled.body, 200, {name: f"{len(ids)}; {json.dumps(ids[:_MAX_LISTED])}" for name, ids in listed if ids}
    )
