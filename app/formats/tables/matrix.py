"""A distance matrix: the sites down the side and along the top, and a fiber wherever a length stands.

It may be full or a triangle. An empty cell, `0`, `-`, `inf` or `9999` is no fiber. Of two different values the larger
counts, and a length opposite a `0` in a full matrix is refused.
"""

import re
from itertools import islice
from typing import Any, NamedTuple

from app.formats.draft import Column
from app.formats.tables import numbers
from app.formats.tables import vocabulary as words
from app.formats.tables.data_rows import TOTAL
from app.formats.tables.header_rows import Header, cell_text, is_enough, row_matches, title_above
from app.formats.tables.headers import Match
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.sheets import column_letters
from app.formats.tables.spans import Span
from app.formats.tables.table import FLAGS, Reading, Row, Table
from app.formats.tables.units import unit_among
from app.formats.words import NOTHING, any_word, folded, plain_words

_SEARCHED_ROWS = 10
_NO_FIBER = re.compile(r"0*[.,]?0*|-1|inf|infinity|∞|9{4,}|x|×|\\")
_FIELDS = {"latency_ms": any_word(words.LATENCY), "cost": any_word(words.COST)}


class Matrix(NamedTuple):
    """The position of the row of sites, and the site of each row and column by its position."""

    top: int
    rows: dict[int, str]
    columns: dict[int, str]
    side: int


def _label(cell: Any) -> str:
    text = cell_text(cell)
    return "" if re.fullmatch(TOTAL, folded(text)) else text


def find_matrix(sheet: Sheet) -> Matrix | None:
    filled = list(islice((at for at, row in enumerate(sheet.rows) if any(map(cell_text, row))), _SEARCHED_ROWS + 2))
    for number, top in enumerate(filled[:_SEARCHED_ROWS]):
        below = [sheet.rows[at] for at in filled[number + 1 : number + 4]]
        used = sorted({at for row in below for at, cell in enumerate(row) if cell != ""})
        # A word such as "From" may stand before the sites, and the sites may stand last.
        for side in used[:2]:
            if matrix := _matrix_at(sheet, top, side, range(side + 1, len(sheet.rows[top]))):
                return matrix
        if used and (matrix := _matrix_at(sheet, top, used[-1], range(min(used[-1], len(sheet.rows[top]))))):
            return matrix
        # Below the header of a list, a row of data can look like a row of sites. But "From" and "To" may label a
        # matrix that is wider than they are.
        line = sheet.rows[top]
        labels_axes = len(line) - line.count("") == 2 < len(used) - 1
        if not labels_axes and is_enough(row_matches(line[:500], "fibers", {}), "fibers"):
            break
    return None


def _matrix_at(sheet: Sheet, top: int, side: int, beside: range) -> Matrix | None:
    corner = _text(sheet, top, side)
    columns = {at: label for at in beside if (label := _label(sheet.rows[top][at]))}
    across = {label.casefold() for label in columns.values()}
    if numbers.parse(corner).values or len(across) < 2:
        return None
    rows: dict[int, str] = {}
    down: dict[str, str] = {}
    after_gap = False
    for at in range(top + 1, min(len(sheet.rows), top + 2 * len(across) + 4)):
        label = _label(_text(sheet, at, side))
        if rows and after_gap and label and (label.casefold() not in across or label.casefold() in down):
            break
        after_gap = not any(map(cell_text, sheet.rows[at]))
        if label:
            rows[at] = down.setdefault(label.casefold(), label)
    # A triangle may lack its first row and last column.
    least = 1 if not corner or re.search(r"[/\\]", corner) else 2
    if len(across & down.keys()) < max(least, len(across) / 2):
        return None
    cells = {c: [_text(sheet, r, c) for r in islice(rows, 20)] for c in columns}
    texts = {c: sum(map(_is_text, column)) for c, column in cells.items()}
    # A column of remarks is no site.
    columns = {
        c: down.get(label.casefold(), label)
        for c, label in columns.items()
        if label.casefold() in down or 2 * texts[c] <= sum(map(bool, cells[c]))
    }
    if len(across & down.keys()) == 1 and any(texts.values()):
        return None
    is_numbers = 4 * sum(texts[c] for c in columns) < sum(len(cells[c]) for c in columns)
    return Matrix(top, rows, columns, side) if is_numbers and len(columns) > 1 else None


def _text(sheet: Sheet, row: int, column: int) -> str:
    return cell_text(sheet.rows[row][column]) if column < len(sheet.rows[row]) else ""


def _is_text(text: str) -> bool:
    return not _is_gap(text) and folded(text) not in FLAGS and not numbers.parse(text).values


def _is_gap(text: str) -> bool:
    return text.casefold() in NOTHING or bool(_NO_FIBER.fullmatch(text.casefold()))


