"""Splits text into rows and cells.

A row has at most 16,384 cells and about 4 million characters. A quote that is never closed is refused.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from app.formats.draft import refusal
from app.formats.tables.given_columns import Given
from app.formats.tables.header_rows import MAX_HEADER_ROW, find_header
from app.formats.tables.matrix import find_matrix
from app.formats.tables.sheet_styles import Sheet
from app.model.limits import DEFAULT_LIMITS, Limits

_SEPARATORS = ",;\t|"
_HEAD = 2**16
_MAX_LINES = 2**21
_MAX_LINE_LENGTH = 2**22
_MAX_COLUMNS = 2**14
_LINE = re.compile(r".*\n|.+")

# The file's size is limited already, and a fiber's list of SRLGs is not.
csv.field_size_limit(2**31 - 1)


def separator(text: str, given: Given | None = None) -> str | None:
    """Return the separator that reveals a header or a matrix, or else one that the first lines all have."""
    head = text.lstrip("\n ")[:_HEAD]
    for candidate in filter(head.__contains__, _SEPARATORS):
        rows = csv.reader(io.StringIO(head), delimiter=candidate, skipinitialspace=True)
        start = Sheet("", list(islice(filter(any, rows), MAX_HEADER_ROW)))
        header = find_header(start, "fibers", given or {})
        # Under the wrong separator, a whole line can pass for a long header.
        ends = [header.titles[header.column(end) or 0] for end in ("source", "target")] if header else []
        if (ends and (given or not re.search("[;\t|]", "".join(ends)))) or find_matrix(start):
            return candidate
    lines = [line for line in head.split("\n") if line.strip()][:10]
    marks = [mark for mark in _SEPARATORS if lines and all(mark in line for line in lines[-3:])]
    return max(marks, key=lambda mark: sum(mark in line for line in lines), default=None)


def unchecked_rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(map(re.Match.group, _LINE.finditer(text)), delimiter=separator, skipinitialspace=True)


def split(text: str, separator: str, limits: Limits = DEFAULT_LIMITS) -> list[list[str]]:
    """Return the rows as a spreadsheet would number them. A stray quote must not swallow the rows after it."""
    limits.check("values", text.count(separator) // 2, "the table")  # Many of a table's cells are empty.
    rows: list[list[str]] = []
    lines: list[str] = []

    def noted_lines() -> Iterator[str]:
        for number, line in enumerate(_LINE.finditer(text)):
            if number > _MAX_LINES:
                raise refusal(f"the table has more than {_MAX_LINES} lines")
            if line.end() - line.start() > _MAX_LINE_LENGTH:
                raise refusal(f"row {len(rows) + 1} has more than {_MAX_LINE_LENGTH:,} characters")
            lines.append(line[0])
            yield lines[-1]

    reader, start = csv.reader(chain(noted_lines(), "\n\n"), delimiter=separator, skipinitialspace=True), 0
    # A list may have each fiber in both directions, and our own export has nodes and demands in it too.
    most_rows, filled = max(2 * limits.fibers, limits.nodes + limits.fibers + limits.demands) + 2 * MAX_HEADER_ROW, 0
    cell = rf'(?: *+"(?:[^"]|"")*+" *+|(?! *")[^\n{separator}]*+)'
    well_quoted = re.compile(rf"{cell}(?:[{separator}]{cell})*+\n?")
    for row in reader:
        if reader.line_num > start + 1 and not well_quoted.fullmatch("".join(lines)):
            raise refusal(f"row {len(rows) + 1} opens a quote that is not closed: the file is damaged or cut off")
        if reader.line_num > start + 1 and any(_is_between_dittos(cell, separator) for cell in row):
            raise refusal(
                f"row {len(rows) + 1} has a quote that may be a ditto mark, and that joins it to the next row. "
                "Write out what it stands for"
            )
        if len(row) > _MAX_COLUMNS:
            raise refusal(f"row {len(rows) + 1} has more than {_MAX_COLUMNS:,} cells")
        if not any(row):
            row = []
        elif (filled := filled + 1) > most_rows:
            raise refusal(f"the table has more than {most_rows:,} rows, and so is over {limits.named('fibers')}")
        rows.append(row)
        lines.clear()
        start = reader.line_num
    return rows


def _is_between_dittos(cell: str, separator: str) -> bool:
    edges = (separator, "\n")
    text = cell.strip(" ")
    return text.startswith(edges) and text.endswith(edges) and all(edge in text for edge in edges)
