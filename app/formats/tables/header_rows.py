"""Finds a table's header, which may take two rows, and what each of its columns holds."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from app.formats.tables import given_columns, statuses
from app.formats.tables import vocabulary as words
from app.formats.tables.given_columns import Given
from app.formats.tables.headers import STATUS_FIELDS, Match, Role, sheet_role
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.units import UNITS
from app.formats.words import any_word, folded, plain_words

MAX_HEADER_ROW = 100
_MAX_JOINED_ROW = 20
_SEARCHED_COLUMNS = 500
_NUMBER = re.compile(r"[., ]*+\d[\d., ]*+")
_NO_FIBERS = any_word(f"{words.CIRCUITS}|{words.TRAFFIC}")
_SUBTITLES = f"{words.SITE}|{words.CODE}|{words.NAME}|{words.DEVICE}|{words.PART_OF_SITE}|{words.UNIT}|text"
_SUBTITLE = re.compile(f"(?:(?:{_SUBTITLES}) ?){{0,2}}")
_UNITS = {unit for units in UNITS.values() for unit in units}


class Header(NamedTuple):
    """`top` and `bottom` are the positions of its rows. A column's title joins both, and its label is the lower."""

    top: int
    bottom: int
    titles: list[str]
    labels: list[str]
    matches: dict[int, Match]

    def column(self, field: str) -> int | None:
        ranks = {column: found.rank for column, found in self.matches.items() if found.field == field}
        return min(ranks, key=ranks.__getitem__, default=None)


def cell_text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip(
        " \t\n\xa0\u200b\u2060\ufeff"
    )


def has_number(row: Sequence[Any]) -> bool:
    return any(_NUMBER.fullmatch(cell) if isinstance(cell, str) else type(cell) is not bool for cell in row)


def lone_text(row: Sequence[Any]) -> str:
    """Return the text of a row with one filled cell, which may be a title."""
    if len(row) - row.count("") != 1:
        return ""
    return next(cell.strip() if isinstance(cell, str) else "" for cell in row if cell != "")


def title_above(rows: Sequence[Sequence[Any]], position: int) -> str:
    return next((lone_text(row) for row in reversed(rows[max(0, position - 3) : position]) if any(row)), "")


def names_other_things(title: str) -> bool:
    """Tell whether a title or a sheet's name is that of services or the like, which have two ends as fibers do."""
    role = sheet_role(title)
    return role in ("demands", "lightpaths") or (role != "fibers" and bool(_NO_FIBERS.search(plain_words(title))))


def row_matches(titles: Sequence[Any], role: Role, given: Given) -> dict[int, Match]:
    """Return what each column holds. A few headers mean what they do only beside others."""
    found = {at: match for at, title in enumerate(titles) if (match := given_columns.match(title, role, given))}
    sources = [at for at, match in found.items() if match.field == "source"]
    if not sources:
        return found
    plain = {plain_words(str(title)): at for at, title in enumerate(titles)}
    if len(sources) > 1 and plain.get("a") in sources and all(match.field != "target" for match in found.values()):
        found[plain["a"]] = Match("target", 2, "")  # De … à, de … a, da … a.
    for side in "ab":  # In NetBox's import format, the name beside a type is a port's.
        if f"side {side} type" in plain and (at := plain.get(f"side {side} name")) in found and found[at].rank >= 0:
            del found[at]
    return found


def is_enough(matches: dict[int, Match], role: Role) -> bool:
    fields = {match.field for match in matches.values()}
    if role == "sites":
        return bool(fields & {"id", "name"})
    if role == "export":
        return fields >= {"record", "id", "name", "source", "target", "lat", "lon"}
    if role == "srlgs" and "fibers" in fields:
        return bool(fields & {"srlgs", "id"})
    return fields >= {"source", "target"} and (role != "srlgs" or "srlgs" in fields)


def _weight(matches: dict[int, Match]) -> int:
    ranks: dict[str, int] = {}
    for field, rank, _ in matches.values():
        if field not in STATUS_FIELDS and (rank < 2 or field != "srlgs"):
            ranks[field] = min(rank, ranks.get(field, rank))
    return sum(2 if rank <= 0 else 1 if rank <= 2 else 0 for rank in ranks.values())


def header_row(rows: Sequence[Sequence[Any]], role: Role, given: Given | None = None) -> int | None:
    """Return the position of the row that names the most of the role's columns, among them those that it needs."""
    best, most, best_is_other = None, 0, False
    filled = ((position, row) for position, row in enumerate(rows) if any(row))
    for position, row in islice(filled, MAX_HEADER_ROW):
        matches = row_matches(row[:_SEARCHED_COLUMNS], role, given or {})
        if not is_enough(matches, role):
            continue
        # Sites may be called A and B, so later rows must be surer to count as the header.
        weight = _weight(matches)
        if has_number(row) and role != "sites" and (weight <= 2 or (best is not None and most > 1)):
            continue
        title = title_above(rows, position) if role == "fibers" else ""
        is_other = names_other_things(title) or statuses.of_title(title) is not None
        replaces_other = best_is_other and not is_other and sheet_role(title) == "fibers"
        if best is None or replaces_other or (weight > most + 1 and (best_is_other or not is_other)):
            best, most, best_is_other = position, weight, is_other
    return best


