"""Tells the tables and sections of one sheet apart. Services listed below the fibers have two ends too."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from app.formats.draft import refusal
from app.formats.source import LeftOut
from app.formats.tables import statuses
from app.formats.tables import vocabulary as words
from app.formats.tables.given_columns import Given
from app.formats.tables.header_rows import (
    Header,
    cell_text,
    has_number,
    header_at,
    is_enough,
    lone_text,
    names_other_things,
    row_matches,
    title_above,
)
from app.formats.tables.headers import Role, sheet_role
from app.formats.tables.sheet_styles import Sheet
from app.formats.words import NOTHING, any_word, folded, plain_words

_REGION = any_word(words.REGION)
_FROM, _TO = (re.compile(f"(?:{marks})") for marks in (f"{words.FROM}|a end|de|da", f"{words.TO}|[zb] end|a"))
_MOST_TITLE_WORDS = 5
_MOST_BLOCKS = 1000


class Block(NamedTuple):
    """Rows under one header. Without a `role`, it is a table of something else than fibers or SRLGs."""

    header: Header
    body: range
    title: str = ""
    role: Role | None = "fibers"
    left_out: LeftOut | None = None


def split_blocks(sheet: Sheet, header: Header, given: Given) -> list[Block]:
    """Return the rows under the header, cut wherever another header or the title of a section stands."""
    return _Cutter(sheet, header, given).blocks()


def names_ends(row: Sequence[Any]) -> bool:
    """Tell whether a row has words such as From and To."""
    cells = [folded(str(cell)).strip() for cell in row]
    return any(map(_FROM.fullmatch, cells)) and any(map(_TO.fullmatch, cells))


class _Cutter:
    def __init__(self, sheet: Sheet, header: Header, given: Given) -> None:
        self._sheet, self._rows, self._first, self._given = sheet, sheet.rows, header, given
        self._ends = [header.column(field) or 0 for field in ("source", "target")]
        self._first_title = title_above(sheet.rows, header.top)

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        start, after_gap = self._first.bottom + 1, False
        current = Block(self._first, range(0))
        for at in range(start, len(self._rows)):
            row = self._rows[at]
            if at < start or not any(row):
                after_gap = at >= start
                continue
            title = lone_text(row)
            new = self._section(current, at, title) if title else self._table(current, at, after_gap)
            after_gap = bool(title)
            if new:
                if len(blocks) == _MOST_BLOCKS:
                    raise refusal(f"row {at + 1} starts another table, after {_MOST_BLOCKS} on one sheet")
                blocks.append(current._replace(body=range(start, at)))
                current, start = new, new.body.start
        return [*blocks, current._replace(body=range(start, len(self._rows)))]

    def _section(self, current: Block, at: int, title: str) -> Block | None:
        """A title such as `Planned` holds for the rows below it, up to the next."""
        column = next(column for column, cell in enumerate(self._rows[at]) if cell != "")
        if title.startswith("#") or len(title.split()) > _MOST_TITLE_WORDS or column > min(self._ends):
            return None
        if current.role != "fibers" or title in self._sites or re.match(r"(?i)(note|nb|nota|hinweis)\b", title):
            return None
        left_out = _against(title)
        is_live = (
            statuses.status(title) == "live" or sheet_role(title) == "fibers" or _REGION.search(plain_words(title))
        )
        if left_out or (current.left_out and current.header is self._first and is_live):
            return Block(current.header, range(at + 1, at + 1), title, "fibers", left_out)
        return None

    def _table(self, current: Block, at: int, after_gap: bool) -> Block | None:
        row = self._rows[at]
        if has_number(row) or not (after_gap or self._has_end_words(row)):
            return None
        title = title_above(self._rows, at)
        if _folded_row(row) == _folded_row(self._rows[self._first.top]):
            below = at + 1 + self._first.bottom - self._first.top
            if not title and current.header is self._first:  # The top of a printed page.
                return None
            return Block(self._first, range(below, below), title, "fibers", self._repeated(title))
        if any(cell_text(cell) in self._sites for cell in row) or not any(map(any, self._rows[at + 1 : at + 4])):
            return None
        role = next(
            (role for role in ("fibers", "srlgs") if is_enough(row_matches(row, role, self._given), role)), None
        )
        if sheet_role(title) == "srlgs" or role == "srlgs":
            return Block(header_at(self._sheet, at, "srlgs", self._given), range(at, at), title, "srlgs")
        if role is None and not self._is_other_header(row):
            return None
        header = header_at(self._sheet, at, "fibers", self._given)
        below = header.bottom + 1
        return Block(header, range(below, below), title, "fibers" if role else None, "later-tables")

    def _repeated(self, title: str) -> LeftOut | None:
        """Under the same header, a table goes on with the first if its title is of the same kind."""
        if not title or title == self._first_title or (against := _against(title)) is None:
            alike = (
                self._first_title and sheet_role(self._first_title) is None and not statuses.status(self._first_title)
            )
            goes_on = sheet_role(title) == "fibers" or _REGION.search(plain_words(title)) or statuses.status(title)
            return None if alike or goes_on or title in ("", self._first_title) or title[0] == "#" else "later-tables"
        return against

    def _is_other_header(self, row: list[Any]) -> bool:
        if len({match.field for match in row_matches(row, "sites", self._given).values()} - {"status"}) > 1:
            return True
        column = self._first.column("length_km")
        length = cell_text(row[column]) if column is not None and column < len(row) else ""
        return bool(length) and length.casefold() not in NOTHING and not re.search(r"[\d#]", " ".join(map(str, row)))

    def _has_end_words(self, row: list[Any]) -> bool:
        return names_ends(row) or all(
            at < len(row) and folded(str(row[at])).strip() == folded(self._first.titles[at]) for at in self._ends
        )

    @cached_property
    def _sites(self) -> set[str]:
        """The ends of rows that are plainly data, or of several rows: a site may be called `Site A`."""
        titles = [folded(self._first.titles[at]) for at in self._ends]
        uses: Counter[str] = Counter()
        for row in self._rows[self._first.bottom + 1 :]:
            ends = [cell_text(row[at]) if at < len(row) else "" for at in self._ends]
            same = [folded(end) == title for end, title in zip(ends, titles, strict=True)]
            if has_number(row) or (all(ends) and not all(same) and not set(titles).isdisjoint(map(folded, ends))):
                uses.update(ends * 2)
            elif not lone_text(row) and not all(same):
                uses.update(ends)
        marks = {name for name in uses if _FROM.fullmatch(folded(name)) or _TO.fullmatch(folded(name))}
        return {name for name, count in uses.items() if count > 1 and name and (name not in marks or len(name) == 1)}


def _against(title: str) -> LeftOut | None:
    return "later-tables" if names_other_things(title) else "not-in-service" if statuses.of_title(title) else None


def _folded_row(row: list[Any]) -> list[str]:
    return " | ".join(plain_words(str(cell)) for cell in row).rstrip(" |").split(" | ")
