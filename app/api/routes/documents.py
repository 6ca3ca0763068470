"""What the routes that hand a view over as a file have in common."""

import sys

from fastapi import Response
from fastapi.exceptions import RequestValidationError

from app.api.routes.downloads import download
from app.formats.tables import xlsx_cells
from app.model.base import Id, Model
from app.model.view import View, ViewChoice
from app.reports.documents import csv_table, page, workbook
from app.reports.documents.report import Report

MEDIA_TYPES = {"csv": "text/csv", "xlsx": xlsx_cells.MEDIA_TYPE, "html": "text/html"}
_WRITERS = {"csv": csv_table.write, "xlsx": workbook.write, "html": page.write}
_SUMMARY = "summary"


class TableChoice(Model):
    table: Id | None = None
    """The `id` of the one table of the view to give, or `summary` for none. By default all, and in `csv` the first."""


def bad_query(parameter: str, message: str) -> RequestValidationError:
    return RequestValidationError([{"type": "value_error", "loc": ("query", parameter), "msg": message}])


def rows_for(format: str, table: str | None, demand: str | None = None) -> ViewChoice:
    """Choose all the rows that a format holds, which may be more than a request for a view can ask for."""
    limit = page.MOST_ROWS if format == "html" else sys.maxsize
    return ViewChoice(table=table, demand=demand).model_copy(update={"limit": limit})


def narrowed(view: View, table: str | None) -> View:
    ids = [*(one.id for one in view.tables), _SUMMARY]
    if table not in (None, *ids):
        raise bad_query("table", f"there is no table {table!r}, or it has no rows; there are {', '.join(ids)}")
    return view.model_copy(update={"tables": [one for one in view.tables if table in (None, one.id)]})


def document(report: Report, format: str, name: str, table: str | None) -> Response:
    body = _WRITERS[format](report._replace(view=narrowed(report.view, table)))
    headers = {"Content-Security-Policy": page.POLICY} if format == "html" else {}
    return download(body, MEDIA_TYPES[format], f"{name} {table or ''}", format, headers)
