"""Reads the one table in which `writers.network_csv` puts a whole network."""

from app.formats.tabular.quantities import read_quantities
from app.formats.tabular.table import Table
from app.model.network import Demand, Fiber, Node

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
