"""Sorts a workbook's sheets by their names, or else by their headers."""

from collections import defaultdict
from itertools import combinations
from typing import Literal

from app.formats.draft import refusal
from app.formats.source import LeftOut
from app.formats.tables import statuses
from app.formats.tables import vocabulary as words
from app.formats.tables.columns import missing_header
from app.formats.tables.header_rows import Header, cell_text, find_header, names_other_things
from app.formats.tables.headers import Role, sheet_role
from app.formats.tables.matrix import find_matrix
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.table import Reading
from app.formats.words import any_word, plain_words
from app.model.faults import InvalidInputError, listing

Use = Role | Literal["circuits", "other", "unread", "left out"]

_CIRCUITS, _RISK = any_word(words.CIRCUITS), any_word(f"{words.RISK}|groups|gruppen|groupes|grupos|gruppi")


def names_risks(sheet: Sheet) -> bool:
    return bool(_RISK.search(plain_words(sheet.name)))


def names_circuits(sheet: Sheet) -> bool:
    role = sheet_role(sheet.name)
    return role == "demands" or (role != "fibers" and bool(_CIRCUITS.search(plain_words(sheet.name))))


def are_circuits(sheets: list[Sheet], reading: Reading) -> bool:
    """Tell whether all the tables with two ends list circuits: by their names, or by customers without lengths."""
    lists = [(sheet, header) for sheet in sheets if (header := find_header(sheet, "fibers", reading.given_for(sheet)))]
    if not lists or reading.options.network is not None or any(map(find_matrix, sheets)):
        return False

    def has_customers(sheet: Sheet) -> bool:
        header = find_header(sheet, "demands", reading.given_for(sheet))
        return header is not None and header.column("customer") is not None and sheet_role(sheet.name) != "fibers"

    return all(
        not any(match.field in ("length_km", "srlgs") for match in header.matches.values())
        and (names_circuits(sheet) or has_customers(sheet))
        for sheet, header in lists
    )


def sort_sheets(sheets: list[Sheet], reading: Reading) -> dict[Use, list[Sheet]]:
    """At least one sheet holds the fibers. One of the `other` sheets may still turn out to hold SRLGs."""
    chosen = reading.options.network
    headers = {sheet.name: find_header(sheet, "fibers", reading.given_for(sheet)) for sheet in sheets}
    matrices = {sheet.name for sheet in sheets if find_matrix(sheet)}
    with_ends = [sheet for sheet in sheets if headers[sheet.name] or sheet.name in matrices]
    if not with_ends:
        likeliest = max(sheets, key=lambda sheet: (sheet_role(sheet.name) == "fibers", len(sheet.rows)), default=None)
        raise missing_header(likeliest or Sheet("", []), "fibers", reading)
    names = [sheet.name for sheet in with_ends]
    if chosen is not None and chosen not in names:
        raise refusal(f"no sheet {chosen!r} holds a fiber list. ?network= can be {listing(names)}")
    uses: dict[Use, list[Sheet]] = defaultdict(list)
    if chosen is not None:
        uses["fibers"] = [sheet for sheet in with_ends if sheet.name == chosen]
    else:
        lists = {name: None if name in matrices else header for name, header in headers.items()}
        uses["fibers"] = _fiber_sheets(with_ends, lists, uses["left out"], reading)
    taken = {sheet.name for sheet in uses["fibers"] + uses["left out"]}
    for sheet in sheets:
        if sheet.name in taken or not sheet.rows:
            continue
        role, use = sheet_role(sheet.name), _use(sheet, sheet.name in names, sheet.name in matrices, reading)
        lacks_header = role == "fibers" and sheet.name not in names and not names_risks(sheet) and not sheet.hidden
        if lacks_header and chosen is None and all(sheet_role(name) != "fibers" for name in names):
            raise missing_header(sheet, "fibers", reading)
        uses[use].append(sheet)
    for use in ("sites", "demands", "circuits", "lightpaths"):
        uses[use] = _without(uses[use], [s for s in uses[use] if s.hidden], "hidden", uses["left out"], reading)
    read = (sheet for use, found in uses.items() if use not in ("other", "unread", "left out") for sheet in found)
    if hidden := [sheet.name for sheet in read if sheet.hidden]:
        reading.draft.warn(f"Read the hidden sheets {listing(hidden)}.")
    return uses


