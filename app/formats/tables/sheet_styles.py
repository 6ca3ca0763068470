"""What a sheet shows beyond its values: struck-out cells, number formats and hidden rows. Runs in `sheet_process`.

openpyxl takes ten times as long as calamine over a sheet's cells. So it reads only the styles, and only if one of
them matters; the cells that have such a style are found in the sheet's XML.
"""

import html
import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import fromstring

_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?! val=["'](?:0|false))[ />]""")
_TELLING_STYLE = re.compile(rb"""formatCode=["'][^<>]*?(?:[,\\]|&quot;)|numFmtId=["'](?:3|4|3[7-9]|40|41|43)["']""")
_TELLING_FORMAT = re.compile(r'[,"\\]')
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^<>]*\bhidden=["'](?:1|true))([^<>]*)>""")
_RICH_TEXT = re.compile(rb"<(?:\w+:)?(si|is)>(.*?)</(?:\w+:)?\1>", re.DOTALL)


@dataclass(eq=False)
class Sheet:
    """Rows and columns count from 0. A text file is a sheet without a name."""

    name: str
    rows: list[list[Any]]
    hidden: bool = False
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The top, left, bottom and right of each filled range."""
    struck: dict[int, set[int]] = field(default_factory=dict)
    """The columns with struck-out text, by row."""
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    """The number formats that group digits or add text."""
    hidden_rows: set[int] = field(default_factory=set)
    doubts: list[str] = field(default_factory=list)

    def add_style(self, row: int, column: int, struck: bool, number_format: str) -> None:
        if row < len(self.rows) and column < len(self.rows[row]) and (cell := self.rows[row][column]) != "":
            if struck:
                self.struck.setdefault(row, set()).add(column)
            if number_format and isinstance(cell, int | float):
                self.formats[row, column] = number_format


def add_xlsx_styles(data: bytes, sheets: list[Sheet]) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name.lower(): name for name in archive.namelist()}

        def part(ending: str) -> bytes:
            return next((archive.read(name) for key, name in parts.items() if key.endswith(ending.lower())), b"")

        stylesheet = part("styles.xml")
        styles, shared = _xlsx_styles(stylesheet), _struck_texts(part("sharedStrings.xml"))
        by_rule = _STRIKE.search(stylesheet.partition(b"dxfs")[2])
        targets = {each.get("Id"): each.get("Target", "") for each in fromstring(part("workbook.xml.rels"))}
        paths = {
            each.get("name"): targets[id]
            for each in fromstring(part("workbook.xml")).iterfind("{*}sheets/{*}sheet")
            for key, id in each.attrib.items()
            if key.endswith("}id")
        }
        for sheet in sheets:
            xml = part(posixpath.normpath(f"/{paths[sheet.name]}").lstrip("/"))
            _mark_cells(sheet, xml, styles)
            _mark_texts(sheet, shared | _struck_texts(xml))
            for attributes in _HIDDEN_ROW.findall(xml) if b"hidden=" in xml else ():
                if number := re.search(rb"""\br=["'](\d+)""", attributes):
                    sheet.hidden_rows.add(int(number[1]) - 1)
            if by_rule and b"conditionalFormatting" in xml:
                sheet.doubts.append("A conditional format may strike out rows, and those are read like the others")


def _xlsx_styles(xml: bytes) -> dict[int, tuple[bool, str]]:
    """Return the cell styles that matter: whether each strikes out, and its number format."""
    if not _STRIKE.search(xml) and not _TELLING_STYLE.search(xml):
        return {}
    from openpyxl.styles.numbers import BUILTIN_FORMATS
    from openpyxl.styles.stylesheet import Stylesheet

    stylesheet = Stylesheet.from_tree(fromstring(xml))
    formats = BUILTIN_FORMATS | stylesheet.custom_formats
    styles = {
        number: (bool(stylesheet.fonts[style.fontId or 0].strike), _telling(formats.get(style.numFmtId, "")))
        for number, style in enumerate(stylesheet.cellXfs.xf)
    }
    return {number: style for number, style in styles.items() if any(style)}


def _telling(number_format: str) -> str:
    return number_format[:255] if _TELLING_FORMAT.search(number_format) else ""


def _mark_cells(sheet: Sheet, xml: bytes, styles: dict[int, tuple[bool, str]]) -> None:
    if not styles:
        return
    for attributes, number in re.findall(rb"""<(?:\w+:)?c(\s[^<>]*?\bs=["'](\d+)[^<>]*)>""", xml):
        if style := styles.get(int(number)):
            if not (place := re.search(rb"""\br=["']([A-Z]{1,3})(\d+)""", attributes)):
                raise ValueError("a cell does not say where it is")
            column = 0
            for letter in place[1]:
                column = column * 26 + letter - 64
            sheet.add_style(int(place[2]) - 1, column - 1, *style)


def _struck_texts(xml: bytes) -> set[str]:
    """Return the texts of which some letters are struck out."""
    if b"strike" not in xml:
        return set()
    rich = (text for _, text in _RICH_TEXT.findall(xml) if _STRIKE.search(text))
    return {html.unescape(b"".join(re.findall(rb"<(?:\w+:)?t(?:\s[^<>]*)?>([^<]*)", text)).decode()) for text in rich}


def _mark_texts(sheet: Sheet, struck: set[str]) -> None:
    for row, cells in enumerate(sheet.rows if struck else ()):
        for column, cell in enumerate(cells):
            if cell in struck:
                sheet.add_style(row, column, True, "")


def add_xls_styles(data: bytes, sheets: list[Sheet]) -> None:
    import xlrd

    # Its warnings would go to stdout, where the answer goes.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = {key: _telling(each.format_str or "") for key, each in book.format_map.items()}
    styles = [(bool(book.font_list[xf.font_index].struck_out), formats.get(xf.format_key, "")) for xf in book.xf_list]
    for sheet in sheets:
        if sheet.name not in book.sheet_names():  # A chart.
            continue
        cells = book.sheet_by_name(sheet.name)
        for row in range(cells.nrows):
            for column in range(cells.row_len(row)):
                if any(style := styles[cells.cell_xf_index(row, column)]):
                    sheet.add_style(row, column, *style)
        sheet.hidden_rows.update(row for row, about in cells.rowinfo_map.items() if about.hidden)
        book.unload_sheet(sheet.name)
