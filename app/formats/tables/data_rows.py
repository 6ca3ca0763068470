"""Takes the comments, notes, plain totals and repeated headers out of a table's rows."""

import re

from app.formats.tables import vocabulary as words
from app.formats.tables.header_rows import cell_text
from app.formats.tables.table import Row, Table
from app.formats.words import any_word, folded

TOTAL = any_word(words.TOTAL)


def keep_data(table: Table) -> None:
    rows: list[Row] = []
    header, width = table.header, len(table.header.titles)
    some_fit = any(len(row.cells) == width for row in table.rows)
    fields = ["record"] if table.exact else table.columns if table.role == "sites" else ["source", "target"]
    keys = [table.columns[field][0] for field in fields if field in table.columns]
    lines = [
        Row(0, [cell_text(cell).casefold() for cell in row]) for row in table.page.rows[header.top : header.bottom + 1]
    ]
    repeated = {tuple(line.at(key) for key in keys): line for line in lines}
    last = 0
    for row in table.rows:
        cells = tuple(str(row.at(key)).casefold() for key in keys)
        if rows and last == row.number - 1 and not any(cells) and _only_adds_srlgs(table, row, rows[-1]):
            add_to(table, rows[-1], row)
            last = row.number
            continue
        if reason := _why_no_data(table, row, cells, repeated.get(cells)):
            table.note(reason, str(row))
            continue
        if any(cell != "" for cell in row.cells[width:]):
            fix = f"Put quotes around a cell with {table.separator!r} in it, or give each column a header"
            table.draft.fault(table.place(row), f"it has {len(row.cells)} cells, but the header has {width}. {fix}")
        elif len(row.cells) < width and table.exact and some_fit and row is table.rows[-1]:
            table.draft.fault(table.place(row), "it lacks cells: the file seems to be cut off")
        elif len(row.cells) < width or (len(row.cells) > width and some_fit):
            table.note("Check these rows, which have fewer or more cells than the header", f"row {row.number}")
        rows.append(row)
        last = row.number
    table.rows = rows


def add_to(table: Table, above: Row, row: Row) -> None:
    table.continued[above.number].append(row)
    table.note("Read these rows as more SRLGs of the fiber above, not as fibers", str(row))


def _only_adds_srlgs(table: Table, row: Row, above: Row) -> bool:
    return (
        table.role == "fibers"
        and any(row.at(column) != "" for column in table.columns.get("srlgs", ()))
        and table.cell(row, "id") in ("", table.cell(above, "id"))
        and table.cell(row, "length_km") == ""
        and not TOTAL.search(folded(str(row)))
    )


def _why_no_data(table: Table, row: Row, cells: tuple[str, ...], header: Row | None) -> str | None:
    # Under the headers A and B, sites may have those names too.
    if header and any(cells):
        whole = len(row.cells) > 2 and [str(cell).casefold() for cell in row.cells] == header.cells
        if len(cells[0]) > 1 or whole:
            return "Skipped the repeated headers"
    if isinstance(start := row.cells[0], str) and start.startswith("#") and re.match(r"#+ \D", start):
        return "Skipped the comments"
    if table.role == "sites" or (len(cells) == 2 and all(cells) and cells[0] != cells[1]):
        return None
    filled = [str(cell) for cell in row.cells if cell != ""]
    first = filled[0]
    # A site or a fiber may be called Total, but then the row has both ends.
    total = TOTAL.search(folded(first)) and set(cells) <= {"", first.casefold()}
    note = len(filled) == 1 and (not any(cells) or " " in first or first.startswith("#"))
    sums = not any(cells) and table.cell(row, "id") == "" and all(re.fullmatch(r"[\d.,' ]+", cell) for cell in filled)
    return "Skipped the totals and notes" if total or note or (sums and not table.exact) else None
