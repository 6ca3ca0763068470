"""The CSV export and its reader: one table with a row for the network and for each node, fiber and demand.

The column `record` says what a row is, and the others are the fields of the JSON form. Under this header no names are
merged and no rows are paired. SRLGs are joined by bars, or are a JSON array where a name holds a separator. The last
column, `more_fields`, is there only when it is needed.
"""

from typing import cast

from pydantic import BaseModel

from app.formats.more_fields import MORE_FIELDS, more_field_names, more_fields_text
from app.formats.tables.csv_cells import Cell, csv_bytes
from app.formats.tables.quantities import read_quantities
from app.formats.tables.spelling import written, written_list
from app.formats.tables.table import Table
from app.model.network import Fiber, Network, Node
from app.model.service import Demand

_FIELDS = {
    record: [name for name in model.model_fields if name not in more_field_names(model)]
    for record, model in (("fiber", Fiber), ("node", Node), ("demand", Demand))
} | {"network": ["name"]}
_COLUMNS = list(dict.fromkeys(name for names in _FIELDS.values() for name in names))


def read_export(table: Table, decimal: str | None) -> None:
    draft, quantities = table.draft, read_quantities(table, decimal)
    records = [(row, str(table.cell(row, "record")).casefold(), table.text(row, "id")) for row in table.rows]
    for _, record, id in records:
        if record == "fiber" and id is not None:
            draft.reserve(id)
    for row, record, id in records:
        if record not in _FIELDS:
            table.fault(row, "record", f"{record[:60]!r} is none of network, node, fiber, demand")
            continue
        for field in table.columns:
            if field not in ("record", MORE_FIELDS) and field not in _FIELDS[record] and table.cell(row, field) != "":
                table.fault(row, field, f"a {record} has no {field}. Empty the cell")
        place, numbers = table.place(row), quantities[row.number]
        more = table.text(row, MORE_FIELDS)
        if record == "network":
            if draft.name is not None:
                table.fault(row, "record", "the file has a second network. Import each from a file of its own")
            draft.name = table.text(row, "name")
            draft.network_fields(place, more)
        elif record == "node":
            draft.node(place, id, name=table.text(row, "name"), more_fields=more, **numbers)
        else:
            source, target = table.text(row, "source", required=True), table.text(row, "target", required=True)
            if record == "demand":
                draft.demand(place, source, target, id, more_fields=more)
            else:
                srlgs, one_way = table.names(row, "srlgs"), table.flag(row, "one_way")
                draft.fiber(place, source, target, id, srlgs=srlgs, one_way=one_way, more_fields=more, **numbers)


def write(network: Network) -> bytes:
    parts = {"network": [network], "node": network.nodes, "fiber": network.fibers, "demand": network.demands}
    rows = [_row(record, item) for record, items in parts.items() for item in cast(list[BaseModel], items)]
    end = None if any(row[-1] for row in rows) else -1
    header: list[Cell] = ["record", *_COLUMNS, MORE_FIELDS]
    return csv_bytes(row[:end] for row in (header, *rows))


def _row(record: str, item: BaseModel) -> list[Cell]:
    fields = {name: getattr(item, name) for name in _FIELDS[record]}
    return [record, *(_cell(fields.get(column)) for column in _COLUMNS), more_fields_text(item)]


def _cell(value: Cell | list[str]) -> Cell:
    if isinstance(value, list):
        return written_list(value)
    return written(value) if isinstance(value, str) else value