def find_header(sheet: Sheet, role: Role, given: Given) -> Header | None:
    if (position := header_row(sheet.rows, role, given)) is not None:
        return header_at(sheet, position, role, given)
    if role == "export":
        return None
    filled = (position for position, row in enumerate(sheet.rows[:-1]) if any(row))
    for position in islice(filled, _MAX_JOINED_ROW):
        if not lone_text(sheet.rows[position]) and not has_number(sheet.rows[position + 1]):
            header = _joined(sheet, position, role, given)
            if is_enough(header.matches, role) and _weight(header.matches) > 1:
                return header
    return None


def header_at(sheet: Sheet, position: int, role: Role, given: Given) -> Header:
    """Return the header in this row, with the row of groups above it or the row of units or subtitles below."""
    titles = [cell_text(cell) for cell in sheet.rows[position]]
    header = Header(position, position, titles, titles, row_matches(titles, role, given))
    if role == "export":
        return header
    if position + 1 < len(sheet.rows) and _continues(header, sheet.rows[position + 1], role):
        joined = _joined(sheet, position, role, given)
        if is_enough(joined.matches, role):
            return joined
    if position and role in ("fibers", "srlgs") and not has_number(above := sheet.rows[position - 1]) and any(above):
        return _grouped(header, _joined(sheet, position - 1, role, given), above)
    return header


def _unit(cell: str) -> str:
    unit = re.sub("^(in|en|em) ", "", folded(cell).strip("()[] "))
    return unit if unit in _UNITS else ""


def _continues(header: Header, row: Sequence[Any], role: Role) -> bool:
    cells = [cell_text(cell) for cell in row]
    new = {at: cell for at, cell in enumerate(cells) if cell and cell not in header.titles[at : at + 1]}
    if not new:
        return False
    keys = [header.column(field) for field in (("id", "name") if role == "sites" else ("source", "target"))]
    under_keys = [new[at] for at in keys if at in new]
    if not all(_SUBTITLE.fullmatch(plain_words(cell)) for cell in under_keys):
        return False
    amounts = [at for at, match in header.matches.items() if match.field in UNITS and at in new]
    if any(re.search(r"\d", new[at]) for at in amounts):
        return False
    under_blanks = any(at >= len(header.titles) or not header.titles[at] for at in new)
    alike = len(under_keys) == 2 and under_keys[0] == under_keys[1] and under_keys[0].isalpha()
    return any(_unit(new[at]) for at in amounts) or (len(new) > 1 and (under_blanks or alike))


def _joined(sheet: Sheet, position: int, role: Role, given: Given) -> Header:
    """Join two rows. An upper cell holds for the columns that it is merged across, or else up to the next one."""
    upper, lower = ([cell_text(cell) for cell in row] for row in sheet.rows[position : position + 2])
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    reach = {left: right for top, left, _, right in sheet.merged if top == position}
    titles, group, last = [], "", width
    for column, (above, below) in enumerate(zip(upper, lower, strict=True)):
        if above:
            group, last = above, reach.get(column, column if reach else width)
        elif column > last or not below:
            group = ""
        if (not plain_words(below) and not _unit(below)) or (column == 0 and re.fullmatch(words.UNIT, folded(below))):
            below = ""
        if not group or not below or group == below or _unit(below) in plain_words(group).split():
            titles.append(group or below)
        elif _unit(below) or _unit(group):
            titles.append(f"{group} ({_unit(below)})" if _unit(below) else f"{below} ({_unit(group)})")
        else:
            titles.append(f"{group} {below}")
    matches = row_matches(titles, role, given)
    for column, match in row_matches(lower, role, given).items():
        # "Length" under "Fiber data" is the length, but "Name" under "Owner" is no id.
        if match.rank < 0 or (column not in matches and match.field != "id" and not _unit(lower[column])):
            matches[column] = match
    for column, match in row_matches(upper, role, given).items():
        if match.field in ("id", "name", "status") and _SUBTITLE.fullmatch(plain_words(lower[column])):
            matches.setdefault(column, match)
    labels = [below or title for below, title in zip(lower, titles, strict=True)]
    return Header(position, position + 1, titles, labels, matches)


def _grouped(header: Header, joined: Header, above: Sequence[Any]) -> Header:
    """Let the row above explain the columns that need it, unless it is a title."""
    if lone_text(above) and above[0] != "":
        return header
    titles, matches = list(joined.titles), dict(header.matches)
    fields = {match.field for match in header.matches.values() if match.rank < 2}
    units = {column for column, cell in enumerate(above) if _unit(cell_text(cell))}
    explained = False
    for column in range(len(titles)):
        own, both = matches.get(column), joined.matches.get(column)
        adds_field = both and not own and (both.field == "srlgs" or both.field not in fields)
        adds_unit = both and own and both.field == own.field and not own.unit and column in units
        if both and (adds_field or adds_unit):
            matches[column], explained = both, True
        else:
            titles[column] = header.titles[column] if column < len(header.titles) else ""
    return Header(joined.top, joined.bottom, titles, joined.labels, matches) if explained else header
