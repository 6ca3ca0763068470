"""Writes CSV in which no text can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Cell = str | float | int | bool | None

# A spreadsheet set to another separator starts a cell after each semicolon, tab or line break, quoted or not.
_CELL_START = r"(?:\A|(?<=[;\t\r\n]))"
_UNSAFE = re.compile(rf"""{_CELL_START}(?='|[\s"]*[=+\-@＝＋－＠])|\A(?=[\t\r\n])""")
_GUARD = re.compile(f"{_CELL_START}'")


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Return CSV in UTF-8, with the byte-order mark that Excel needs. An apostrophe guards what would be a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_written, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def unguarded(text: str) -> str:
    """Return the text of a cell as it was before `csv_bytes` guarded it."""
    return _GUARD.sub("", text)


def _written(cell: Cell) -> str:
    if isinstance(cell, str):
        return _UNSAFE.sub("'", cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else str(cell).removesuffix(".0")
