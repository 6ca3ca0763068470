"""One table: its columns, its rows of data, and their cells as values."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from app.formats.draft import Draft, refusal
from app.formats.tables import headers, spelling
from app.formats.tables.csv_cells import unguarded
from app.formats.tables.sheets import column_letters
from app.model.faults import InvalidInputError, listing

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|sum|summe|gesamt|average)\b", re.IGNORECASE)
_MONTH = "(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)"
_DATE = re.compile(rf"\d\d?(-|\. ){_MONTH}(-\d+)?|{_MONTH}-\d\d|\d\d?[./]\d\d?[./]\d{{4}}|\d{{4}}-\d\d-\d\d", re.I)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_NOTHING = {"-", "--", "–", "—", "n/a", "na", "none", "null", "nan", "?", "tbd", "unknown"}
_FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "0", "falsch", "nein", "faux", "non"], False),
}
_INVISIBLE = " \t\n\r\xa0\u200b\u2060\ufeff"
_RETYPE = "Format the column as text and type it again"


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]


def _trimmed(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return cell.strip(_INVISIBLE).strip().replace("\xa0", " ") if isinstance(cell, str) else cell


class Table:
    """The rows under a header. A cell that cannot be read is a fault in the draft, and has the value None.

    A workbook's table has a `sheet`, and a text file's a `separator`.
    """

    def __init__(
        self, rows: Sequence[Sequence[Any]], role: headers.Role, draft: Draft, sheet: str = "", separator: str = ""
    ) -> None:
        self.role, self.draft, self.sheet, self.separator = role, draft, sheet, separator
        self.exact = role == "export"
        """Whether the table is our own export, in which nothing is to be guessed."""
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)
        top = headers.header_row(rows, role)
        if top is None:
            raise missing_header(rows, role, sheet)
        filled = [Row(number, [_trimmed(cell) for cell in cells]) for number, cells in enumerate(rows, 1) if cells]
        filled = [row for row in filled if any(cell != "" for cell in row.cells)]
        above = [row for row in filled if row.number <= top]
        for row in above:
            self._skip("Skipped the rows above the header", row)
        self._header, *self._body = filled[len(above) :]
        self._titles = [str(cell) for cell in self._header.cells]
        self._take_units_row()
        self.columns: dict[str, list[int]] = {}
        self.units: dict[str, str] = {}
        self.guessed: set[str] = set()
        """The fields whose header could mean something else."""
        self._choose_columns()
        if self.columns.keys() == {"source", "target"}:
            ends = {self.cell(row, field) for row in self.rows for field in self.columns}
            if any(self.cell(self._header, field) in ends for field in self.columns):  # It is a fiber from A to B.
                raise missing_header(rows, role, sheet)

    def place(self, row: Row, column: int | None = None) -> str:
        place = f"sheet {self.sheet!r}, row {row.number}" if self.sheet else f"row {row.number}"
        return place if column is None else f"{place}, column {self.column_name(column)}"

    def column_name(self, column: int) -> str:
        title = " ".join(self._titles[column].split())[:40]
        return f"{column_letters(column)} ({title})" if title else column_letters(column)

    def note(self, sentence: str, item: str) -> None:
        """Collect items into one warning."""
        self._notes[sentence][item] = None

    def fault(self, row: Row, field: str, detail: str) -> None:
        self.draft.fault(self.place(row, self.columns[field][0]), detail)

    def drop(self, field: str) -> None:
        del self.columns[field]

    def report(self) -> None:
        for field in sorted(self.guessed & self.columns.keys()):
            for column in self.columns[field]:
                self.note(f"Took the {field} from the column", self.column_name(column))
        used = {column for columns in self.columns.values() for column in columns}
        filled = {column for row in self.rows for column, cell in enumerate(row.cells) if cell != ""}
        for column in sorted(filled - used):
            if column < len(self._titles):
                self.note("Ignored the columns", self.column_name(column))
        for sentence, items in self._notes.items():
            sheet = f" (sheet {self.sheet!r})" if self.sheet else ""
            self.draft.warn(f"{sentence}{sheet}: {listing(list(items))}.")

    @cached_property
    def rows(self) -> list[Row]:
        """The rows of data, without totals, notes and repeated headers."""
        rows, width = [], len(self._titles)
        some_fit = any(len(row.cells) == width for row in self._body)
        for row in self._body:
            if reason := self._why_no_data(row):
                self._skip(reason, row)
                continue
            if any(cell != "" for cell in row.cells[width:]):
                fix = f"Put quotes around a cell with {self.separator!r} in it, or give each column a header"
                self.draft.fault(self.place(row), f"it has {len(row.cells)} cells, but the header has {width}. {fix}")
            elif len(row.cells) < width and self.exact and some_fit and row is self._body[-1]:
                self.draft.fault(self.place(row), "it lacks cells: the file seems to be cut off")
            elif len(row.cells) < width or (len(row.cells) > width and some_fit):
                self.note("Check these rows, which have fewer or more cells than the header", f"row {row.number}")
            rows.append(row)
        return rows

    def cell(self, row: Row, field: str) -> Any:
        """Return the field's cell as it is, or "" if there is none."""
        columns = self.columns.get(field)
        return row.cells[columns[0]] if columns and columns[0] < len(row.cells) else ""

    def value(self, row: Row, column: int, optional: bool = True) -> str | float | bool | None:
        """Return a cell's content, unless a spreadsheet has replaced it with a date or an error."""
        cell = row.cells[column] if column < len(row.cells) else ""
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            self.draft.fault(self.place(row, column), f"the spreadsheet made it the date or time {cell}. {_RETYPE}")
        elif not isinstance(cell, str):
            return cell if isinstance(cell, int) else float(cell)
        elif cell == "#FORMULA!":
            self.draft.fault(self.place(row, column), "its formula has no value. Open and save it in a spreadsheet")
        elif spelling.ERROR.fullmatch(cell):
            self.draft.fault(self.place(row, column), f"it shows the error {cell}. Correct or empty the cell")
        elif self.exact:
            return unguarded(cell) or None
        elif optional and cell.casefold() in _NOTHING:
            self.note("Read as empty cells", cell)
        else:
            return cell or None
        return None

    def text(self, row: Row, field: str, required: bool = False) -> str | None:
        """Return an id or a name."""
        if self.cell(row, field) == "":
            if required:
                self.fault(row, field, "it is empty. Fill it in, or delete the row")
            return None
        column = self.columns[field][0]
        text = self._as_text(row, column, self.value(row, column, optional=False))
        if text is None:
            return None
        if self.exact:
            return exact if isinstance(exact := spelling.literal(text), str) else text
        if "\n" in text:
            self.note("Read a line break as a space", text[:60])
            return " ".join(text.split())
        return text

    def names(self, row: Row, field: str) -> list[str]:
        """Return the names listed in the field's cells."""
        names = []
        for column in takewhile(lambda column: column < len(row.cells), self.columns.get(field, ())):
            value = self.value(row, column)
            if isinstance(value, float):
                self.draft.fault(self.place(row, column), f"the spreadsheet made it the number {value}. {_RETYPE}")
            elif (text := self._as_text(row, column, value)) is not None:
                names += self._listed(text)
        self.draft.count_listed(len(names))
        return names

    def flag(self, row: Row, field: str) -> bool | None:
        if field not in self.columns or (value := self.value(row, self.columns[field][0])) is None:
            return None
        if (flag := _FLAGS.get(str(value).casefold())) is None:
            self.fault(row, field, f"{str(value)[:60]!r} is neither yes nor no")
        return flag

    def _listed(self, text: str) -> list[str]:
        if isinstance(names := spelling.literal(text), list):
            return names
        if not self.exact and text[0] + text[-1] == "[]":  # As Python prints a list.
            return [name for part in text[1:-1].split(",") if (name := part.strip().strip("'"))]
        return [name for part in spelling.LIST_SEPARATOR.split(text) if (name := part.strip())]

    def _as_text(self, row: Row, column: int, value: str | float | bool | None) -> str | None:
        if value is None:
            return None
        text = str(value).upper() if isinstance(value, bool) else str(value)
        if (isinstance(value, float) and abs(value) >= 1e15) or (not self.exact and _ROUNDED.fullmatch(text)):
            self.draft.fault(self.place(row, column), f"the spreadsheet rounded it to {text}. {_RETYPE}")
        elif isinstance(value, float | bool) or (not self.exact and _DATE.fullmatch(text)):
            where = f"{column_letters(column)}{row.number}: {text}"
            self.note("Check these names, which a spreadsheet may have made into dates or numbers", where)
        return text

    def _skip(self, reason: str, row: Row) -> None:
        self.note(reason, f"row {row.number}: {' '.join(str(cell) for cell in row.cells if cell != '')[:50]}")

    def _why_no_data(self, row: Row) -> str | None:
        keys = ["record"] if self.exact else list(self.columns) if self.role == "sites" else ["source", "target"]
        cells = [str(self.cell(row, field)).casefold() for field in keys]
        titles = [str(self.cell(self._header, field)).casefold() for field in keys]
        # Under the headers A and B, sites may have those names too.
        if cells == titles and (len(cells[0]) > 1 or (len(row.cells) > 2 and row.cells == self._header.cells)):
            return "Skipped the repeated headers"
        filled = [str(cell) for cell in row.cells if cell != ""]
        first = filled[0]
        if re.match(r"#+ \D", first) and first == row.cells[0]:
            return "Skipped the comments"
        if self.role == "sites":
            return None
        # A site or a fiber may be called Total, but then the row has both ends.
        total = _TOTAL.match(first) and set(cells) <= {"", first.casefold()}
        note = len(filled) == 1 and (not any(cells) or " " in first or first.startswith("#"))
        return "Skipped the totals and notes" if total or note else None

    def _take_units_row(self) -> None:
        """Join a second header row that holds only units to the first."""
        if not self._body:
            return
        pairs = enumerate(zip(self._titles, self._body[0].cells, strict=False))
        units = {column: str(cell).strip("()[]") for column, (title, cell) in pairs if cell not in ("", title)}
        matches = {
            column: headers.match(f"{self._titles[column]} ({unit})", self.role) for column, unit in units.items()
        }
        if units and all(match and match.unit in headers.UNITS.get(match.field, ()) for match in matches.values()):
            for column, unit in units.items():
                self._titles[column] += f" ({unit})"
            del self._body[0]

    def _choose_columns(self) -> None:
        found: dict[str, dict[int, headers.Match]] = defaultdict(dict)
        for column, title in enumerate(self._titles):
            if match := headers.match(title, self.role):
                found[match.field][column] = match
        for field, matches in found.items():
            rank = min(match.rank for match in matches.values())
            columns = [column for column, match in matches.items() if match.rank == rank]
            if len(columns) > 1 and field != "srlgs" and not (field in ("id", "name") and rank):
                both = " and ".join(map(self.column_name, columns[:2]))
                raise refusal(f"{self.place(self._header)}: the columns {both} could both be the {field}. Rename one")
            self.columns[field] = columns if field == "srlgs" else columns[:1]
            self.units[field] = matches[columns[0]].unit
            if rank and field not in ("source", "target", "length_km", "route"):
                self.guessed.add(field)


def missing_header(rows: Sequence[Sequence[Any]], role: headers.Role, sheet: str = "") -> InvalidInputError:
    """Return the error for a table whose header is not found."""
    first = max(rows[:10], key=lambda row: sum(cell != "" for cell in row), default=[])
    seen = listing([str(cell)[:40] for cell in first if cell != ""]) or "nothing"
    needs = "such as 'Site' or 'ID'" if role == "sites" else "such as 'A end' and 'Z end', or 'from' and 'to'"
    where = f"the sheet {sheet!r}" if sheet else "the table"
    return refusal(f"{where} has no header row with columns {needs}. It starts with {seen}")
