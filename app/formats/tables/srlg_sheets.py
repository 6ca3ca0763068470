"""A table of SRLGs beside the fiber list: lists or a row each in either direction, a column each, or ticks.

Its shape is told by where the fibers' ids stand in it.
"""

from app.formats.srlgs.splitting import Listed
from app.formats.tables import columns, left_out, srlg_columns
from app.formats.tables.data_rows import TOTAL
from app.formats.tables.fiber_index import FiberIndex
from app.formats.tables.header_rows import Header, cell_text, find_header, lone_text, row_matches
from app.formats.tables.headers import Match
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.spans import Span
from app.formats.tables.table import FLAGS, Reading, Row, Table
from app.formats.words import NOTHING, folded


def srlg_table(sheet: Sheet, body: range, named: bool, index: FiberIndex, reading: Reading) -> Table | None:
    """Return the rows as a table whose columns of fibers are marked, or None if they put no fiber in an SRLG.

    `named` says that the sheet's name or the title speaks of SRLGs; otherwise a header must.
    """
    given, part = reading.given_for(sheet), Sheet(sheet.name, [[]] * body.start + sheet.rows[body.start : body.stop])
    part.merged = sheet.merged
    if (header := find_header(part, "srlgs", given)) is None:
        filled = [at for at in body if any(sheet.rows[at])]
        if (top := next((at for at in filled if not lone_text(sheet.rows[at])), None)) is None:
            return None
        titles = [cell_text(cell) for cell in sheet.rows[top]]
        header = Header(top, top, titles, titles, row_matches(titles, "srlgs", given))
    if not named and not any(match.field in ("srlgs", "srlg_ticks") for match in header.matches.values()):
        return None
    extra = [""] * (max(len(sheet.rows[at]) for at in body) - len(header.titles))
    header = header._replace(titles=header.titles + extra, labels=header.labels + extra)
    table = Table(sheet, header, range(header.bottom + 1, body.stop), "srlgs", reading)
    across = [at for at, label in enumerate(header.labels) if label and _is_fibers(index, label)]
    if (
        across
        and all(_holds_ticks(table, at) for at in across)
        and 2 * len(across) >= sum(map(bool, header.labels)) - 1
    ):
        # A header that is no fiber's id, over ticks, is a typo.
        across = [at for at, label in enumerate(header.labels) if at in across or (label and _is_ticked(table, at))]
        header.matches.update(dict.fromkeys(across, Match("fiber_ticks", -1, "")))
    else:
        if across and header.column("fibers") is None and header.column("source") is None:  # It has no header.
            blank = [""] * len(header.titles)
            table = Table(sheet, Header(-1, -1, blank, blank, {}), range(header.top, body.stop), "srlgs", reading)
        if not _mark_fibers(table, index):
            return None
    return table


def _is_fibers(index: FiberIndex, cell: str) -> bool:
    spans, unknown = index.find(cell)
    return len(spans) > len(unknown)


def _holds_ticks(table: Table, column: int) -> bool:
    return all(text in FLAGS or text in NOTHING for text in (folded(str(cell)) for cell in table.values(column)))


def _is_ticked(table: Table, column: int) -> bool:
    return column > 0 and bool(table.values(column)) and _holds_ticks(table, column)


