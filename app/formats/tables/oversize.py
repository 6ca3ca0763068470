"""Counts the fibers and sites at the top of a long list, as far as its rows are plainly fibers."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from app.formats.oversize import check_ends
from app.formats.tables import left_out, services_csv, statuses
from app.formats.tables.blocks import names_ends
from app.formats.tables.header_rows import Header, cell_text, find_header, has_number
from app.formats.tables.matrix import find_matrix
from app.formats.tables.names import spelling_key
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.table import Reading

HEAD_ROWS = 1000
_STATUS_FIELDS = ("status", "in_service", "out_of_service")


def check_list(head: Sheet, rows: Iterable[Sequence[Any]], reading: Reading, *, alone: bool) -> None:
    """`head` has the first of the rows. A list that is `alone` has no other sheets or styles to take rows out."""
    given = reading.given_for(head)
    header = find_header(head, "fibers", given)
    if header is None or find_header(head, "export", given) or find_matrix(head) or reading.options.only:
        return
    fields = [match.field for match in header.matches.values()]
    if any(fields.count(end) != 1 for end in ("source", "target")) or services_csv.find_export(head, reading):
        return
    limits, body = reading.draft.limits, islice(rows, header.bottom + 1, None)
    if alone and not any(field in _STATUS_FIELDS for field in fields):
        unread = [at for at in range(len(header.titles)) if at not in header.matches]
        check_ends(_ends(body, header, unread), limits, _site, parallel=True)
    else:
        # `Inventory` holds a table to the limit of fibers before it leaves rows out, but not to that of sites.
        check_ends(_ends(body, header, []), replace(limits, nodes=sys.maxsize), cell_text)


def _site(cell: str) -> str | None:
    return spelling_key(name) if left_out.is_plain_site(name := cell_text(cell)) else None


def _ends(rows: Iterable[Sequence[Any]], header: Header, remarks: list[int]) -> Iterator[tuple[Any, Any]]:
    """Yield the ends of the rows up to a gap, a title or another header, but not of those with a telling remark."""
    a, z, width = header.column("source") or 0, header.column("target") or 0, len(header.titles)
    tells: Callable[[str], object] = cache(statuses.mentioned)
    seen: set[Any] = set()
    for row in rows:
        if len(row) < width:
            return
        source, target = row[a], row[z]
        if source not in seen or target not in seen:
            if "" in (source, target) or (not has_number(row) and names_ends(row)):
                return
            seen.update((source, target))
        if not (str(row[0]).startswith("#") or (remarks and any(tells(row[at]) for at in remarks))):
            yield source, target
