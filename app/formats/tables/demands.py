"""The sheets of demands and of circuits. A row with a route is a live service, and any other a demand.

A route by sites over parallel fibers is refused, as is a broken one. A Route column in which no cell lists fibers or
sites is a label. A circuit with an unknown end is left out, and one over a fiber that was left out is a demand. A
planned one is a demand that keeps its routes. A service without an id is named after its ends.
"""

from collections import Counter
from typing import Any

from app.formats.tables import left_out
from app.formats.tables.circuit_terms import MAX_LABELS, add_label, number, read_terms
from app.formats.tables.inventory import Inventory
from app.formats.tables.table import Row, Table
from app.formats.words import NOTHING

_PATHS = {"route": "slot", "protection_route": "protection_slot"}


def read_demands(table: Table, inventory: Inventory) -> None:
    reader = _Rows(table, inventory)
    for row in table.rows:
        if not inventory.lacks(table, row):
            source, target = inventory.ends(table, row)
            if source is not None and target is not None:
                reader.add(row, source, target, table.text(row, "id"))


def read_circuits(table: Table, inventory: Inventory) -> None:
    """Such a list is kept for other ends than ours, so a row that is no demand does not fail the import."""
    reader, seen = _Rows(table, inventory), set()
    for row in table.rows:
        ends = [str(table.cell(row, field)) for field in ("source", "target")]
        if not all(map(inventory.is_site, ends)):
            table.note(
                "Left out the circuits with an end that is no site of the fibers", f"{row}{inventory.hint(ends)}"
            )
            continue
        (source, target), id = inventory.ends(table, row), table.text(row, "id")
        if source == target:
            table.note("Left out the circuits within one site", str(row))
        elif id is not None and id in seen and not reader.steps(row, "route"):
            table.note("Left out the rows that repeat a circuit's id", str(row))
        elif source is not None and target is not None:
            seen.add(id)
            reader.add(row, source, target, id)
    if reader.demand_count:
        table.draft.warn(
            f"Read each circuit of the sheet {table.sheet!r} that has no route as a demand between its ends."
        )


class _Rows:
    def __init__(self, table: Table, inventory: Inventory) -> None:
        self._table, self._inventory = table, inventory
        self.demand_count = 0
        left_out.sift(table, inventory.is_site)
        self._planned = left_out.planned_rows(table)
        self._given_ids = {str(table.cell(row, "id")) for row in table.rows}
        self._unnamed: Counter[str] = Counter()
        self._drop_lookalikes()
        unread = [column for column in table.unread() if table.values(column)]
        self._labels = unread[:MAX_LABELS]
        if self._labels:
            table.columns["labels"] = self._labels
        for column in self._labels:
            table.note("Kept these columns as labels", table.column_name(column))

    def steps(self, row: Row, field: str) -> list[str]:
        cell = self._table.cell(row, field)
        return [] if str(cell).casefold() in NOTHING else self._table.names(row, field)

    def _drop_lookalikes(self) -> None:
        """A Route may be a description, a Slot one of a shelf, and a Width in GHz. Then they are labels."""
        table = self._table
        if "width" in table.guessed and not all(
            str(cell).isdigit() for cell in table.values(table.columns["width"][0])
        ):
            table.drop("width")
        for route, slot in _PATHS.items():
            if route in table.columns and table.header.matches[column := table.columns[route][0]].rank >= 0:
                cells = [str(cell) for cell in table.values(column)]
                if not any(map(self._inventory.may_be_route, cells)):
                    table.drop(route)
                    if cells:
                        table.note(
                            "Read no routes from these columns, which list no fibers or sites", table.title(column)
                        )
            if route not in table.columns and slot in table.columns:
                table.drop(slot)

    def add(self, row: Row, source: str, target: str, id: str | None) -> None:
        table = self._table
        steps = {field: self.steps(row, field) for field in _PATHS}
        if any(map(self._inventory.passes_left_out, steps.values())):
            table.note("Read as demands these circuits, whose routes have fibers that were left out", str(row))
            steps = {field: [] for field in _PATHS}
        terms, paths = read_terms(table, row), self._paths(row, steps, source)
        for column in self._labels:
            add_label(table, row, column, terms["labels"])
        if len(paths) == 1 and terms["protection"] in ("dedicated", "shared"):
            table.note("Read as unprotected these circuits, which have only one route", str(row))
            add_label(table, row, table.columns["protection"][0], terms["labels"])
            terms["protection"] = "none"
        terms |= {"labels": terms["labels"] or None, "paths": paths or None}
        if paths and row.number not in self._planned:
            table.draft.service(table.place(row), source, target, id or self._new_id(source, target), **terms)
        else:
            if paths:
                table.note("Read these planned circuits as demands that keep their routes", str(row))
            self.demand_count += not paths
            table.draft.demand(table.place(row), source, target, id, **terms)

    def _paths(self, row: Row, steps: dict[str, list[str]], source: str) -> list[dict[str, Any]]:
        table = self._table
        if steps["protection_route"] and not steps["route"]:
            table.fault(row, "protection_route", "the row has no working route. Fill that in")
            return []
        paths = []
        for field, slot in _PATHS.items():
            if fibers := steps[field] and self._inventory.route(table, row, steps[field], field, source):
                paths.append({"fibers": fibers, "slot": number(table, row, slot)})
        if len(paths) == 2 and paths[0]["slot"] is not None and paths[1]["slot"] is None:
            table.note(
                "These protection paths hold no particular slot, as no Protection slot is given", f"row {row.number}"
            )
        return paths

    def _new_id(self, source: str, target: str) -> str:
        """The same file gives the same ids, so that importing it again adds nothing."""
        id = stem = f"{source}-{target}"[: self._table.draft.limits.id_length - 8]
        while id in self._given_ids:
            self._unnamed[stem] += 1
            id = f"{stem}-{self._unnamed[stem] + 1}"
        self._given_ids.add(id)
        self._table.note("Named these services after their ends, as they have no id", id)
        return id
