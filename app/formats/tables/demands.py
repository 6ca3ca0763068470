"""The sheets of demands and of circuits. A circuit is read as a demand between its ends."""

from app.formats.tables import left_out
from app.formats.tables.inventory import Inventory
from app.formats.tables.table import Table


def read_demands(table: Table, inventory: Inventory) -> None:
    left_out.sift(table, inventory.is_site)
    for row in table.rows:
        if not inventory.lacks(table, row):
            source, target = inventory.ends(table, row)
            if source is not None and target is not None:
                table.draft.demand(table.place(row), source, target, table.text(row, "id"))


def read_circuits(table: Table, inventory: Inventory) -> None:
    """Such a list is kept for other ends than ours, so a row that is no demand does not fail the import."""
    left_out.sift(table, inventory.is_site)
    seen = set()
    for row in table.rows:
        if not all(inventory.is_site(str(table.cell(row, field))) for field in ("source", "target")):
            table.note("Left out the circuits with an end that is no site of the fibers", str(row))
            continue
        (source, target), id = inventory.ends(table, row), table.text(row, "id")
        if source == target:
            table.note("Left out the circuits within one site", str(row))
        elif id is not None and id in seen:
            table.note("Left out the rows that repeat a circuit's id", str(row))
        else:
            seen.add(id)
            table.draft.demand(table.place(row), source, target, id)
    table.draft.warn(f"Read each circuit of the sheet {table.sheet!r} as a demand between its ends.")
