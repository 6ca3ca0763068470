"""Reads the cells of an xlsx or xls workbook, in a process of its own.

Calamine is native code. It can abort on a damaged file, and it allocates the whole rectangle up to the farthest cell.
"""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from app.formats.draft import refusal
from app.formats.source import Source
from app.formats.tables.sheet_styles import Sheet as Sheet
from app.model.faults import listing

_PROGRAM = Path(__file__).with_name("sheet_process.py")
_SECONDS = 60
_read: WeakKeyDictionary[Source, list[Sheet]] = WeakKeyDictionary()


def read_workbook(source: Source) -> list[Sheet]:
    """Return the sheets, with their rows from cell A1 on and all of one length, or raise `InvalidInputError`.

    A cell is text, a number, a boolean, a date or a time; an empty one is "". An error, or a formula that was saved
    without its value, is text such as "#N/A". A cell merged downwards gives its value to each of its rows.
    """
    if source not in _read:
        if not source.is_workbook:
            raise refusal("the file is not an xlsx or xls workbook")
        sheets = _read[source] = _ask_process(source)
        merged = [
            f"{sheet.name}!{column_letters(left)}{top + 1}"
            for sheet in sheets
            for top, left, bottom, _ in sheet.merged
            if top < bottom
        ]
        if merged:
            source.warnings.append(f"A merged cell counts for each of its rows: {listing(merged)}.")
    return _read[source]


def read_sheets(source: Source) -> dict[str, list[list[Any]]]:
    """Return only the rows of each sheet."""
    return {sheet.name: sheet.rows for sheet in read_workbook(source)}


def column_letters(column: int) -> str:
    """Name a column as spreadsheets do: 0 is A, and 26 is AA."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _ask_process(source: Source) -> list[Sheet]:
    command = [sys.executable, "-P", str(_PROGRAM), str(source.max_bytes), str(_SECONDS)]
    try:
        done = subprocess.run(command, input=source.data, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise refusal(f"the workbook could not be read in {_SECONDS} s. Save the fiber list as CSV") from None
    if done.returncode < 0:
        raise refusal(
            "the workbook is damaged, or has a cell so far from the others that the sheet does not fit in memory. "
            "Copy the table to a new workbook, or save it as CSV"
        )
    if done.returncode:
        raise RuntimeError(f"the workbook reader failed: {done.stderr.decode(errors='replace')[-2000:]}")
    answer: list[Sheet] | str = pickle.loads(done.stdout)
    if isinstance(answer, str):
        raise refusal(answer)
    return answer
