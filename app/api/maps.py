"""Routes that draw networks and results."""

from typing import Annotated

from fastapi import APIRouter, Response

from app.api import examples
from app.api.common import RevisionQuery, json_response, path_id
from app.api.errors import documented
from app.api.service import CurrentService
from app.formats.pictures.layout import Layout, layout
from app.model.base import Id
from app.store.tables import EXAMPLE

router = APIRouter(responses=documented(404, 422, 503))

_AnyNetworkId = Annotated[Id, path_id("A stored network, or `catalog:` and a key.", EXAMPLE, "catalog:germany50")]


@router.get("/v1/networks/{id:network}/layout", tags=["Networks"], response_model=Layout)
def get_layout(service: CurrentService, id: _AnyNetworkId, query: RevisionQuery) -> Response:
    """Get a place for every site, to draw the network by: its geography, or else a stable layout of its fibers."""
    examples.provide_network(service, id)
    return json_response(layout(service.inputs.network(id, query.revision).layers).model_dump_json().encode())