class MatrixTable(Table):
    """The matrix as a fiber list, with a row for each cell. Its places are those of the cells."""

    def __init__(self, sheet: Sheet, matrix: Matrix, reading: Reading) -> None:
        self._matrix = matrix
        self._cells: list[tuple[int, int]] = []
        reading.draft.limits.check("values", len(matrix.rows) * len(matrix.columns), "the matrix")
        cells = {
            (r, c): sheet.rows[r][c]
            for r, source in matrix.rows.items()
            for c, target in matrix.columns.items()
            if c < len(sheet.rows[r]) and source.casefold() != target.casefold() and cell_text(sheet.rows[r][c])
        }
        texts = {folded(cell_text(cell)) for cell in cells.values()}
        ticks = all(text in FLAGS or _is_gap(text) for text in texts)
        links = {text for text in texts if (FLAGS.get(text) if ticks else not _is_gap(text))}
        self._gaps: dict[tuple[str, str], tuple[int, int]] = {}
        listed = Sheet(sheet.name, [])
        for (r, c), cell in cells.items():
            if folded(cell_text(cell)) not in links:
                self._gaps[matrix.rows[r].casefold(), matrix.columns[c].casefold()] = r, c
                continue
            self._cells.append((r, c))
            listed.rows.append([matrix.rows[r], matrix.columns[c], "" if ticks else cell])
            struck = not sheet.struck.get(r, set()).isdisjoint((c, matrix.side))
            listed.add_style(len(listed.rows) - 1, 0, struck, "")
            listed.add_style(len(listed.rows) - 1, 2, False, sheet.formats.get((r, c), ""))
        about = plain_words(
            f"{sheet.name} {title_above(sheet.rows, matrix.top)} {_text(sheet, matrix.top, matrix.side)}"
        )
        self._field = next((field for field, named in _FIELDS.items() if named.search(about)), "length_km")
        unit = unit_among(about.split(), self._field)
        matches = {0: Match("source", 0, ""), 1: Match("target", 0, ""), 2: Match(self._field, 0, unit)}
        super().__init__(
            listed, Header(-1, -1, [""] * 3, [""] * 3, matches), range(len(listed.rows)), "fibers", reading
        )
        corner = f"{column_letters(matrix.side)}{matrix.top + 1}"
        self.note(f"Read as a matrix, with a fiber for each {'tick' if ticks else self._field} in it", f"from {corner}")
        for at, cell in enumerate(sheet.rows[matrix.top]):
            if cell != "" and at != matrix.side and at not in matrix.columns:
                self.note("Ignored the columns", f"{column_letters(at)} ({str(cell)[:40]})")
        last = max(matrix.rows)
        for at, row in enumerate(sheet.rows):
            if any(row) and at != matrix.top and at not in matrix.rows:
                where = "above" if at < matrix.top else "below" if at > last else "within"
                self.note(f"Skipped the rows {where} the matrix", str(Row(at + 1, row)))

    def place(self, row: Row, column: int | None = None) -> str:
        cell = f"cell {self.address(row, 2)} ({row.cells[0][:30]} to {row.cells[1][:30]})"
        return f"sheet {self.sheet!r}, {cell}" if self.sheet else cell

    def address(self, row: Row, column: int) -> str:
        r, c = self._cells[row.number - 1]
        return f"{column_letters(c)}{r + 1}"

    def column_name(self, column: int) -> str:
        return "the matrix"

    def taken(self) -> list[Column]:
        return [
            Column(sheet=self.sheet or None, column=column_letters(at), header=site[:200], field=self._field)
            for at, site in self._matrix.columns.items()
        ]

    def merge_halves(self, spans: list[Span]) -> list[Span]:
        """Make one fiber of the two cells for a pair of sites."""
        pairs: dict[frozenset[str], Span] = {}
        twice = set()
        for span in spans:
            if (first := pairs.setdefault(span.ends, span)) is not span:
                twice.add(span.ends)
                if first.fields != span.fields:
                    cells = f"{self.address(first.row, 2)} and {self.address(span.row, 2)}"
                    self.note("The two directions differ, and each fiber has the larger value", cells)
                first.absorb(span)
        for ends, span in pairs.items() if twice else ():
            if ends in twice:
                continue
            if gap := self._gaps.get((str(span.row.cells[1]).casefold(), str(span.row.cells[0]).casefold())):
                mirror = f"{column_letters(gap[1])}{gap[0] + 1}"
                self.draft.fault(
                    self.place(span.row), f"it has a fiber, but {mirror} says there is none. Make them agree"
                )
            else:
                self.note("Read as two-way fibers, though the other direction is empty", self.address(span.row, 2))
        sites = len(frozenset[str]().union(*pairs))
        if sites > 3 and len(pairs) == sites * (sites - 1) // 2:
            self.draft.warn(
                "The matrix has a fiber between every two sites. If it holds the distances of routes, "
                "those share fibers and are not diverse: empty the cells where no fiber of its own runs."
            )
        return list(pairs.values())
