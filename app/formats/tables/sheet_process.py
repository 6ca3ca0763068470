"""The program behind `sheets.read_sheets`: a workbook on stdin, and its cells or a refusal pickled on stdout.

Of the service it imports only `sheet_styles`, so that it starts quickly.
"""

import gc
import io
import pickle
import re
import resource
import sys
import zipfile
from contextlib import suppress

from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

from app.formats.tables.sheet_styles import Sheet, add_xls_styles, add_xlsx_styles

_MAX_PARTS = 10_000
_BYTES_PER_CELL = 16

# Calamine gives errors and formulas without a value as empty cells, which would lose a length or an SRLG in silence.
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(?=["'])""")
_XLSX_NO_VALUE = re.compile(
    rb"""<c(?![^<>]{0,200}\bt=["']str)( r="\w+")?[^<>]{0,200}>\s*<f\b[^<>]{0,200}(?:/>|>[^<]*</f>)\s*"""
    rb"(?:<v\s*/>|<v></v>)?\s*</c>"
)
# The BOOLERR and FORMULA records of an error, up to the bytes that tell it from a boolean.
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6}).\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(rb"(\x06\x00.{8})\x02(?=\x00[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff)", re.DOTALL)


class _RefusedError(Exception):
    pass


def _repacked(data: bytes, max_bytes: int) -> bytes:
    """Unpack the archive here, where no part can grow past the size it claims, and give calamine only the result."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(packed, "w") as plain:
        parts = archive.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > max_bytes:
            raise _RefusedError(
                f"the archive unpacks to more than the limit of {max_bytes} bytes or {_MAX_PARTS} parts"
            )
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise _RefusedError("the file is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise _RefusedError("the workbook is damaged, or is compressed in a way that xlsx does not allow")
            with archive.open(part) as stream:
                content = stream.read(part.file_size + 1)
            if b'"e"' in content or b"'e'" in content:
                content = _XLSX_ERROR.sub(rb"\1str", content)
            if b"<f" in content:
                content = _XLSX_NO_VALUE.sub(rb'<c\1 t="str"><v>#FORMULA!</v></c>', content)
            plain.writestr(part.filename, content)
    return packed.getvalue()


def _cells(data: bytes, max_bytes: int) -> list[Sheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells, characters = [], 0, 0
    for about in workbook.sheets_metadata:
        name = about.name
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > max_bytes // _BYTES_PER_CELL:
            raise _RefusedError(
                f"the sheet {name!r} reaches to row {last_row + 1} and column {last_column + 1}, which makes too many "
                "cells. Delete what lies outside the table, or save it as CSV"
            )
        rows = sheet.to_python(skip_empty_area=False)
        sheets.append(Sheet(name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
            if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
                sheets[-1].merged.append((top, left, min(bottom, len(rows) - 1), right))
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        # A workbook stores a text once, however many cells show it.
        characters += sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if characters > max_bytes:
            raise _RefusedError(f"the workbook's text unpacks to more than the limit of {max_bytes} bytes")
    return sheets


def _xls_cells(data: bytes, max_bytes: int) -> list[Sheet]:
    """Find the errors as the cells that fill once errors are marked as booleans. A stray match fills none."""
    sheets = _cells(data, max_bytes)
    marked = _XLS_FORMULA_ERROR.sub(b"\\1\x01", _XLS_ERROR.sub(b"\\1\x01\x00", data))
    if marked != data:
        for sheet, others in zip(sheets, _cells(marked, max_bytes), strict=True):
            for row, other in zip(sheet.rows, others.rows, strict=True):
                row[:] = ["#ERROR!" if a == "" and b != "" else a for a, b in zip(row, other, strict=True)]
    return sheets


def _answer(data: bytes, max_bytes: int) -> list[Sheet] | str:
    try:
        if data.startswith(b"PK"):
            data = _repacked(data, max_bytes)
            sheets, add_styles = _cells(data, max_bytes), add_xlsx_styles
        else:
            sheets, add_styles = _xls_cells(data, max_bytes), add_xls_styles
        try:
            add_styles(data, sheets)
        except MemoryError:
            raise
        except Exception:  # Calamine reads files that stricter libraries do not, and the cells are worth having.
            for sheet in sheets:
                sheet.doubts.append(
                    "The cell styles could not be read, so look for struck-out rows and units in formats"
                )
        return sheets
    except _RefusedError as error:
        return str(error)
    except PasswordError:
        return "the workbook has a password. Save it without one"
    except MemoryError:
        return "the workbook does not fit in memory. Save the fiber list as CSV"
    except BaseException as error:  # A Rust panic is no Exception.
        return f"the workbook is damaged or cut off: {str(error)[:200]!r}"


def _main(max_bytes: int, seconds: int) -> None:
    limits = {
        resource.RLIMIT_AS: 2**29 + 8 * max_bytes,
        resource.RLIMIT_CPU: seconds + 1,  # Ends this process even if the service has died.
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # The limit is lower already, or this system has none.
            resource.setrlimit(kind, (limit, limit))
    gc.disable()  # Rows are many, and none is garbage.
    # openpyxl would import NumPy, whose threads' memory counts against the limit.
    sys.modules["numpy"] = None  # type: ignore[assignment]
    pickle.dump(_answer(sys.stdin.buffer.read(), max_bytes), sys.stdout.buffer)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
