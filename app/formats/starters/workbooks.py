"""Writes the sample and the template, which have the same sheets and columns."""

import io
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from app.formats.tables.xlsx_cells import HEADER_STYLE, TEXT_ONLY


class _Column(NamedTuple):
    header: str
    width: int
    help: str
    number_format: str = "@"
    """As text by default, or a spreadsheet would turn the id 1-2 into a date."""


_END = "The ID or name of a site on the sheet Sites."
_SLOT = "The slot that this route holds on all its fibers, counted from 0. Empty holds no particular slot."
_SHEETS = {
    "Sites": [
        _Column("Site ID", 14, "Needed. A short code of your own, different for each site."),
        _Column("Name", 24, "What the map calls the site."),
        _Column("Latitude", 12, "Decimal degrees, north positive. Give both coordinates or neither.", "0.000##"),
        _Column("Longitude", 12, "Decimal degrees, east positive.", "0.000##"),
    ],
    "Fibers": [
        _Column("Fiber ID", 16, "Different for each fiber. One row is one fiber pair, used in both directions."),
        _Column("A end", 14, f"Needed. {_END}"),
        _Column("Z end", 14, f"Needed. {_END}"),
        _Column("Length (km)", 14, "If empty, it is measured along the WKT, or else from site to site.", "General"),
        _Column("Wavelengths", 15, "How many slots the fiber has. Empty means no limit.", "0"),
        _Column("SRLG", 22, "The ducts, bridges and other risks that it shares with other fibers, separated by ;"),
        _Column("WKT", 70, "Optional: its course in WGS 84, as LINESTRING (longitude latitude, …). QGIS saves this."),
    ],
    "Circuits": [
        _Column("ID", 14, "Different for each circuit."),
        _Column("Customer", 22, "Whom it is for. Results and audits are summed by customer."),
        _Column("A end", 14, f"Needed. {_END}"),
        _Column("Z end", 14, f"Needed. {_END}"),
        _Column("Protection", 13, "1+1, shared or none. If empty, 1+1, or none for a circuit with one route."),
        _Column("SLA availability", 18, "The share of time that it is promised to be up, such as 99.99%.", "0.000%"),
        _Column("Working route", 38, "Of a live circuit: its sites (A > B > C) or fibers (f1, f2). Else leave empty."),
        _Column("Working slot", 15, _SLOT, "0"),
        _Column("Protection route", 38, "Of a live, protected circuit: the second route, written like the first."),
        _Column("Protection slot", 17, _SLOT, "0"),
    ],
}
_EXAMPLES: dict[str, list[list[Any]]] = {
    "Sites": [
        ["EXAMPLE-A", "Example site A", 50.0, 8.0],
        ["EXAMPLE-B", "Example site B", 50.5, 8.5],
        ["EXAMPLE-C", "Example site C", 50.0, 9.0],
    ],
    "Fibers": [
        ["example-1", "EXAMPLE-A", "EXAMPLE-B", 75, 96, "Example duct", "LINESTRING (8 50, 8.1 50.3, 8.5 50.5)"],
        ["example-2", "EXAMPLE-B", "EXAMPLE-C", 72, 96, "Example duct"],
        ["example-3", "EXAMPLE-A", "EXAMPLE-C", 80, 96],
    ],
    "Circuits": [
        [
            *("example-live", "Example customer", "EXAMPLE-A", "EXAMPLE-C", "1+1", 0.9999),
            *("example-3", 0, "EXAMPLE-A > EXAMPLE-B > EXAMPLE-C", 0),
        ],
        ["example-new", "Example customer", "EXAMPLE-A", "EXAMPLE-B", "none", 0.999],
    ],
}


@cache
def template() -> bytes:
    return _workbook(_EXAMPLES)


@cache
def sample() -> bytes:
    data = tomllib.loads((files(__package__) / "sample.toml").read_text("utf-8"))
    at = {id: f"{lon:.3f} {lat:.3f}" for id, _, lat, lon in data["sites"]}
    fibers = [
        [f"{a}-{z}", a, z, *facts, f"LINESTRING ({at[a]}, {bends}, {at[z]})"] for a, z, *facts, bends in data["fibers"]
    ]
    return _workbook({"Sites": data["sites"], "Fibers": fibers, "Circuits": data["circuits"]})


def _workbook(rows: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    file = io.BytesIO()
    with Workbook(file, TEXT_ONLY | {"in_memory": True}) as book:
        heading = book.add_format(HEADER_STYLE)
        for name, columns in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for i, column in enumerate(columns):
                style = book.add_format({"num_format": column.number_format, "align": "left"})
                sheet.set_column(i, i, column.width, style)
                sheet.write_string(0, i, column.header, heading)
                sheet.write_comment(0, i, column.help, {"x_scale": 2, "font_size": 10})
            for i, cells in enumerate(rows[name], 1):
                sheet.write_row(i, 0, cells)
    return file.getvalue()
