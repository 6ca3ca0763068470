"""Leaves out the rows that look like fibers, but are none in service. Each would promise a route that is not there.

Each kind has its value of `?keep=`:

- `not-in-service`: a status such as planned, decommissioned or offline; a remark that says only that; a section or
  sheet called Planned or Old; a fiber that ends at such a site. An unknown or empty status is read, and named.
- `struck-out`: a row whose id or end is struck out.
- `placeholders`: an end such as `TBD`, `?`, `n/a` or `spare`, unless the sheet of sites lists it.
- `ditto`: an end that is a ditto mark. Kept, it is the site above. In other columns the mark is always the cell above.
- `totals`: a total with text where the ends stand. One without is always skipped.
- `later-tables`: a table below the first with another header, or with a title that is not about fibers or a region.
- `hidden`: a hidden sheet, where a visible one holds the same kind of thing. Hidden rows are read and named, since a
  filter hides live rows too.

Demands and lightpaths that need something left out go with it; planned ones stay.
"""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Container, Iterator

from app.formats.source import LeftOut
from app.formats.tables import statuses
from app.formats.tables import vocabulary as words
from app.formats.tables.data_rows import TOTAL, add_to
from app.formats.tables.statuses import Status
from app.formats.tables.table import FLAGS, Row, Table
from app.formats.words import NOTHING, any_word, folded, plain_words

_ENDS = ("source", "target")
_DITTO = {
    *(
        '"',
        '""',
        "''",
        "〃",
        "„",
        "“",
        "”",
        "″",
        "´´",
        "’’",
        ",,",
        '-"-',
        '- " -',
        "-„-",
        "-''-",
        "-//-",
        "↑",
        "^",
        "»",
    ),
    *("ditto", "dito", "dto", "dto.", "do.", "idem", "ídem", "id.", "ibid", "ibid.", "same", "same as above"),
    *("as above", "see above", "s.o.", "s. o.", "wie oben", "dgl.", "desgl.", "come sopra", "c.s.", "igual"),
}
_SURE_PLACEHOLDER = (
    "tb[dca]|t b [dca]|to be (?:determined|defined|decided|confirmed|advised)|unknown|undefined|unassigned|placeholder|"
    "unbekannt|noch offen|inconnue?|[ae] (?:definir|determiner|determinar|confirmer|confirmar)|desconocid[oa]|"
    "(?:por|sin) (?:definir|determinar|confirmar|asignar)|desconhecid[oa]|sconosciut[oa]|da (?:definire|confermare)"
)
_PLACEHOLDER = re.compile(
    rf"(?:(?:{words.SITE}) )?(?:{_SURE_PLACEHOLDER})(?: .*)?|"
    "(?:spare|future|reserved?|unused|open|pending|dummy|todo|new site|not (?:connected|assigned|used|known)|n [acdn]|"
    "x{3,}|offen|frei|unklar|libre|reserva|pendiente|futur[oa]?|livre|vago|pendente|riserva|scorta|libero)"
    rf"(?: (?:{words.SITE}))?(?: \d+)?|"
)
_COUNT = re.compile(rf"\d[\d., ]* ?(?:{words.FIBER}|{words.SITE}|rows|km)|all(?: \w+)?|km|{words.FIBER}")
_REMARK = any_word(words.REMARK)
_KEEP = "?keep={} reads them"

_Reasons = Iterator[tuple[Row, LeftOut, str]]


def sift(table: Table, is_site: Callable[[str], bool], closed: Container[str] = ()) -> list[Row]:
    """Take such rows out of the table, and return them. `closed` has the folded sites that are not in service."""
    reasons: dict[int, tuple[LeftOut, str]] = {}
    dittos = list(fill_dittos(table))
    _join_merged(table)
    checks = [_struck(table), _not_in_service(table)]
    if table.role != "sites":
        checks += [_totals(table, is_site), _placeholders(table, is_site, closed)]
    if table.role == "fibers":
        checks.append(iter(dittos))
    for check in checks:
        for row, kind, what in check:
            if not table.reading.options.keeps(kind):
                reasons.setdefault(row.number, (kind, what))
    gone = [row for row in table.rows if row.number in reasons]
    for row in gone:
        kind, what = reasons[row.number]
        table.note(f"Left out the rows {what}; {_KEEP.format(kind)}", str(row))
    table.rows = [row for row in table.rows if row.number not in reasons]
    _note_hidden(table)
    if table.role in ("fibers", "sites"):
        table.reading.leave_out(row.cells for row in gone)
    return gone


