"""GNPy's workbook. It becomes the elements that GNPy's own converter makes of it, under the same uids.

Those are GNPy 3.0's: `roadm CITY` and `fiber (A -> Z)-CABLE`. The workbook is told from a plain fiber list by the row
with `east` above the header of Links. Other sheets and columns than these are named in a warning:

- Nodes: `City`, `Latitude`, `Longitude` and `Type`. An `ILA`, `FUSED` or untyped city lies within a fiber if it has
  exactly two links, and is a ROADM otherwise.
- Links: `Node A`, `Node Z`, and `Distance (km)` and `Cable id` for east and west. West defaults to east, and a missing
  distance to GNPy's 80 km. A cable id is not an SRLG.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from app.formats.draft import Draft, refusal
from app.formats.gnpy.chains import Element, fill, warn_of
from app.formats.source import Source
from app.formats.tables.sheets import column_letters, read_sheets
from app.model.base import MAX_ID_LENGTH, MAX_NUMBER

_DEFAULT_KM = 80
_HEADER_WITHIN_ROWS = 20
_DISTANCE, _CABLE = "distance (km)", "cable id"
_KNOWN = {
    *("city", "state", "country", "region", "latitude", "longitude", "type"),
    *("booster_restriction", "preamp_restriction"),
    *("node a", "node z", _DISTANCE, "fiber type", "lineic att", "con_in", "con_out", "pmd", _CABLE),
}


def _folded(cell: Any) -> str:
    return " ".join(str(cell).lower().split())


class _Row(NamedTuple):
    """`columns` has the first column under each header; in Links, a second one goes by `west` and the header."""

    place: str
    cells: list[Any]
    columns: dict[str, int]
    is_xls: bool

    def text(self, header: str) -> str:
        cell = self.cells[self.columns[header]] if header in self.columns else ""
        if type(cell) in (int, float):  # GNPy reads 7 as "7.0" from xls and as "7" from xlsx.
            return str(float(cell)) if self.is_xls else str(cell).removesuffix(".0")
        return str(cell).strip()

    def number(self, draft: Draft, header: str, least: float = -MAX_NUMBER) -> float | None:
        if not (text := self.text(header)):
            return None
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if least <= number <= MAX_NUMBER:
            return number
        place = f"{self.place}, column {column_letters(self.columns[header])}"
        draft.fault(place, f"{text[:60]!r} is no {'length in km' if least == 0 else 'number'}")
        return 0


class _Sheet(NamedTuple):
    name: str
    rows: list[list[Any]]
    header: int

    def body(self, source: Source) -> Iterator[_Row]:
        west = next((i for i, cell in enumerate(self.above) if cell.startswith("west")), math.inf)
        columns: dict[str, int] = {}
        for i, header in enumerate(map(_folded, self.rows[self.header])):
            columns.setdefault(f"west {header}" if i >= west or header in columns else header, i)
        for number, cells in enumerate(self.rows[self.header + 1 :], self.header + 2):
            if any(str(cell).strip() for cell in cells):
                yield _Row(f"sheet {self.name}, row {number}", cells, columns, not source.data.startswith(b"PK"))

    @property
    def above(self) -> list[str]:
        """The last row with text above the header. In Links it says where the east and west columns start."""
        rows = ([_folded(cell) for cell in row] for row in reversed(self.rows[: self.header]))
        return next((row for row in rows if any(row)), []) if _folded(self.name) == "links" else []


def _sheet(source: Source, name: str, *headers: str) -> _Sheet | None:
    for title, rows in read_sheets(source).items():
        if _folded(title) == name:
            for number, row in enumerate(rows[:_HEADER_WITHIN_ROWS]):
                if set(headers) <= set(map(_folded, row)):
                    return _Sheet(title, rows, number)
    return None


def _sheets(source: Source) -> tuple[_Sheet | None, _Sheet | None]:
    return _sheet(source, "nodes", "city"), _sheet(source, "links", "node a", "node z", _DISTANCE)


def recognises(source: Source) -> bool:
    """The row with `east` tells it from a plain fiber list that has the same headers."""
    nodes, links = _sheets(source)
    if links is None:
        return _sheet(source, "service", "route id", "trx type") is not None
    return nodes is not None and any(cell.startswith("east") for cell in links.above)


def read(source: Source, draft: Draft) -> None:
    nodes, links = _sheets(source)
    if nodes is None or links is None:
        kind = "holds GNPy services, but no network" if _sheet(source, "service", "route id") else "is not GNPy's"
        raise refusal(
            f"the workbook {kind}: that needs a sheet Nodes with the column City,"
            " and a sheet Links with Node A, Node Z and Distance (km)"
        )
    others = [name for name in read_sheets(source) if name not in (nodes.name, links.name)]
    warn_of(draft, "The sheets {} are not read.", others)
    headers = (str(cell) for sheet in (nodes, links) for cell in sheet.rows[sheet.header])
    unknown = [header for header in headers if header.strip() and _folded(header) not in _KNOWN]
    warn_of(draft, "The columns {} are not GNPy's, and are not read.", unknown)

    cities = _cities(draft, nodes.body(source))
    elements: dict[str, Element] = {}
    ports = _spans(draft, links.body(source), cities, elements)
    roadms = _roadms(draft, cities, ports)
    connections = []
    for city, row in cities.items():
        if city in roadms:
            roadm, transceiver = f"roadm {city}", f"trx {city}"
            lat, lon = row.number(draft, "latitude"), row.number(draft, "longitude")
            elements[roadm] = Element(row.place, roadm, "roadm", 0, city, lat, lon)
            elements[transceiver] = Element(row.place, transceiver, "transceiver")
            connections.append((transceiver, roadm))
            for port in ports[city]:
                connections += [(roadm, port.leaving), (port.arriving, roadm)]
        else:
            one, other = ports[city]
            connections += [(one.arriving, other.leaving), (other.arriving, one.leaving)]
    fill(draft, elements, connections)


def _cities(draft: Draft, rows: Iterator[_Row]) -> dict[str, _Row]:
    cities: dict[str, _Row] = {}
    for row in rows:
        city = row.text("city")
        if not 0 < len(city) <= MAX_ID_LENGTH:
            draft.fault(row.place, f"City needs 1 to {MAX_ID_LENGTH} characters")
        elif cities.setdefault(city, row) is not row:
            draft.fault(row.place, f"the city {city!r} is in {cities[city].place} too", city)
    return cities


class _Port(NamedTuple):
    """The two spans of a link, as one of its cities sees them."""

    leaving: str
    arriving: str


def _spans(
    draft: Draft, rows: Iterator[_Row], cities: dict[str, _Row], elements: dict[str, Element]
) -> dict[str, list[_Port]]:
    ports: dict[str, list[_Port]] = defaultdict(list)
    unmeasured, loops = [], []
    for row in rows:
        a, z, cable = row.text("node a"), row.text("node z"), row.text(_CABLE)
        east, west = f"fiber ({a} -> {z})-{cable}", f"fiber ({z} -> {a})-{row.text(f'west {_CABLE}') or cable}"
        if unknown := [city[:MAX_ID_LENGTH] for city in (a, z) if city not in cities]:
            draft.fault(row.place, f"the city {unknown[0]!r} is not in the sheet Nodes", unknown[0])
        elif a == z:
            loops.append(row.place)
        elif twin := elements.get(east) or elements.get(west):
            draft.fault(row.place, f"the link from {a!r} to {z!r} is in {twin.place} too; give each its own Cable id")
        else:
            km, back = row.number(draft, _DISTANCE, 0), row.number(draft, f"west {_DISTANCE}", 0)
            if km is None:
                km = _DEFAULT_KM
                unmeasured.append(row.place)
            elements[east] = Element(row.place, east, "span", round(km, 3))
            elements[west] = Element(row.place, west, "span", round(km if back is None else back, 3))
            ports[a].append(_Port(east, west))
            ports[z].append(_Port(west, east))
    warn_of(draft, f"The links in {{}} have no distance, and got GNPy's default of {_DEFAULT_KM} km.", unmeasured)
    warn_of(draft, "Dropped the self-loops in {}.", loops)
    return ports


def _roadms(draft: Draft, cities: dict[str, _Row], ports: dict[str, list[_Port]]) -> set[str]:
    """As in GNPy, a city of no known type is an amplifier site, unless it has more or fewer links than two."""
    kinds = {city: row.text("type").upper() for city, row in cities.items()}
    promoted = [city for city, kind in kinds.items() if kind != "ROADM" and len(ports[city]) != 2]
    untyped = [city for city, kind in kinds.items() if kind not in ("ROADM", "ILA", "FUSED") and len(ports[city]) == 2]
    lower = [city for city, row in cities.items() if kinds[city] == "ROADM" != row.text("type")]
    warn_of(draft, "The cities {} count as ROADMs, since they do not have exactly two links.", promoted)
    warn_of(draft, "The cities {} have no known type, and count as amplifier sites within a fiber.", untyped)
    warn_of(draft, "The cities {} count as ROADMs, though GNPy knows that type in capitals only.", lower)
    return {city for city, kind in kinds.items() if kind == "ROADM"}.union(promoted)
