"""Splits text into rows and cells."""

import csv
import io
import re
from itertools import islice

from app.formats.draft import refusal
from app.formats.tabular.headers import MAX_HEADER_ROW, header_row

_SEPARATORS = ",;\t|"
_HEAD = 2**16
_MAX_LINES = 2**21

# The file's size is limited already, and a fiber's list of SRLGs is not.
csv.field_size_limit(2**31 - 1)


def separator(text: str) -> str | None:
    """Return the separator that reveals a header, or else one that the first lines all have."""
    head = text.lstrip()[:_HEAD]
    for candidate in _SEPARATORS:
        rows = csv.reader(io.StringIO(head), delimiter=candidate, skipinitialspace=True)
        if candidate in head and header_row(list(islice(filter(any, rows), MAX_HEADER_ROW)), "fibers") is not None:
            return candidate
    lines = [line for line in head.split("\n") if line.strip()][:10]
    return next((mark for mark in _SEPARATORS if lines and all(mark in line for line in lines[-3:])), None)


def split(text: str, separator: str) -> list[list[str]]:
    """Return the rows as a spreadsheet would number them. A stray quote must not swallow the rows after it."""
    if text.count("\n") > _MAX_LINES:
        raise refusal(f"the table has more than {_MAX_LINES} lines")
    rows: list[list[str]] = []
    lines = io.StringIO(text).readlines()
    reader, start = csv.reader([*lines, "\n", "\n"], delimiter=separator, skipinitialspace=True), 0
    cell = rf'(?: *+"(?:[^"]|"")*+" *+|(?! *")[^\n{separator}]*+)'
    well_quoted = re.compile(rf"{cell}(?:[{separator}]{cell})*+\n?")
    for row in reader:
        if reader.line_num > start + 1 and not well_quoted.fullmatch("".join(lines[start : reader.line_num])):
            raise refusal(f"row {len(rows) + 1} opens a quote that is not closed: the file is damaged or cut off")
        rows.append(row)
        start = reader.line_num
    return rows
