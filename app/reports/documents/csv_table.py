"""One table of a report as CSV."""

from app.formats.tables.csv_cells import csv_bytes
from app.formats.tables.spelling import written_list
from app.model.view import Value
from app.reports.documents.report import SUMMARY, Report, heading


def write(report: Report) -> bytes:
    """Write the first table, or the summary if there is none."""
    rows: list[list[Value]]
    if tables := report.view.tables:
        rows = [[heading(column) for column in tables[0].columns], *(row.cells for row in tables[0].rows)]
    else:
        rows = [[*SUMMARY], *(row + [None] * (len(SUMMARY) - len(row)) for row in report.summary())]
    return csv_bytes([written_list(cell) if isinstance(cell, list) else cell for cell in cells] for cells in rows)
