"""Tells a fiber that is listed once for each direction from two parallel fibers.

Two fibers in place of one would promise protection that is not there.

A row from A to B and one from B to A are one fiber if they agree in all else. Where every row has its opposite, the ids
may differ, and any other difference is refused. Otherwise they are parallel fibers. A One way column settles it.
"""

from collections import Counter, defaultdict, deque
from typing import Any

from app.formats.tables.spans import Span
from app.formats.tables.table import Table


def merge_directions(table: Table, spans: list[Span]) -> list[Span]:
    """Return the spans without those that repeat another backwards."""
    unsure = [span for span in spans if span.fields["one_way"] is None and span.source != span.target]
    counts = Counter((span.source, span.target) for span in unsure)
    all_twice = len(counts) > 2 and all(counts[b, a] == count for (a, b), count in counts.items())
    waiting: dict[tuple[Any, ...], deque[Span]] = defaultdict(deque)
    dropped = set()
    for span in unsure:
        if (span.target, span.source) not in counts:
            continue
        values = frozenset((field, frozenset(v) if isinstance(v, list) else v) for field, v in span.fields.items())
        same = (None if all_twice else span.id, values)
        if opposite := waiting[span.target, span.source, same]:
            first = opposite.popleft()
            dropped.add(span.row.number)
            first.absorb(span)
            sentence = "Merged the two directions of a fiber; to keep both rows, give them 'no' in a column 'One way'"
            table.note(sentence, f"rows {first.row.number} and {span.row.number}")
        else:
            waiting[span.source, span.target, same].append(span)
    kept = [span for span in spans if span.row.number not in dropped]
    unmatched = {span.row.number for queue in waiting.values() for span in queue} if all_twice else set()
    seen: dict[tuple[str, str], Span] = {}
    for span in kept:
        back = seen.get((span.target, span.source))
        if back and span.row.number in unmatched:
            table.draft.fault(
                table.place(span.row),
                f"each fiber is listed in both directions, but this row differs from row {back.row.number}. Make them "
                "agree, delete one, or add a column 'One way' with yes or no",
            )
        elif twin := (not span.fields["one_way"] and back) or seen.get((span.source, span.target)):
            table.note("Kept as parallel fibers", f"rows {twin.row.number} and {span.row.number}")
        seen.setdefault((span.source, span.target), span)
    return kept
