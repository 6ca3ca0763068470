"""Routes for the workbooks that a planner starts from."""

from typing import Any

from fastapi import APIRouter, Response

from app.api.errors import documented
from app.api.routes.downloads import download
from app.formats.starters import workbooks
from app.formats.tables.xlsx_cells import MEDIA_TYPE

_WORKBOOK: dict[str, Any] = {
    "description": "The workbook.",
    "content": {MEDIA_TYPE: {"schema": {"type": "string", "format": "binary"}}},
}

router = APIRouter(tags=["Networks"], responses=documented(422) | {200: _WORKBOOK})


@router.get("/v1/sample.xlsx", response_class=Response)
def get_sample() -> Response:
    """Download an invented operator's sites, fibers and circuits, to try `POST /v1/networks/import` and all after."""
    return download(workbooks.sample(), MEDIA_TYPE, "sample", "xlsx")


@router.get("/v1/template.xlsx", response_class=Response)
def get_template() -> Response:
    """Download a workbook to fill in and import. Each header has a note that explains its column."""
    return download(workbooks.template(), MEDIA_TYPE, "template", "xlsx")