def _mark_fibers(table: Table, index: FiberIndex) -> bool:
    """Tell the columns of fibers by their cells where no header does. `Fibers` may also count them."""
    matches, found = table.header.matches, []
    headed = [at for at, match in matches.items() if match.field == "fibers"]
    for at in range(len(table.header.titles)):
        cells = sorted(map(str, table.values(at)))[:200]
        hits = sum(_is_fibers(index, cell) for cell in cells)
        numeric, match = all(map(str.isdigit, cells)), matches.get(at)
        if at in headed:
            if hits or not numeric or matches[at].rank < 0:
                found.append(at)
            else:
                del matches[at]
        elif found and found[-1] == at - 1 and not table.title(at):
            found.append(at)
        elif not headed and 2 * hits >= len(cells) > 0 and not _is_ticked(table, at):
            could_be_names = match is not None and match.field == "srlgs" and match.rank < 2 and numeric
            if not could_be_names and (match is None or match.field in ("id", "srlgs")):
                found.append(at)
    if found:
        for at in [at for at, match in matches.items() if match.field in ("source", "target")]:
            if all(row.at(found[0]) != "" for row in table.rows):
                del matches[at]
    matches.update(dict.fromkeys(found, Match("fibers", -1, "")))
    return bool(found) or {"source", "target"} <= {match.field for match in matches.values()}


def _is_note(row: Row, index: FiberIndex) -> bool:
    first = str(row.cells[0])
    return bool(TOTAL.fullmatch(folded(first)) or " " in first == lone_text(row.cells)) and not _is_fibers(index, first)


def read_srlgs(table: Table, index: FiberIndex, strict: bool) -> None:
    """Put the fibers in their SRLGs. Unless `strict`, a fiber may be unknown.

    Rows that are struck out or hidden count too: to leave one out would claim more diversity.
    """
    columns.choose(table)
    list(left_out.fill_dittos(table))
    fibers, ticked = table.columns.get("fibers", []), table.columns.get("fiber_ticks", [])
    if not ticked:
        srlg_columns.settle(table, any_header="srlgs" not in table.columns or len(fibers) == 1)
    if not table.columns.keys() & {"srlgs", "srlg_ticks"}:
        filled = [at for at in table.unread() if table.values(at)]
        if names := table.columns.pop("id", filled[:1]):
            table.columns["srlgs"] = names
    by_column = not table.columns.keys() & {"srlgs", "srlg_ticks"}
    leads = min(table.columns.get("srlgs", [len(table.header.titles)])) < min(fibers + ticked, default=-1)

    def find(row: Row, column: int, text: str | None) -> list[Span]:
        spans, unknown = index.find(text) if text else ([], [])
        for name in unknown[:3]:
            if strict:
                fix = "Write the fiber's id, or ignore the column with ?columns=" + index.spellings.hint(name)
                table.draft.fault(table.place(row, column), f"{name[:60]!r} is no fiber of the list. {fix}")
            else:
                table.note("These are no fibers of the list, so their SRLGs are not read", name[:60])
        return spans

    across = {at: find(Row(table.header.bottom + 1, []), at, table.header.labels[at]) for at in ticked}
    srlgs: list[Listed] = []
    spans: list[Span] = []
    for row in table.rows:
        if _is_note(row, index) and not leads and not by_column:
            table.note("Skipped the totals and notes", str(row))
            continue
        members = {at: find(row, at, table.listed(row, at)) for at in fibers}
        if by_column:
            for at, found in members.items():
                for span in found:
                    span.added.append((srlg_columns.tick_name(table, at),))
            continue
        own = [span for found in members.values() for span in found]
        own += (span for at in ticked if FLAGS.get(folded(str(row.at(at))), row.at(at) == "?") for span in across[at])
        if not any(row.at(at) != "" for at in fibers) and table.columns.keys() >= {"source", "target"}:
            own = index.between(str(table.cell(row, "source")), str(table.cell(row, "target")))
            if not own:
                table.note("No fiber runs between the ends of these rows, so their SRLGs are not read", str(row))
        listed = srlg_columns.listed(table, row)
        # As in a pivot table, what leads a group of rows stands only in the first.
        srlgs = listed if listed or not leads else srlgs
        spans = own if leads or not fibers or any(row.at(at) != "" for at in fibers) or own else spans
        for span in spans:
            span.added += srlgs
        table.draft.count_listed(len(spans) * len(srlgs))
    table.note("Read the SRLGs of fibers from", f"row {table.rows[0].number} on" if table.rows else "no rows")
