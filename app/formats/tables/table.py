"""One table: its columns, its rows of data, and their cells as values.

A cell that is merged downwards counts for each of its rows. A number is read as it is stored, so 7 shown as 007 is the
id `7`. `-`, `n/a`, `none` and `NaN` are empty in columns of numbers and SRLGs. In a text file a name that looks like a
date, such as `01-Mar`, is kept, with a warning.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.formats.draft import Column, Draft
from app.formats.source import ImportOptions
from app.formats.srlgs.lists import LIST_SEPARATOR, glued, literal
from app.formats.tables import given_columns, spelling
from app.formats.tables.csv_cells import unguarded
from app.formats.tables.header_rows import Header
from app.formats.tables.headers import Role
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.sheets import column_letters
from app.formats.tables.units import groups_digits
from app.formats.words import NOTHING, folded, plain_words
from app.model.faults import listing

FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "si", "sim", "vero"], True),
    **dict.fromkeys(["verdadero", "verdadeiro", *"✓✔☑✅✕✖✗✘×☒●•■√*+"], True),
    **dict.fromkeys(["✔\ufe0f", "☑\ufe0f", "✖\ufe0f"], True),
    **dict.fromkeys(["false", "no", "n", "0", "falsch", "nein", "faux", "non", "nao", "falso", *"☐□○"], False),
}
_MONTH = "(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)"
_DATE = re.compile(rf"\d\d?(-|\. ){_MONTH}(-\d+)?|{_MONTH}-\d\d|\d\d?[./]\d\d?[./]\d{{4}}|\d{{4}}-\d\d-\d\d", re.I)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_INVISIBLE = " \t\n\r\xa0\u200b\u2060\ufeff"
_RETYPE = "Format the column as text and type it again"


@dataclass
class Reading:
    """What the tables of one file share. A text file has a `separator`."""

    draft: Draft
    options: ImportOptions
    given: given_columns.Given
    separator: str = ""
    absent: set[str] = field(default_factory=set)
    """The folded cells of all that was left out, to tell a reference to one of them from a typo."""

    def given_for(self, sheet: Sheet) -> given_columns.Given:
        return given_columns.for_sheet(self.given, sheet.name)

    def leave_out(self, rows: Iterable[list[Any]]) -> None:
        self.absent.update(given_columns.key(cell) for row in rows for cell in row if cell != "")

    def is_absent(self, name: str) -> bool:
        return bool(self.absent) and given_columns.key(name) in self.absent


_IN_USE = re.compile(
    r"^(?=.*\b(channels?|slots?|wavelengths?|lambdas?|waves)\b).*\b(used|in use|lit|occupied|free|spare)\b"
)
_IGNORED_IN_USE = (
    "A count does not say which slots are in use, so plans will take them all as free. List the circuits with their "
    "routes, or set each fiber's `reserved`. Ignored the columns"
)


class Row(NamedTuple):
    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def __str__(self) -> str:
        return f"row {self.number}: {' '.join(str(cell) for cell in self.cells if cell != '')[:50]}"


def trimmed(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return cell.strip(_INVISIBLE).strip().replace("\xa0", " ") if isinstance(cell, str) else cell


class Table:
    """The rows under a header. A cell that cannot be read is a fault in the draft, and has the value None.

    `columns.choose` gives it its columns, and `data_rows` and `left_out` take away the rows that are no data.
    """

    def __init__(self, page: Sheet, header: Header, body: Iterable[int], role: Role, reading: Reading) -> None:
        """`body` has the positions of its rows in the sheet."""
        self.page, self.header, self.role, self.reading = page, header, role, reading
        self.draft, self.sheet, self.separator = reading.draft, page.name, reading.separator
        self.exact = role == "export"
        """Whether the table is our own export, in which nothing is to be guessed."""
        rows = (Row(at + 1, [trimmed(cell) for cell in page.rows[at]]) for at in body)
        self.rows = [row for row in rows if row.cells.count("") < len(row.cells)]
        # A few short rows under a wide header cost as much as full ones.
        self.draft.limits.check("values", len(self.rows) * len(header.titles) // 2, "the table")
        self.continued: dict[int, list[Row]] = defaultdict(list)
        """The rows that only add SRLGs to a row, by its number."""
        self.columns: dict[str, list[int]] = {}
        self.units: dict[str, str] = {}
        self.guessed: set[str] = set()
        """The fields whose header could mean something else."""
        self.doubted: set[int] = set()
        """The columns that are not read, and have a warning of their own."""
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)

    def place(self, row: Row, column: int | None = None) -> str:
        place = f"sheet {self.sheet!r}, row {row.number}" if self.sheet else f"row {row.number}"
        return place if column is None else f"{place}, column {self.column_name(column)}"

    def address(self, row: Row, column: int) -> str:
        return f"{column_letters(column)}{row.number}"

    def title(self, column: int) -> str:
        return " ".join(self.header.titles[column].split()) if column < len(self.header.titles) else ""

    def column_name(self, column: int) -> str:
        title = self.title(column)[:40]
        return f"{column_letters(column)} ({title})" if title else column_letters(column)

    def number_format(self, row: Row, column: int) -> str:
        return self.page.formats.get((row.number - 1, column), "")

    def values(self, column: int) -> set[Any]:
        """Return the different cells of a column, without the empty one."""
        return {row.cells[column] for row in self.rows if column < len(row.cells)} - {""}

    def unread(self) -> list[int]:
        """Return the columns that no field has, and that `?columns=` does not ignore."""
        taken = {column for columns in self.columns.values() for column in columns}
        taken.update(at for at, match in self.header.matches.items() if match.field == given_columns.IGNORE)
        return [column for column in range(len(self.header.titles)) if column not in taken]

    def taken(self) -> list[Column]:
        fields = {column: field for field, columns in self.columns.items() for column in columns}
        return [
            Column(
                sheet=self.sheet or None, column=column_letters(at), header=self.title(at)[:200], field=fields.get(at)
            )
            for at, title in enumerate(self.header.titles)
            if title or at in fields
        ]

    def note(self, sentence: str, item: str) -> None:
        """Collect items into one warning."""
        self._notes[sentence][item] = None

    def fault(self, row: Row, field: str, detail: str) -> None:
        self.draft.fault(self.place(row, self.columns[field][0]), detail)

    def drop(self, field: str) -> None:
        del self.columns[field]

    def report(self) -> None:
        for name in sorted(self.guessed & self.columns.keys()):
            for column in self.columns[name]:
                self.note(f"Took the {name} from the column", self.column_name(column))
        for column in self.unread():
            if column not in self.doubted and self.values(column):
                in_use = self.role == "fibers" and _IN_USE.search(plain_words(self.title(column)))
                self.note(_IGNORED_IN_USE if in_use else "Ignored the columns", self.column_name(column))
        for sentence, items in self._notes.items():
            self.draft.warn(f"{sentence}{self.where()}: {listing(list(items))}.")

    def where(self) -> str:
        return f" (sheet {self.sheet!r})" if self.sheet else ""

    def cell(self, row: Row, field: str) -> Any:
        """Return the field's cell as it is, or "" if there is none."""
        columns = self.columns.get(field)
        return row.cells[columns[0]] if columns and columns[0] < len(row.cells) else ""

    def value(self, row: Row, column: int, optional: bool = True) -> str | float | bool | None:
        """Return a cell's content, unless a spreadsheet has replaced it with a date or an error."""
        cell = row.at(column)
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
        elif optional and cell.casefold() in NOTHING:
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
            return spelling.exact_text(text)
        if "\n" in text:
            self.note("Read a line break as a space", text[:60])
            return " ".join(text.split())
        return text

    def listed(self, row: Row, column: int) -> str | None:
        """Return the text of a cell that may list several names, as the sheet shows it."""
        value = self.value(row, column)
        if type(value) is int and groups_digits(self.number_format(row, column)):
            # Nobody lists 1,001. And a spreadsheet takes 1001,1002 for a number too, which it shows as 10,011,002.
            shown = f"{value:,}"
            readings = [shown] * ("," in shown and ",0" not in shown) + glued(str(value))
            if readings:
                sentence = "Read as lists these numbers, which are shown with commas"
                self.note(sentence, f"{self.address(row, column)}: {shown}")
                return ",".join(readings)
        return str(value) if isinstance(value, float) and abs(value) < 1e15 else self._as_text(row, column, value)

    def names(self, row: Row, field: str) -> list[str]:
        """Return the names between the plain separators of the field's cell."""
        if field not in self.columns or (text := self.listed(row, self.columns[field][0])) is None:
            return []
        if isinstance(self.cell(row, field), float):
            self.made_number(row, self.columns[field][0])
            return []
        if not isinstance(names := literal(text), list):
            printed = not self.exact and text[0] + text[-1] == "[]"
            parts = (
                (part.strip().strip("'") for part in text[1:-1].split(",")) if printed else LIST_SEPARATOR.split(text)
            )
            names = [name for part in parts if (name := part.strip())]
        self.draft.count_listed(len(names))
        return names

    def made_number(self, row: Row, column: int) -> None:
        self.draft.fault(self.place(row, column), f"the spreadsheet made it the number {row.at(column)}. {_RETYPE}")

    def flag(self, row: Row, field: str) -> bool | None:
        if field not in self.columns or (value := self.value(row, self.columns[field][0])) is None:
            return None
        if (flag := FLAGS.get(folded(str(value)))) is None:
            self.fault(row, field, f"{str(value)[:60]!r} is neither yes nor no")
        return flag

    def _as_text(self, row: Row, column: int, value: str | float | bool | None) -> str | None:
        if value is None:
            return None
        text = str(value).upper() if isinstance(value, bool) else str(value)
        if (isinstance(value, float) and abs(value) >= 1e15) or (not self.exact and _ROUNDED.fullmatch(text)):
            self.draft.fault(self.place(row, column), f"the spreadsheet rounded it to {text}. {_RETYPE}")
        elif isinstance(value, float | bool) or (not self.exact and _DATE.fullmatch(text)):
            where = f"{self.address(row, column)}: {text}"
            self.note("Check these names, which a spreadsheet may have made into dates or numbers", where)
        return text
