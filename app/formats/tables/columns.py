"""Chooses a table's column for each field, among those whose headers name it.

Of two columns for one field the surer header wins. Two equally sure ones are refused.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from app.formats.draft import Column, refusal
from app.formats.tables import coordinates, given_columns, statuses
from app.formats.tables.header_rows import cell_text, row_matches
from app.formats.tables.headers import STATUS_FIELDS, Match, Role
from app.formats.tables.long_headers import DEVICE_RANK, TERMINATION_RANK
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.sheets import column_letters
from app.formats.tables.table import Reading, Row, Table
from app.formats.tables.units import UNITS
from app.formats.words import folded, plain_words
from app.model.faults import InvalidInputError, listing

_ENDS = ("source", "target")
_SEVERAL = ("srlgs", "srlg_ticks", "fibers", "fiber_ticks", *STATUS_FIELDS)
_WITHIN_SITE = re.compile(r"location|loc\b|side|router|roadm")
_PORT = re.compile(r".*\d/\d.*|(?:eth|ethernet|port|interface|front|rear|swp|ge|xe|et)[ -]?\d+")


def choose(table: Table) -> None:
    found: dict[str, dict[int, Match]] = defaultdict(dict)
    for column, match in sorted(table.header.matches.items()):
        if match.field != given_columns.IGNORE and _suits(table, column, match):
            found[match.field][column] = match
    ties = []
    for field, matches in found.items():
        rank = min(match.rank for match in matches.values())
        columns = [column for column, match in matches.items() if match.rank == rank or field in _SEVERAL]
        if len(columns) > 1 and field not in _SEVERAL:
            columns = _preferred(table, field, rank, columns)
        if len(columns) > 1 and field not in _SEVERAL:
            if field in _ENDS or (rank < 2 and (table.role != "demands" or field == "id")):
                ties.append(
                    f"the columns {' and '.join(map(table.column_name, columns[:2]))} could both be the {field}"
                )
            for column in columns:
                table.note(
                    f"Read no {field}, as several columns could be it; ?columns= says which", table.title(column)
                )
                table.doubted.add(column)
            continue
        table.columns[field], table.units[field] = columns, matches[columns[0]].unit
        if rank > (2 if field in (*_ENDS, "length_km", "route") else 0) and field not in _SEVERAL:
            table.guessed.add(field)
    if ties:
        raise refusal(
            f"{table.place(Row(table.header.top + 1, []))}: {ties[0]}. Rename one, or ignore it with ?columns="
        )
    coordinates.claim_parts(table)
    _check_ends(table)


def _suits(table: Table, column: int, match: Match) -> bool:
    """A bare "Unit" can be a business unit, and a "State" a part of a country."""
    if match.field == "length_unit" and match.rank > 2:
        return any(folded(str(cell)) in UNITS["length_km"] for cell in table.values(column))
    if match.field == "status" and match.rank > 0:
        return any(len(str(cell)) > 2 and statuses.status(str(cell)) for cell in table.values(column))
    return True


def _preferred(table: Table, field: str, rank: int, columns: list[int]) -> list[int]:
    if field == "geometry" or (field in ("id", "name") and rank > 0):
        return columns[:1]
    if field in _ENDS:  # NetBox has a Site A, and a Location A within it.
        titles = {column: plain_words(table.title(column)) for column in columns}
        sites = [column for column in columns if "site" in titles[column]]
        return sites if sites and all(_WITHIN_SITE.search(titles[at]) for at in columns if at not in sites) else columns
    units = [table.header.matches[column].unit for column in columns]
    factors = {UNITS.get(field, {}).get(unit) for unit in units}
    in_other_units = field == "length_km" and None not in factors and len(factors) == len(columns)
    if in_other_units and all(sum(row.at(at) != "" for at in columns) in (0, len(columns)) for row in table.rows):
        return [columns[units.index("km") if "km" in units else 0]]
    return columns


def _check_ends(table: Table) -> None:
    for column in (table.columns[field][0] for field in _ENDS if field in table.columns and table.role == "fibers"):
        rank = table.header.matches[column].rank
        if rank == DEVICE_RANK:
            table.note("The ends are devices, so two in one building count as two sites", table.column_name(column))
        elif rank == TERMINATION_RANK and (
            {"label", "termination b"} <= set(map(plain_words, table.header.titles))
            or any(_PORT.fullmatch(folded(str(cell)[:100])) for cell in table.values(column))
        ):
            raise refusal(
                f"the column {table.column_name(column)} seems to hold ports, not sites. From NetBox, export the "
                "cables with the columns Site A and Site B. If it does hold sites, say so with ?columns="
            )


def missing_header(sheet: Sheet, role: Role, reading: Reading) -> InvalidInputError:
    """Return the error for a table whose header is not found, and put the likeliest row in the draft's columns."""
    given = reading.given_for(sheet)

    def likeness(row: Sequence[Any]) -> tuple[int, int]:
        return sum(cell != "" for cell in row), not any(re.search(r"^\d", str(cell)) for cell in row)

    first = max([row for row in sheet.rows[:100] if any(row)][:10], key=likeness, default=[])[:500]
    matches = row_matches(first, role, given)
    fields = {at: match.field for at, match in matches.items() if match.field != given_columns.IGNORE}
    reading.draft.columns += (
        Column(sheet=sheet.name or None, column=column_letters(at), header=cell_text(cell)[:200], field=fields.get(at))
        for at, cell in enumerate(first)
        if cell != ""
    )
    seen = listing([str(cell)[:40] for cell in first if cell != ""]) or "nothing"
    where = f"the sheet {sheet.name!r}" if sheet.name else "the table"
    return refusal(
        f"{where} has no header row with columns such as 'A end' and 'Z end', or 'from' and 'to'. It starts with "
        f"{seen}. Name the ends with ?columns=HEADER=source&columns=HEADER=target"
    )
