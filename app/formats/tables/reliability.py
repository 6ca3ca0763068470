"""Reads the availability and repair time of fibers and sites.

These headers have other uses too, such as a date or a share of free capacity. So a cell that is in doubt is named in
a warning and not read.
"""

import datetime
from decimal import Decimal

from app.formats.tables import numbers
from app.formats.tables.circuit_terms import availability
from app.formats.tables.table import Row, Table
from app.formats.tables.units import UNITS, shown_with
from app.formats.words import NOTHING, folded

_LEAST_AVAILABILITY = 0.9


def add_reliability(table: Table, quantities: dict[int, dict[str, float]]) -> None:
    """Add `failure_probability` and `repair_hours` to the numbers of each row."""
    for field, stored, read, wanted in (
        ("availability", "failure_probability", _unavailability, "of 90% or more, such as 99.95% or 0.9995"),
        ("repair_hours", "repair_hours", _hours, "in h, min or days, such as 12 h"),
    ):
        for column in table.columns.get(field, ()):
            are_ticks = field == "availability" and set(map(str, table.values(column))) <= {"0", "1"}
            for row in table.rows:
                if (text := str(row.at(column))).casefold() in {"", *NOTHING}:
                    continue
                where = f"{table.address(row, column)}: {text[:30]}"
                if stored in quantities[row.number]:
                    table.note("Took the failure probability, not the availability, where a row has both", where)
                elif are_ticks or (value := read(table, row, column)) is None:
                    table.note(f"Read no {field} from these cells, which are not clearly one {wanted}", where)
                else:
                    quantities[row.number][stored] = value


def _unavailability(table: Table, row: Row, column: int) -> float | None:
    share = availability(folded(str(row.at(column))))
    return None if share is None or share < _LEAST_AVAILABILITY else float(1 - Decimal(repr(share)))


def _hours(table: Table, row: Row, column: int) -> float | None:
    cell = row.at(column)
    if isinstance(cell, datetime.time):
        return cell.hour + cell.minute / 60
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(hours=1)
    if type(cell) in (int, float):
        readings, unit = {cell}, shown_with(table.number_format(row, column))[0]
    else:
        found, mark = numbers.parse(str(cell)), table.reading.options.decimal
        readings = {value for own, value in found.values.items() if mark in (None, own)}
        unit = folded(found.unit).rstrip(".")
    if len(readings) != 1 or (amount := readings.pop()) < 0:
        return None
    if not (unit := unit or table.units["repair_hours"]):
        table.note("Assumed hours where no unit is given", table.column_name(column))
    factor = UNITS["repair_hours"].get(unit or "h")
    return None if factor is None else round(float(amount) * factor, 9)