def planned_rows(table: Table) -> set[int]:
    """Return the numbers of the rows that are not in service yet, or no longer."""
    return {
        row.number
        for column, verdicts in status_columns(table)
        for row in table.rows
        if verdicts.get(row.at(column)) in ("planned", "gone")
    }


def fill_dittos(table: Table) -> _Reasons:
    """Write out the ditto marks, and yield the rows that had one as an end."""
    ends = {table.columns[field][0] for field in _ENDS if field in table.columns}
    marked = {
        column: marks
        for columns in table.columns.values()
        for column in columns
        if (marks := {cell for cell in table.values(column) if isinstance(cell, str) and cell.casefold() in _DITTO})
    }
    if not marked:
        return
    rows: list[Row] = []
    above: Row | None = None
    for row in table.rows:
        filled = {column for column, marks in marked.items() if row.at(column) in marks}
        for column in filled:
            if above is None:
                table.draft.fault(table.place(row, column), "it is a ditto mark, but no row is above it")
            else:
                row.cells[column] = above.at(column)
                table.note("Read the ditto marks as the cell above", table.address(row, column))
        above = row
        if (
            rows
            and table.role == "fibers"
            and filled >= ends
            and table.cell(row, "id") in ("", table.cell(rows[-1], "id"))
        ):
            add_to(table, rows[-1], row)
            continue
        if filled & ends:
            yield row, "ditto", "with a ditto mark as an end"
        rows.append(row)
    table.rows = rows


def _join_merged(table: Table) -> None:
    """Rows that share merged cells for both ends, and have no ids of their own, list the ducts of one fiber."""
    if table.role != "fibers" or not table.page.merged or "srlgs" not in table.columns:
        return
    ends = {table.columns[field][0] for field in _ENDS}
    below = Counter(
        number for top, left, bottom, _ in table.page.merged if left in ends for number in range(top + 2, bottom + 2)
    )
    rows: list[Row] = []
    for row in table.rows:
        if rows and below[row.number] == 2 and table.cell(row, "id") in ("", table.cell(rows[-1], "id")):
            add_to(table, rows[-1], row)
        else:
            rows.append(row)
    table.rows = rows


def _struck(table: Table) -> _Reasons:
    keys = {table.columns[field][0] for field in (*_ENDS, "id") if field in table.columns}
    for row in table.rows if table.page.struck else ():
        struck = table.page.struck.get(row.number - 1, set())
        if struck & keys:
            yield row, "struck-out", "that are struck out"
        else:
            for column in sorted(struck):
                table.note("Read these cells, though they are struck out", table.address(row, column))


def _note_hidden(table: Table) -> None:
    """Hidden rows are read: a filter or a folded group hides live ones too."""
    for row in table.rows if table.page.hidden_rows else ():
        if row.number - 1 in table.page.hidden_rows:
            table.note("Read these hidden rows as in service; delete or strike out any that is not", str(row))


def _placeholders(table: Table, is_site: Callable[[str], bool], closed: Container[str]) -> _Reasons:
    columns = [table.columns[field][0] for field in _ENDS]
    names = {cell for column in columns for cell in table.values(column)}
    texts = (name for name in names if isinstance(name, str))
    found = {name for name in texts if is_placeholder(name) and not is_site(name)}
    if {"provider", "circuit id"} <= set(map(plain_words, table.header.titles)):  # NetBox leaves an open end empty.
        found.add("")
    shut = {name for name in names if folded(str(name)) in closed} if closed else set()
    for row in table.rows if found or shut else ():
        for end in map(row.at, columns):
            if end in found:
                yield row, "placeholders", "with a placeholder as an end"
            elif end in shut:
                yield row, "not-in-service", "that end at a site that was left out"


def is_placeholder(name: str) -> bool:
    if name.casefold() in NOTHING:
        return True
    text = plain_words(name)
    return bool(_PLACEHOLDER.fullmatch(text)) and (bool(text) or not name.strip("?¿-–—_.…*/ "))


def is_plain_site(name: str) -> bool:
    """Tell that no row is left out for having this as an end."""
    return not (is_placeholder(name) or name.casefold() in _DITTO or TOTAL.search(folded(name)))


