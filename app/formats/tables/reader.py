"""Fiber lists as CSV, TSV, xlsx or xls, with optional sheets of sites, SRLGs, demands and lightpaths."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from app.formats.draft import Draft, refusal
from app.formats.oversize import LEAST_LINES
from app.formats.source import Source
from app.formats.tables import columns, delimited, given_columns, oversize, services_csv
from app.formats.tables.blocks import Block, split_blocks
from app.formats.tables.data_rows import keep_data
from app.formats.tables.demands import read_circuits, read_demands
from app.formats.tables.header_rows import Header, find_header, lone_text
from app.formats.tables.headers import Role
from app.formats.tables.inventory import Inventory
from app.formats.tables.matrix import MatrixTable, find_matrix
from app.formats.tables.network_csv import read_export
from app.formats.tables.roles import Use, are_circuits, names_circuits, names_risks, sort_sheets
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.sheets import read_workbook
from app.formats.tables.srlg_sheets import read_srlgs, srlg_table
from app.formats.tables.table import Reading, Row, Table, trimmed
from app.model.faults import InvalidInputError, listing


def recognises(source: Source) -> bool:
    if source.is_workbook:
        return True
    return _separator(source) is not None and source.json is None and source.xml is None


def kind(source: Source) -> str:
    if source.is_workbook:
        return "xlsx" if source.data.startswith(b"PK") else "xls"
    return "tsv" if _separator(source) == "\t" else "csv"


def _separator(source: Source) -> str | None:
    return delimited.separator(source.text, given_columns.parse(source.options.columns))


def read(source: Source, draft: Draft) -> None:
    reader = _Reader(Reading(draft, source.options, given_columns.parse(source.options.columns)))
    try:
        try:
            reader.read(source)
        finally:
            draft.columns += (column for table in reader.tables for column in table.taken())
    except InvalidInputError as error:
        raise draft.with_columns(error) from None


class _Reader:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._draft = reading, reading.draft
        self.tables: list[Table] = []
        self._srlg_blocks: list[tuple[Sheet, range]] = []

    def read(self, source: Source) -> None:
        reading = self._reading
        if source.is_workbook:
            sheets = read_workbook(source)
        else:
            reading.separator = _separator(source) or ","
            if source.text.count("\n") > max(LEAST_LINES, min(source.limits.nodes // 2, source.limits.fibers)):
                head = Sheet(
                    "", list(islice(delimited.unchecked_rows(source.text, reading.separator), oversize.HEAD_ROWS))
                )
                oversize.check_list(head, delimited.unchecked_rows(source.text, reading.separator), reading, alone=True)
            sheets = [Sheet("", delimited.split(source.text, reading.separator, source.limits))]
        filled = [sheet for sheet in sheets if sheet.rows]
        export = services_csv.find_export(filled[0], reading) if len(filled) == 1 else None
        of_circuits = not export and not reading.options.only and are_circuits(filled, reading)
        if of_circuits and self._draft.base is None:
            self._draft.warn("The table looks like a list of circuits. To add them to a stored network, give ?into=.")
        elif of_circuits:
            self._draft.warn("Read the table as circuits, and kept the stored sites and fibers.")
        if export or reading.options.only or (of_circuits and self._draft.base is not None):
            self._only_services(filled, export)
            self._report_tables()
            return
        uses: dict[Use, list[Sheet]] = defaultdict(list, {"fibers": sheets})
        if source.is_workbook:
            uses = sort_sheets(sheets, reading)
            for sheet in uses["fibers"]:
                if len(sheet.rows) > max(LEAST_LINES, source.limits.fibers):
                    oversize.check_list(sheet, sheet.rows, reading, alone=False)
        main = uses["fibers"][0]
        if len(uses["fibers"]) == 1 and find_header(main, "export", reading.given_for(main)):
            read_export(self._whole(main, "export"), reading.options.decimal)
        else:
            self._inventory(uses)
        self._report_tables()
        self._report_sheets(uses)

    def _report_tables(self) -> None:
        found = [(t.sheet, title) for t in self.tables for title in (*t.header.titles, *t.header.labels)]
        given_columns.check_all_found(self._reading.given, found)
        for table in self.tables:
            table.report()

    def _only_services(self, sheets: list[Sheet], export: Table | None) -> None:
        if (network := self._draft.base) is None:
            raise refusal("services need a network: name a stored one with ?into=")
        self._draft.only_services = True
        if export is not None:
            self.tables.append(export)
            services_csv.read_export(export)
            return
        self._draft.with_demands = self._reading.options.only != "services"
        inventory = Inventory(self._reading)
        inventory.take(network)
        named = [sheet for sheet in sheets if len(sheets) == 1 or names_circuits(sheet)]
        if not named:
            raise refusal("no sheet is called Circuits or Services")
        for sheet in named:
            read_demands(self._whole(sheet, "demands"), inventory)
        inventory.report()

    def _inventory(self, uses: dict[Use, list[Sheet]]) -> None:
        inventory = Inventory(self._reading)
        for sheet in uses["sites"]:
            inventory.sites(self._whole(sheet, "sites"))
        for sheet in uses["fibers"]:
            for table in self._fiber_tables(sheet):
                inventory.fibers(table)
        inventory.add_fibers(self._srlg_tables(uses["other"], inventory))
        for sheet in uses["demands"]:
            read_demands(self._whole(sheet, "demands"), inventory)
        for sheet in uses["circuits"]:
            read_circuits(self._whole(sheet, "demands"), inventory)
        for sheet in uses["lightpaths"]:
            inventory.lightpaths(self._whole(sheet, "lightpaths"))
        inventory.report()

    def _header(self, sheet: Sheet, role: Role) -> Header:
        if (header := find_header(sheet, role, self._reading.given_for(sheet))) is None:
            raise columns.missing_header(sheet, role, self._reading)
        return header

    def _whole(self, sheet: Sheet, role: Role) -> Table:
        header = self._header(sheet, role)
        return self._table(sheet, header, range(header.bottom + 1, len(sheet.rows)), role, first=True)

    def _table(self, sheet: Sheet, header: Header, body: Iterable[int], role: Role, first: bool) -> Table:
        self.tables.append(table := Table(sheet, header, body, role, self._reading))
        for at, cells in enumerate(sheet.rows[: header.top] if first else ()):
            if any(trimmed(cell) != "" for cell in cells):
                table.note("Skipped the rows above the header", str(Row(at + 1, list(map(trimmed, cells)))))
        columns.choose(table)
        keep_data(table)
        if table.columns.keys() == {"source", "target"} and header.matches[table.columns["source"][0]].rank >= 0:
            ends = [found[0] for found in table.columns.values()]
            # The "header" is a fiber from A to B, or the sites of something like a matrix.
            titles = {header.titles[at] for at in ends}
            is_fiber = any(titles & table.values(at) for at in ends)
            if is_fiber or any(titles <= table.values(at) for at in table.unread()):
                self.tables.pop()
                raise columns.missing_header(sheet, role, self._reading)
        return table

    def _fiber_tables(self, sheet: Sheet) -> list[Table]:
        reading = self._reading
        if matrix := find_matrix(sheet):
            self.tables.append(table := MatrixTable(sheet, matrix, reading))
            columns.choose(table)
            return [table]
        header = self._header(sheet, "fibers")
        blocks = split_blocks(sheet, header, reading.given_for(sheet))
        self._srlg_blocks += ((sheet, block.body) for block in blocks if block.role == "srlgs")
        kept = [b for b in blocks if b.role == "fibers" and (not b.left_out or reading.options.keeps(b.left_out))]
        # The title of the next table has a warning of its own.
        titles = {block.title for block in blocks if block.title}
        bodies = {id(block.header): (block.header, list[int]()) for block in kept}
        for block in kept:
            bodies[id(block.header)][1].extend(
                at for at in block.body if not titles or lone_text(sheet.rows[at]) not in titles
            )
        tables = [self._table(sheet, own, body, "fibers", own is header) for own, body in bodies.values()]
        for block in blocks[1:]:
            if block.role != "srlgs":
                self._note_block(tables[0], block, any(block is other for other in kept))
        return tables

    def _note_block(self, table: Table, block: Block, kept: bool) -> None:
        rows = table.page.rows
        filled = [at for at in block.body if any(rows[at]) and not lone_text(rows[at])]
        if not filled:
            return
        name = block.title[:50] or " ".join(filter(None, block.header.titles))[:50]
        where = f"rows {filled[0] + 1} to {filled[-1] + 1}: {name}"
        if kept:
            table.note("Read these later tables and sections as fibers too", where)
            return
        self._reading.leave_out(rows[at] for at in filled)
        what = "sections that are not in service" if block.left_out == "not-in-service" else "tables below the first"
        table.note(f"Left out the {what}" + (f"; ?keep={block.left_out} reads them" if block.role else ""), where)

    def _srlg_tables(self, others: list[Sheet], inventory: Inventory) -> list[Table]:
        parts = [(sheet, body, True) for sheet, body in self._srlg_blocks]
        parts += ((sheet, range(len(sheet.rows)), names_risks(sheet)) for sheet in others)
        if not parts:
            return []
        index, tables = inventory.index(), []
        for sheet, body, named in parts:
            if table := srlg_table(sheet, body, named, index, self._reading):
                self.tables.append(table)
                tables.append(table)
                # An old sheet, or one for all of several networks, names fibers that are not here.
                read_srlgs(table, index, strict=not sheet.hidden and self._reading.options.network is None)
            elif named:
                where = f"sheet {sheet.name!r}" if not body.start else f"table from row {body.start + 1} on"
                self._draft.warn(
                    f"The {where} seems to be about shared risks, but names no fiber of the list, so no SRLG was read "
                    "from it. Give it the columns SRLG and Fibers."
                )
            elif srlg_table(sheet, body, True, index, self._reading):
                self._draft.warn(
                    f"The sheet {sheet.name!r} names fibers, but was not read. If it lists the risks that they share, "
                    "call it SRLGs."
                )
        return tables

    def _report_sheets(self, uses: dict[Use, list[Sheet]]) -> None:
        used = {table.sheet for table in self.tables}
        unused = [
            sheet for use, found in uses.items() if use != "left out" for sheet in found if sheet.name not in used
        ]
        if unused:
            self._draft.warn(f"Ignored the sheets {listing([sheet.name for sheet in unused])}.")
        if uses["unread"] and self._reading.options.network is None:
            self._draft.warn(
                f"The sheets {listing([sheet.name for sheet in uses['unread']])} have two ends to a row or a matrix, "
                "but were not read as fibers. ?network= picks one, and sheets named 'Fibers …' are read together."
            )
        for sheet in (sheet for found in uses.values() for sheet in found if sheet.name in used):
            self._draft.warnings += (f"{doubt} (sheet {sheet.name!r})." for doubt in sheet.doubts)
