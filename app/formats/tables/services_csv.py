"""The CSV export of services and its reader: a row for each service, and a column for each label."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from app.formats.draft import refusal
from app.formats.tables.circuit_terms import MAX_LABELS, number, read_terms
from app.formats.tables.csv_cells import Cell, csv_bytes, unguarded
from app.formats.tables.header_rows import MAX_HEADER_ROW, Header, cell_text
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.spelling import exact_text, written, written_list
from app.formats.tables.table import Reading, Row, Table
from app.model import strict_json
from app.model.service import ServiceTerms

_PATHS = ("working", "protection")
_FIELDS = ["id", "source", "target", "customer", "target_availability", *ServiceTerms.model_fields, "state", "finding"]
_COLUMNS = [*_FIELDS, *(f"{path}_{part}" for path in _PATHS for part in ("fibers", "slot"))]
_LABEL, _RARE_LABELS = "label:", "more_labels"


def write(services: Sequence[Mapping[str, Any]]) -> bytes:
    """Write the table of some services, each given as the JSON of a `StoredService`.

    The labels past the commonest hundred share one column, so that the table grows only with their number.
    """
    counts = Counter(key for service in services for key in service.get("labels", ()))
    keys = dict(counts.most_common(MAX_LABELS))
    has_rare = len(counts) > len(keys)
    rows: list[list[Cell]] = [[*_COLUMNS, *(f"{_LABEL}{written(key)}" for key in keys), *[_RARE_LABELS] * has_rare]]
    for service in services:
        labels, row = service.get("labels", {}), [_cell(service.get(field)) for field in _FIELDS]
        for path in service["paths"]:
            row += [_cell(path["fibers"]), path["slot"]]
        row += [None] * (len(_COLUMNS) - len(row)) + [written(labels.get(key)) for key in keys]
        rare = {key: text for key, text in labels.items() if key not in keys}
        rows.append(row + [json.dumps(rare) if rare else None] * has_rare)
    return csv_bytes(rows)


def _cell(value: Cell | list[str]) -> Cell:
    if isinstance(value, list):
        return written_list(value) or "[]"
    return written(value) if isinstance(value, str) else value


def find_export(sheet: Sheet, reading: Reading) -> Table | None:
    """Return the sheet's table, if it has the header of the export."""
    for at, cells in enumerate(sheet.rows[:MAX_HEADER_ROW]):
        titles = list(map(cell_text, cells))
        if {"id", "source", "target", "working_fibers"} <= set(fields := [_field(title) for title in titles]):
            table = Table(sheet, Header(at, at, titles, titles, {}), range(at + 1, len(sheet.rows)), "export", reading)
            for column, field in enumerate(fields):
                if field in table.columns:
                    raise refusal(f"{table.place(Row(at + 1, []), column)}: the header is repeated")
                if field in (*_COLUMNS, _RARE_LABELS) or field.startswith(_LABEL):
                    table.columns[field] = [column]
            return table
    return None


def _field(title: str) -> str:
    if title.lower().startswith(_LABEL):
        return _LABEL + exact_text(unguarded(title)[len(_LABEL) :])
    return title.lower().replace(" ", "_")


def read_export(table: Table) -> None:
    """Routes are taken as they stand, so that a broken service comes back too."""
    width = len(table.header.titles)
    some_fit = any(len(row.cells) == width for row in table.rows)
    for row in table.rows:
        if any(cell != "" for cell in row.cells[width:]) or (some_fit and len(row.cells) < width):
            table.draft.fault(table.place(row), f"it has {len(row.cells)} cells, but the header has {width}")
            continue
        ends = [table.text(row, field, required=True) for field in ("source", "target", "id", "working_fibers")]
        paths = [
            {"fibers": fibers, "slot": number(table, row, f"{path}_slot")}
            for path in _PATHS
            if (fibers := table.names(row, f"{path}_fibers"))
        ]
        terms = read_terms(table, row) | {"labels": _labels(table, row) or None}
        if None not in ends:
            table.draft.service(table.place(row), *ends[:3], paths=paths, **terms)


def _labels(table: Table, row: Row) -> Any:
    texts = {field[len(_LABEL) :]: table.text(row, field) for field in table.columns if field.startswith(_LABEL)}
    labels = {key: text for key, text in texts.items() if text is not None}
    rare = strict_json.decode(table.text(row, _RARE_LABELS) or "{}", f"{table.place(row)}: {_RARE_LABELS}")
    return labels | rare if isinstance(rare, dict) else rare
