"""A whole network as one table, with a row for itself and for each node, fiber and demand."""

from typing import Any

from app.formats.tabular.spelling import written, written_list
from app.formats.writers.csv_cells import Cell, csv_bytes
from app.model.network import Demand, Fiber, Network, Node

_COLUMNS = list(dict.fromkeys([*Fiber.model_fields, *Node.model_fields, *Demand.model_fields]))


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
