"""The CSV export and its reader: one table with a row for the network and for each node, fiber and demand."""

from typing import Any

from app.formats.tables.csv_cells import Cell, csv_bytes
from app.formats.tables.quantities import read_quantities
from app.formats.tables.spelling import written, written_list
from app.formats.tables.table import Table
from app.model.network import Fiber, Network, Node
from app.model.service import Demand

_COLUMNS = list(dict.fromkeys([*Fiber.model_fields, *Node.model_fields, *Demand.model_fields]))
_FIELDS = {"network": ["name"], "node": Node.model_fields, "fiber": Fiber.model_fields, "demand": Demand.model_fields}


def read_export(table: Table, decimal: str | None) -> None:
    draft, quantities = table.draft, read_quantities(table, decimal)
    records = [(row, str(table.cell(row, "record")).casefold(), table.text(row, "id")) for row in table.rows]
    for _, record, id in records:
        if record == "fiber" and id is not None:
            draft.reserve(id)
    for row, record, id in records:
        if record not in _FIELDS:
            table.fault(row, "record", f"{record[:60]!r} is none of {', '.join(_FIELDS)}")
            continue
        for field in table.columns:
            if field != "record" and field not in _FIELDS[record] and table.cell(row, field) != "":
                table.fault(row, field, f"a {record} has no {field}. Empty the cell")
        place, numbers = table.place(row), quantities[row.number]
        if record == "network":
            if draft.name is not None:
                table.fault(row, "record", "the file has a second network. Import each from a file of its own")
            draft.name = table.text(row, "name")
        elif record == "node":
            draft.node(place, id, name=table.text(row, "name"), **numbers)
        else:
            source, target = table.text(row, "source", required=True), table.text(row, "target", required=True)
            if record == "demand":
                draft.demand(place, source, target, id)
            else:
                srlgs, one_way = table.names(row, "srlgs"), table.flag(row, "one_way")
                draft.fiber(place, source, target, id, srlgs=srlgs, one_way=one_way, **numbers)


def write(network: Network) -> bytes:
    rows: list[list[Cell]] = [["record", *_COLUMNS], _row("network", {"name": network.name})]
    for record, items in (("node", network.nodes), ("fiber", network.fibers), ("demand", network.demands)):
        rows += (_row(record, vars(item)) for item in items)
    return csv_bytes(rows)


def _row(record: str, fields: dict[str, Any]) -> list[Cell]:
    return [record, *(_cell(fields.get(column)) for column in _COLUMNS)]


def _cell(value: Cell | list[str]) -> Cell:
    if isinstance(value, list):
        return written_list(value)
    return written(value) if isinstance(value, str) else value