def _totals(table: Table, is_site: Callable[[str], bool]) -> _Reasons:
    """Find the totals that have something in the columns of the ends, such as `Total | 4 spans | 100`."""
    ends = [table.columns[field][0] for field in _ENDS]
    columns = {0, *ends, *table.columns.get("id", ())}
    labels = {
        cell for at in columns for cell in table.values(at) if isinstance(cell, str) and TOTAL.search(folded(cell))
    }
    if not labels:
        return
    labelled = {row.number for row in table.rows if any(row.at(column) in labels for column in columns)}
    sites = {row.at(column) for row in table.rows if row.number not in labelled for column in ends}
    sums, added = [0.0, 0.0], 0  # Of all rows, and of those since the last total.
    for row in table.rows:
        length = _length(table, row)
        if row.number in labelled:
            cells = [row.at(column) for column in ends]
            strangers = [folded(str(cell)) for cell in cells if cell not in sites and not is_site(str(cell))]
            counts = all(not re.search(r"[^\W\d]", c) or TOTAL.search(c) or _COUNT.fullmatch(c) for c in strangers)
            adds_up = added > 1 and length > 0 and any(math.isclose(length, each, rel_tol=1e-3) for each in sums)
            if len(strangers) == 2 and (counts or adds_up):
                yield row, "totals", "that are totals"
                sums[1] = 0
                continue
        sums, added = [each + length for each in sums], added + 1


def _length(table: Table, row: Row) -> float:
    found = re.match(r"\d{1,12}(?:[.,]\d+)?", str(table.cell(row, "length_km")))
    return float(found[0].replace(",", ".")) if found else 0.0


def _not_in_service(table: Table) -> _Reasons:
    # A demand or a lightpath that is planned is what the network is to be checked for.
    excluded = ("gone", "planned") if table.role in ("fibers", "sites") else ("gone",)
    for column, verdicts in status_columns(table):
        for row in table.rows:
            if (verdict := verdicts.get(cell := row.at(column), "live")) in excluded:
                said = f"{table.title(column)[:30] or table.column_name(column)}: {str(cell)[:30] or 'empty'}"
                if table.reading.options.keeps("not-in-service"):
                    table.note("Kept the rows that are not in service", said)
                else:
                    table.note("Took these to mean not in service", said)
                yield row, "not-in-service", "that are not in service"
            elif verdict is None and table.role in ("fibers", "sites"):
                table.note(
                    f"Read these rows as in service, though column {table.column_name(column)} leaves that in doubt",
                    f"row {row.number}: {str(cell)[:50] or 'empty'}",
                )


def status_columns(table: Table) -> Iterator[tuple[int, dict[object, Status | None]]]:
    """Yield the columns that speak of being in service, with the meaning of their cells. None is a doubt."""
    for column in table.columns.get("status", ()):
        if cells := table.values(column):
            yield column, {"": None} | {cell: statuses.status(str(cell)) for cell in cells}
    for field in ("in_service", "out_of_service"):
        for column in table.columns.get(field, ()):
            yield column, _flags(table, column, field == "in_service")
    for column in table.unread() if table.role == "fibers" else ():
        is_remark = not table.title(column) or _REMARK.search(plain_words(table.title(column)))
        texts = (cell for cell in table.values(column) if isinstance(cell, str))
        verdicts: dict[object, Status | None] = {}
        for text in texts:
            if said := statuses.mentioned(text):
                # "Planned" under "Upgrade" is not about the fiber, and nor may a longer remark be.
                verdicts[text] = said if statuses.only_status(text) and (is_remark or said == "gone") else None
        if verdicts:
            table.doubted.add(column)
            yield column, verdicts


def _flags(table: Table, column: int, means_live: bool) -> dict[object, Status | None]:
    """Read the ticks or dates under a header such as `In service` or `Decommissioned`."""
    against = "planned" if means_live else statuses.status(table.title(column)) or "gone"
    verdicts: dict[object, Status | None] = {}
    for cell in table.values(column):
        text = folded(str(cell))
        if (flag := FLAGS.get(text)) is not None:
            # A cross can be a tick or its opposite.
            verdicts[cell] = "live" if flag == means_live and not (means_live and text in "✕✖✗✘") else against
        elif year := re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", text):
            verdicts[cell] = against if not means_live or _is_future(text, int(year[0])) else "live"
        else:
            verdicts[cell] = "live" if text in NOTHING and not means_live else statuses.status(text)
    if means_live and verdicts:
        only_ticks = all(FLAGS.get(folded(str(cell))) for cell in verdicts)
        verdicts[""] = against if only_ticks else None
    return verdicts


def _is_future(date: str, year: int) -> bool:
    today = datetime.date.today()
    return date[:10] > today.isoformat() if re.match(r"\d{4}-\d\d-\d\d", date) else year > today.year
