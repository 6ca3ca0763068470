"""Reads what a row says of a demand or a service, apart from its ends and routes."""

import datetime
import re
from decimal import Decimal
from typing import Any

from app.formats.tables import numbers, spelling
from app.formats.tables.table import Row, Table
from app.formats.words import NOTHING, folded
from app.model.base import MAX_ID_LENGTH, MAX_TEXT_LENGTH

MAX_LABELS = 100

_PROTECTIONS = {
    "none": "none|no|n|false|0|1\\+0|un-?protected|not protected|no protection|linear|nein|keine?r?|ungeschu?e?tzt|"
    "non|aucune|non protege|sin proteccion|ninguna|nao|sem protecao|nenhuma|nessuna|non protetto",
    "dedicated": r"(1 ?[+:] ?1|dedicated|protected|diverse|sncp|olp|opsm?|y-?cable)( (path|protection|protected))*|"
    r"yes|y|true|ja|geschu?e?tzt|oui|protege|si|sim|protegid[oa]|protetto",
    "shared": r"(shared|1 ?: ?n|m ?: ?n|smp|sbpp)( (mesh|path|backup|protection))*|geteilt|partagee?|compartid[oa]",
}
_LIMITS = ("width", "max_length_km", "max_hops", "max_latency_ms")
_UNITS = {"max_length_km": "km", "max_latency_ms": "ms", "target_availability": "%"}


def read_terms(table: Table, row: Row) -> dict[str, Any]:
    """Return the fields of `ServiceDemand`. A protection or SLA in words that we do not know stays, as a label."""
    terms: dict[str, Any] = {field: number(table, row, field) for field in _LIMITS}
    terms |= {"customer": _customer(table, row), "labels": {}}
    if table.cell(row, "survive") != "":
        terms["survive"] = [kind.lower() for kind in table.names(row, "survive")]
    for field, read in (("protection", _protection), ("target_availability", availability)):
        cell = table.cell(row, field)
        terms[field] = read(folded(str(cell)))
        if terms[field] is None and str(cell).casefold() not in {"", *NOTHING}:
            if table.exact:
                table.fault(row, field, f"{str(cell)[:60]!r} is no {field}")
            table.note(f"Read no {field} from these cells, and kept them as labels", str(cell)[:60])
            add_label(table, row, table.columns[field][0], terms["labels"])
    return terms


def add_label(table: Table, row: Row, column: int, labels: dict[str, str]) -> None:
    cell = row.at(column)
    if cell == "" or len(labels) == MAX_LABELS:
        return
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    if len(text := str(cell)) > MAX_TEXT_LENGTH:
        table.note(f"Cut these labels to {MAX_TEXT_LENGTH:,} characters", table.address(row, column))
    title = table.title(column)[: min(MAX_ID_LENGTH, table.draft.limits.id_length)]
    labels[title if title and title not in labels else table.column_name(column)] = text[:MAX_TEXT_LENGTH]


def number(table: Table, row: Row, field: str) -> float | None:
    if field not in table.columns or (value := table.value(row, table.columns[field][0])) is None:
        return None
    if type(value) in (int, float):
        return float(value)
    found = numbers.parse(str(value))
    # Our own export has decimal points, unless a spreadsheet has saved it with another separator.
    mark = table.reading.options.decimal or ("point" if table.separator == "," and "." in str(value) else "")
    readings = {found.values[mark]} if mark in found.values else set(found.values.values())
    if found.unit not in ("", _UNITS.get(field)) or not readings:
        table.fault(row, field, f"{str(value)[:60]!r} is not a number" + f" of {_UNITS.get(field)}" * (field in _UNITS))
    elif len(readings) > 1:
        table.fault(row, field, f"{value!r} can be read two ways. Say which with ?decimal=point or ?decimal=comma")
    else:
        return readings.pop()
    return None


def _customer(table: Table, row: Row) -> str | None:
    """A failed look-up of a name is no reason to refuse a network."""
    cell = str(table.cell(row, "customer"))
    if cell and not table.exact and (cell.casefold() in NOTHING or spelling.ERROR.fullmatch(cell)):
        table.note("Read as empty cells", cell)
        return None
    return table.text(row, "customer")


def _protection(text: str) -> str | None:
    return next((kind for kind, words in _PROTECTIONS.items() if re.fullmatch(words, text[:100])), None)


def availability(text: str) -> float | None:
    """Read a share or a percentage. A bare small number is rather a class of service."""
    found = numbers.parse(text)
    value = min(found.values.values(), default=-1)
    if found.unit == "%" or (not found.unit and value >= 50):
        value = float(Decimal(repr(value)) / 100)
    return value if found.unit in ("", "%") and 0 <= value <= 1 else None
