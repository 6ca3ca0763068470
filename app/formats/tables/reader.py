"""A fiber list as CSV, TSV, xlsx or xls, with optional sheets of sites, demands and lightpaths."""

from collections import defaultdict
from collections.abc import Callable

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.formats.tables import delimited
from app.formats.tables.headers import Role, header_row, match, sheet_role
from app.formats.tables.inventory import Inventory
from app.formats.tables.network_csv import read_export
from app.formats.tables.sheets import Sheets, read_sheets
from app.formats.tables.table import Table, missing_header
from app.model.faults import listing


def recognises(source: Source) -> bool:
    if source.is_workbook:
        return True
    return delimited.separator(source.text) is not None and source.json is None and source.xml is None


def kind(source: Source) -> str:
    if source.is_workbook:
        return "xlsx" if source.data.startswith(b"PK") else "xls"
    return "tsv" if delimited.separator(source.text) == "\t" else "csv"


def read(source: Source, draft: Draft) -> None:
    if source.is_workbook:
        sheets, separator = read_sheets(source), ""
        roles = _roles(sheets, source.options.network)
    else:
        separator = delimited.separator(source.text) or ","
        sheets = {"": delimited.split(source.text, separator, source.limits)}
        roles = {"fibers": [""]}
    (main,) = roles["fibers"]
    tables = []
    if header_row(sheets[main], "export") is not None:
        tables.append(Table(sheets[main], "export", draft, main, separator))
        read_export(tables[0], source.options.decimal)
    else:
        layers = Inventory(draft, source.options.decimal)
        steps: dict[Role, Callable[[Table], None]] = {
            "sites": layers.sites,
            "fibers": layers.fibers,
            "demands": layers.demands,
            "lightpaths": layers.lightpaths,
        }
        for role, step in steps.items():
            for name in roles.get(role, ()):
                tables.append(Table(sheets[name], role, draft, name, separator))
                step(tables[-1])
        layers.report()
    for table in tables:
        table.report()
    used = {table.sheet for table in tables}
    if ignored := [name for name, rows in sheets.items() if name not in used and rows]:
        draft.warn(f"Ignored the sheets {listing(ignored)}.")


def _roles(sheets: Sheets, chosen: str | None) -> dict[Role, list[str]]:
    """Sort the sheets by their names, or else by their headers. Exactly one holds the fibers."""
    roles: dict[Role, list[str]] = defaultdict(list)
    with_ends = [name for name, rows in sheets.items() if header_row(rows, "fibers") is not None]
    if not with_ends:
        name = max(sheets, key=lambda name: (sheet_role(name) == "fibers", len(sheets[name])), default="")
        raise missing_header(sheets.get(name, []), "fibers", name)
    if chosen is not None and chosen not in with_ends:
        raise refusal(f"no sheet {chosen!r} holds a fiber list. ?network= can be {listing(with_ends)}")
    ends = set(with_ends)
    for name, rows in sheets.items():
        role = sheet_role(name)
        if name == chosen:
            continue
        if name in ends:
            if role in ("fibers", "demands", "lightpaths"):
                roles[role].append(name)
        elif role == "fibers" and chosen is None and rows and sheet_role(with_ends[0]) != "fibers":
            raise missing_header(rows, "fibers", name)
        elif (top := header_row(rows, "sites")) is not None:
            fields = {found.field for cell in rows[top] if (found := match(cell, "sites"))}
            if role == "sites" or (role is None and fields >= {"lat", "lon"}):
                roles["sites"].append(name)
    unnamed = [name for name in with_ends if sheet_role(name) in (None, "sites")]
    candidates = roles["fibers"] = [chosen] if chosen is not None else roles["fibers"] or unnamed
    if len(candidates) != 1:
        raise refusal(
            f"it is not clear which of the sheets {listing(candidates or with_ends)} holds the fibers. Choose one with "
            "?network=, or name the sheets Fibers, Demands and Lightpaths"
        )
    return roles
