"""Reads a table's columns of numbers, each in the unit in which it is stored."""

from decimal import Decimal

from app.formats.tables import coordinates, numbers
from app.formats.tables.reliability import add_reliability
from app.formats.tables.table import Row, Table
from app.formats.tables.units import UNITS, shown_with
from app.formats.words import NOTHING, folded

_AMOUNTS = ("length_km", "cost", "latency_ms", "wavelengths")
# These stay below 1000, so a point or comma in them is always the decimal mark.
_SMALL = ("failure_probability", "lat", "lon")
_STORED_IN = {"length_km": "km", "latency_ms": "ms"}
_UNIT_COLUMNS = {"length_km": "length_unit", "latency_ms": "latency_unit"}
_HEMISPHERES = {"lat": {"n": 1.0, "s": -1.0}, "lon": {"e": 1.0, "w": -1.0}}


def read_quantities(table: Table, decimal: str | None) -> dict[int, dict[str, float]]:
    """Return the numeric fields of each row, by its number."""
    parsed = {field: _column(table, field) for field in (*_AMOUNTS, *_SMALL) if field in table.columns}
    shown = {
        field: {next(iter(number.values)) for _, number in cells if len(number.values) == 1}
        for field, cells in parsed.items()
        if field in _AMOUNTS
    }
    quantities: dict[int, dict[str, float]] = {row.number: {} for row in table.rows}
    for field, cells in parsed.items():
        marks = shown.get(field) or set[str]().union(*shown.values())
        if not marks and table.separator == ",":
            marks = {"point by the separator"}
        for row, number in cells:
            value = _value(table, row, field, number, decimal, marks)
            if value is not None and (factor := _factor(table, row, field, number.unit)) is not None:
                # In decimal arithmetic, so that 1100 m is 1.1 km to the last digit.
                scaled = value if factor == 1 else float(Decimal(repr(value)) * Decimal(repr(factor)))
                quantities[row.number][field] = scaled
    add_reliability(table, quantities)
    return quantities


def _column(table: Table, field: str) -> list[tuple[Row, numbers.Number]]:
    cells, column = [], table.columns[field][0]
    for row in table.rows:
        if (value := table.value(row, column)) is None:
            continue
        if field in _HEMISPHERES and (angle := coordinates.parse(table, row, field)):
            number = angle
        elif isinstance(value, str | bool):
            number = numbers.parse(str(value))
        else:
            number = _as_shown(field, value, table.number_format(row, column))
        if number.values:
            cells.append((row, number))
        else:
            table.fault(row, field, f"{str(value)[:60]!r} is not a number")
    return coordinates.with_east_or_west(table, cells) if field == "lon" else cells


def _as_shown(field: str, value: float, number_format: str) -> numbers.Number:
    """Return a stored number with the unit that its format shows."""
    unit, divisor = shown_with(number_format) if number_format and value > 0 else ("", 1)
    is_unit = unit.strip("° ") in ("n", "s", "e", "w", "o") if field in _HEMISPHERES else field in _STORED_IN
    if not is_unit or not any(map(str.isalpha, unit)):
        unit, divisor = "", 1
    return numbers.Number(dict.fromkeys(("point", "comma"), value / divisor if divisor > 1 else value), unit)


def _value(
    table: Table, row: Row, field: str, number: numbers.Number, decimal: str | None, marks: set[str]
) -> float | None:
    values, text = number.values, table.cell(row, field)
    if field in _SMALL:
        return min(values.values(), key=abs)
    if decimal:
        if decimal not in values:
            table.fault(row, field, f"{text!r} is not a number with a decimal {decimal}, as ?decimal= says")
        return values.get(decimal)
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    # A locale with decimal commas does not separate cells with commas. But such a file may quote "1,234" either way.
    mark = "point" if marks == {"point by the separator"} and "." in text else next(iter(marks), None)
    if len(marks) != 1 or mark not in values:
        readings = f"{values['point']:g} or {values['comma']:g}"
        table.fault(row, field, f"{text!r} can be {readings}. Say which with ?decimal=point or ?decimal=comma")
        return None
    if not (table.exact and mark == "point" and "." in text):
        sentence = f"Read with a decimal {mark}, as the rest of the file suggests; ?decimal= says otherwise"
        table.note(sentence, f"{text} as {values[mark]:g}")
    return values[mark]


def _factor(table: Table, row: Row, field: str, own_unit: str) -> float | None:
    units, stated = UNITS.get(field, {}), table.units[field]
    if own_unit and own_unit not in units:
        own_unit = folded(own_unit).rstrip(".")
    if (unit_field := _UNIT_COLUMNS.get(field)) in table.columns:
        beside, other = folded(str(table.cell(row, unit_field))).strip("().[]"), own_unit or stated
        beside = "" if beside in NOTHING else beside
        if not beside and not other:
            table.fault(row, unit_field, f"the unit of {table.cell(row, field)!r} is missing. Fill it in")
            return None
        if beside and other in units and units.get(beside) != units[other]:
            table.fault(row, field, f"it is in {other}, but its row gives the unit {beside[:20]!r}. Make them agree")
            return None
        own_unit = own_unit or beside[:20]
    if sign := _HEMISPHERES.get(field, {}).get(own_unit.strip("° ") or stated.strip("° ")):
        if not str(table.cell(row, field)).startswith(("-", "−")):
            return sign
    elif own_unit in units or (not own_unit and stated in units):
        unit = own_unit or stated
        if unit == "%" and not isinstance(table.cell(row, field), str):
            table.fault(
                row, field, "it can be a fraction shown as a percentage. Give fractions, with no % in the header"
            )
            return None
        if units[unit] != 1:
            table.note(f"Converted the {field} from", unit)
        return units[unit]
    elif not own_unit and not stated:
        if field in _STORED_IN:
            table.note(
                f"Assumed {_STORED_IN[field]} where no unit is given", table.column_name(table.columns[field][0])
            )
        return 1.0
    elif not own_unit and field not in _STORED_IN and "per" not in stated and "/" not in stated:
        table.note("Ignored the remark in the header", table.column_name(table.columns[field][0]))
        return 1.0
    known = f" The units are {', '.join(unit for unit in units if len(unit) <= 3)}" if units else ""
    table.fault(row, field, f"{table.cell(row, field)!r} cannot be read with the unit {own_unit or stated!r}.{known}")
    return None