def _use(sheet: Sheet, has_ends: bool, is_matrix: bool, reading: Reading) -> Use:
    role = sheet_role(sheet.name)
    if has_ends and not is_matrix:
        if role in ("demands", "lightpaths"):
            return role
        if names_circuits(sheet):
            return "circuits"
        return "other" if names_risks(sheet) else "unread"
    if not has_ends and (header := find_header(sheet, "sites", reading.given_for(sheet))):
        placed = {match.field for match in header.matches.values()} >= {"lat", "lon"}
        if role == "sites" or (role is None and placed):
            return "sites"
    return "unread" if is_matrix else "other"


def _fiber_sheets(
    with_ends: list[Sheet], headers: dict[str, Header | None], left_out: list[Sheet], reading: Reading
) -> list[Sheet]:
    """Return the sheets of the fibers in service: one, or one for each region."""
    found = [sheet for sheet in with_ends if sheet_role(sheet.name) not in ("demands", "lightpaths")]
    if not found:
        raise _unclear(with_ends)
    found = [sheet for sheet in found if not names_other_things(sheet.name)] or found
    # A region may be called Bridge County, but then it has the headers of the others.
    titles = {name: header and list(map(plain_words, filter(None, header.titles))) for name, header in headers.items()}
    usual = [titles[sheet.name] for sheet in found if not names_risks(sheet) and sheet_role(sheet.name) != "fibers"]
    found = [sheet for sheet in found if not names_risks(sheet) or titles[sheet.name] in usual] or found
    found = _without(found, [sheet for sheet in found if sheet.hidden], "hidden", left_out, reading)
    old = [sheet for sheet in found if statuses.of_title(sheet.name) == "gone"]
    found = _without(found, old, "not-in-service", left_out, reading)
    # What the user asked to keep is read beside the others, whatever it repeats.
    kept = [sheet for sheet in found if sheet.hidden or sheet in old]
    if len(kept) == len(found):
        kept = []
    found = [sheet for sheet in found if sheet not in kept]
    planned = [sheet for sheet in found if statuses.of_title(sheet.name) == "planned"]
    if len(planned) == len(found):
        planned = []
    found = [sheet for sheet in found if sheet not in planned]
    named = [sheet for sheet in found if sheet_role(sheet.name) == "fibers"]
    found = [sheet for sheet in named or found if headers[sheet.name]] or named or found
    # "Planned" beside "Today" may be the whole network of next year, and the one that the user is after.
    rivals = found if named else found + planned
    if len(rivals) > 1 and not _are_regions(rivals, headers):
        raise _unclear(rivals)
    found = _without(found + planned, planned, "not-in-service", left_out, reading) + kept
    if len(found) > 1:
        names = listing([sheet.name for sheet in found])
        reading.draft.warn(f"Read the sheets {names} as parts of one network; ?network= picks one.")
    return found


def _unclear(sheets: list[Sheet]) -> InvalidInputError:
    return refusal(
        f"it is not clear which of the sheets {listing([sheet.name for sheet in sheets])} holds the fibers. Choose one "
        "with ?network=, or name the sheets Fibers, Demands and Lightpaths"
    )


def _without(
    sheets: list[Sheet], doubtful: list[Sheet], kind: LeftOut, left_out: list[Sheet], reading: Reading
) -> list[Sheet]:
    """Leave out the doubtful sheets, unless there are no others."""
    if not doubtful or len(doubtful) == len(sheets) or reading.options.keeps(kind):
        return sheets
    names = [sheet.name for sheet in doubtful]
    what = "hidden sheets" if kind == "hidden" else "sheets whose names say that they are not in service"
    reading.draft.warn(f"Left out the {what}; ?keep={kind} reads them: {listing(names)}.")
    reading.leave_out(row for sheet in doubtful for row in sheet.rows)
    left_out += doubtful
    return [sheet for sheet in sheets if sheet.name not in names]


def _are_regions(sheets: list[Sheet], headers: dict[str, Header | None]) -> bool:
    """Regions have the same kind of columns and mostly other fibers. Two versions of one list have the same fibers."""
    kinds, pairs = set(), []
    for sheet in sheets:
        if (header := headers[sheet.name]) is None:
            return False
        # Without lengths, only the same headers tell fibers from whatever else has two ends.
        kinds.add(header.column("length_km") is not None or frozenset(map(plain_words, header.titles)) - {""})
        ends = [header.column(field) or 0 for field in ("source", "target")]
        rows = (frozenset(cell_text(row[at]).casefold() for at in ends) for row in sheet.rows[header.bottom + 1 :])
        pairs.append({pair for pair in rows if len(pair - {""}) == 2})
    return len(kinds) == 1 and all(2 * len(a & b) <= min(len(a), len(b)) for a, b in combinations(pairs, 2))
