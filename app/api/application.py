"""Puts the routes together, with Swagger UI and the OpenAPI document."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.access import SWAGGER_FILES, Access, describe_access
from app.api.errors import ProblemDetail, handle_errors
from app.api.metrics import Metrics
from app.api.observed import Observed
from app.api.prefix import Prefixed
from app.api.protocol import describe_protocol
from app.api.queries import check_query
from app.api.representation import Representation
from app.api.restconf import Restconf, RestconfErrorReply
from app.api.routes import (
    audits,
    exports,
    health,
    history,
    imports,
    items,
    jobs,
    networks,
    routings,
    services,
    solve,
    standard_calls,
    starters,
    views,
)
from app.api.routes.page import add_page
from app.api.service import Service
from app.api.siblings import Relay
from app.api.webhooks import EVENT_MODELS, describe_webhooks
from app.formats.gnpy.service_file import GnpyServices
from app.formats.yang.path_compute_models import PathComputeReply, PathComputeRequest
from app.model.network import Network
from app.model.revising import NetworkPatch
from app.model.routing import Routing
from app.model.service import ServicePatch
from app.problems.registry import PROBLEMS

_DESCRIPTION = """
Survivable routing for optical and IP-over-WDM networks.

Every example runs as it stands. The id `example` names a small network, a service, a routing and a job that are made
on first use. A solve also takes `"network_id": "catalog:germany50"`, or any other key of the catalog, with nothing
stored.

If the service has API keys, enter one under Authorize.
"""
_TAGS = [
    {"name": "Solve", "description": "One operation for each problem. Each answers with a job."},
    {"name": "Networks", "description": "The fiber layer, in revisions, and the catalog of reference networks."},
    {"name": "Services", "description": "Live circuits, which are the one record of the spectrum in use."},
    {"name": "History", "description": "Who changed what in a network and its services, and how to undo it."},
    {"name": "Routings", "description": "Lightpaths over a network's fibers."},
    {"name": "Jobs", "description": "Solves, their progress and their results."},
    {"name": "Standard calls", "description": "Path requests as the IETF and GNPy write them."},
    {"name": "Operations"},
]


def create_app(service: Service | None, relay: Relay | None = None) -> FastAPI:
    """Build the application. Without a service it can only describe itself."""
    app: FastAPI = FastAPIOffline(
        title="survroute",
        version=version("survroute"),
        description=_DESCRIPTION.strip(),
        openapi_tags=_TAGS,
        redoc_url=None,
        dependencies=[Depends(check_query)],
        static_url=SWAGGER_FILES,
        generate_unique_id_function=lambda route: route.name,
        separate_input_output_schemas=False,
        # Swagger UI would otherwise ask a public validator for a badge.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True, "displayRequestDuration": True},
    )
    app.state.service = service
    handle_errors(app)
    if service is not None:
        receivers = [each.key for each in service.settings.webhook_receivers()]
        app.state.metrics = relay or Metrics(service.database, receivers)
        app.add_middleware(Representation)
        app.add_middleware(Access, service.settings)
        app.add_middleware(Observed, app.state.metrics)
        app.add_middleware(Restconf)
        app.add_middleware(Prefixed, service.settings.root_path)  # The last one added is the outermost.
    # Networks after what is below them: `/v1/networks/{id}` would take `catalog:x/routings` for an id.
    for module in (
        health,
        solve,
        standard_calls,
        services,
        history,
        routings,
        imports,
        starters,
        exports,
        audits,
        views,
        networks,
        jobs,
        items,
    ):
        app.include_router(module.router)
    add_page(app)
    _describe_bodies(app)
    return app


def _describe_bodies(app: FastAPI) -> None:
    """Add the schemas that FastAPI cannot see, because the routes parse their bodies and write errors themselves."""
    models: list[type[BaseModel]] = [ProblemDetail, Network, networks.NetworkUpdate, NetworkPatch, Routing]
    models += [
        services.NewServices,
        ServicePatch,
        GnpyServices,
        PathComputeRequest,
        PathComputeReply,
        RestconfErrorReply,
    ]
    models += EVENT_MODELS
    models += [problem.request_type for problem in PROBLEMS.values()]
    describe = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is not None:
            return app.openapi_schema
        document = describe()
        _, ours = models_json_schema([(m, "validation") for m in models], ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] = dict(sorted((document["components"]["schemas"] | ours["$defs"]).items()))
        describe_access(document)
        describe_protocol(document)
        describe_webhooks(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
