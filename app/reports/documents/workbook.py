"""A report as xlsx: a summary, and a sheet for each table."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import UTC
from decimal import Decimal
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from app.formats.tables.xlsx_cells import HEADER_STYLE, TEXT_ONLY
from app.model.view import Value, ViewColumn, ViewRow
from app.reports.documents.report import SUMMARY, Report, heading

# Excel's limits. It counts text in UTF-16, and keeps 15 digits of a number.
MOST_ROWS, _MOST_LETTERS, _NAME_LETTERS, _EXACT = 2**20 - 1, 32_767, 31, 10**15
_CUT = "… (cut; the CSV has it all)"
_WIDEST, _MEASURED_ROWS, _SUMMARY_WIDTH = 60, 500, 90
_LINE_HEIGHT, _MOST_LINES = 15, 8


def write(report: Report) -> bytes:
    file = io.BytesIO()
    with Workbook(file, TEXT_ONLY | {"constant_memory": True}) as book:
        # To the minute, as on the summary, so that the bytes and with them the ETag stay the same.
        book.set_properties({"created": report.made_at.astimezone(UTC).replace(second=0, microsecond=0)})
        writer = _Writer(book)
        parts = [(table, start) for table in report.view.tables for start in range(0, len(table.rows), MOST_ROWS)]
        names = _sheet_names([table.title for table, _ in parts])
        contents: list[list[Value]] = [
            ["Sheet", table.title if name == table.title else f"{name}: {table.title}"]
            for name, (table, _) in zip(names, parts, strict=True)
        ]
        writer.summary(report.view.title, report.summary() + contents)
        for name, (table, start) in zip(names, parts, strict=True):
            writer.table(name, table.columns, table.rows[start : start + MOST_ROWS])
    return file.getvalue()


def _sheet_names(titles: Sequence[str]) -> list[str]:
    """Name each sheet by its title's first clause."""
    names, taken = [], {"summary", "history"}
    for title in titles:
        words = re.sub(r"[^\w -]", " ", re.split("[,.:]", title)[0])
        name = stem = textwrap.shorten(words, _NAME_LETTERS - 3, placeholder="") or "Table"
        number = 1
        while name.lower() in taken:
            name = f"{stem} {(number := number + 1)}"
        taken.add(name.lower())
        names.append(name)
    return names


def _text(value: Value) -> str:
    text = ", ".join(value) if isinstance(value, list) else str(Decimal(value) if isinstance(value, int) else value)
    if len(units := text.encode("utf-16-le")) > 2 * _MOST_LETTERS:
        return units[: 2 * (_MOST_LETTERS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
    return text


def _number_format(value: float, column: ViewColumn | None) -> str:
    if 0 < abs(value) < 0.001:
        return "0.00E+00"
    if column and (column.unit in ("%", "°") or (column.kind == "probability" and value > 0.999)):
        return "General"
    if 0 < abs(value) < 1:
        return "0.000" if abs(value) >= 0.1 else "0.00000"
    return "#,##0.00" if column and column.kind == "number" else "#,##0" if value == int(value) else "#,##0.00"


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._style = cache(lambda **style: book.add_format({"valign": "top", "indent": 1, **style}))

    def summary(self, title: str, rows: Sequence[Sequence[Value]]) -> None:
        sheet = self._sheet("Summary", widths := [15, _SUMMARY_WIDTH, 14, 14, 14])
        self._string(sheet, 0, 0, title, self._style(bold=True, font_size=14))
        for j, label in enumerate(SUMMARY):
            sheet.write_string(2, j, label, self._heading(label not in ("Value", "Before")))
        for i, cells in enumerate(rows, 3):
            self._row(sheet, i, cells, widths, [None] * len(cells))

    def table(self, name: str, columns: Sequence[ViewColumn], rows: Sequence[ViewRow]) -> None:
        def width(j: int) -> int:
            cells = (row.cells[j] for row in rows[:_MEASURED_ROWS])
            longest = max(10 if isinstance(cell, float) else len(_text(cell)) for cell in cells)
            return min(_WIDEST, max(longest + 4, len(heading(columns[j])) + 7))

        sheet = self._sheet(name, widths := [width(j) for j in range(len(columns))])
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        for j, column in enumerate(columns):
            self._string(sheet, 0, j, heading(column), self._heading(column.kind in ("text", "list")))
        for i, row in enumerate(rows, 1):
            self._row(sheet, i, row.cells, widths, columns)

    def _sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for j, width in enumerate(widths):
            sheet.set_column(j, j, width)
        return sheet

    def _heading(self, of_text: bool) -> Any:
        """A filter's button takes the right end of its cell."""
        return self._style(**HEADER_STYLE, align="left" if of_text else "right", indent=1 if of_text else 2)

    def _row(
        self, sheet: Any, i: int, cells: Sequence[Value], widths: Sequence[int], columns: Sequence[ViewColumn | None]
    ) -> None:
        lines = 1
        for j, (value, column) in enumerate(zip(cells, columns, strict=True)):
            if isinstance(value, bool):
                sheet.write_boolean(i, j, value, self._style(align="right"))
            elif isinstance(value, float) or (isinstance(value, int) and abs(value) < _EXACT):
                sheet.write_number(i, j, value, self._style(align="right", num_format=_number_format(value, column)))
            elif value:
                text = _text(value)
                lines = max(lines, needed := math.ceil(len(text) / (widths[j] - 4)))
                # As text, a cell stays so when it is edited. But Excel shows a long one of that format as ###.
                style = self._style(
                    align="left", num_format="@" if len(text) < 256 else "General", text_wrap=needed > 1
                )
                self._string(sheet, i, j, text, style)
        if lines > 1:  # LibreOffice does not fit rows to their text on opening.
            sheet.set_row(i, _LINE_HEIGHT * min(lines, _MOST_LINES))

    def _string(self, sheet: Any, i: int, j: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML of its own making.
            sheet.write_rich_string(i, j, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(i, j, text, style)
