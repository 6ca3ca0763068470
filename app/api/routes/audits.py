"""The route for the audit of a network and its services."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from app.api.errors import documented
from app.api.routes import examples
from app.api.routes.common import NetworkId, json_response
from app.api.routes.documents import MEDIA_TYPES, TableChoice, bad_query, document, narrowed, rows_for
from app.api.routes.downloads import documented_file
from app.api.service import CurrentService, Service
from app.circuits.snapshot import Snapshot
from app.inventory.audit.findings import UnknownCustomerError, examine
from app.inventory.audit.view import view
from app.jobs.inputs import catalog_key
from app.model.base import Text
from app.model.view import View
from app.reports.documents.report import Report

router = APIRouter(tags=["Services"], responses=documented(404, 422, 503))


class AuditChoice(TableChoice):
    format: Literal["json", "csv", "xlsx", "html"] = "json"
    """`json` is a view with all its rows. The others are made from it, as a job's reports are; `csv` has the
    services unless `table` says otherwise."""
    customer: Text | None = None
    """Only this customer's services and demands, and nothing about any other. By default, or if empty, everyone's."""


def _audit(service: Service, id: str, query: AuditChoice) -> Response:
    snapshot, revision = Snapshot({}), None
    if catalog_key(id) is None:
        examples.provide_network(service, id)
        _, revision, _, snapshot = service.replicas.cite(id, None)
    layers = service.inputs.network(id, revision).layers
    try:
        findings = examine(snapshot, layers, query.customer or None)
    except UnknownCustomerError as error:
        raise bad_query("customer", str(error)) from None
    shown = view(findings, rows_for(query.format, query.table))
    if query.format == "json":
        return json_response(narrowed(shown, query.table).model_dump_json().encode())
    if query.format == "csv":
        shown.tables.sort(key=lambda table: table.id != "services")
    network = layers.network.name or id
    report = Report(shown, findings.drawn_on(), network, revision, datetime.now(UTC))
    return document(report, query.format, f"{network[:40]} audit {(query.customer or '')[:40]}", query.table)


@router.get(
    "/v1/networks/{id:network}/audit",
    response_model=View,
    responses={200: documented_file(*MEDIA_TYPES.values()) | {"description": "The audit."}},
)
async def audit_network(service: CurrentService, id: NetworkId, query: Annotated[AuditChoice, Query()]) -> Response:
    """Audit the stored services: diversity, availability against targets, the worst single failures, and load.

    The tables are `customers`, `services`, `availability`, `failures`, `load` and `waiting`. No job is stored.
    """
    async with service.report_lane.turn():
        return await run_in_threadpool(_audit, service, id, query)
