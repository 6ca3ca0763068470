"""The fibers that a table of SRLGs refers to."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import islice

from app.formats.srlgs import lists
from app.formats.tables import given_columns
from app.formats.tables.spans import Span
from app.formats.tables.table import Reading
from app.model.suggestions import Spellings

_BETWEEN = re.compile(r" ?(?:<?->|<>|[-–—>→↔/_]) ?| to ")
_MOST_MEMBERS = 10_000


class FiberIndex:
    """Finds the fibers that a cell names: by id, by another name of theirs, or by their ends."""

    def __init__(self, spans: list[Span], sites: Callable[[str], list[str]], reading: Reading) -> None:
        self._sites, self._reading = sites, reading
        self._named: dict[str, list[Span]] = defaultdict(list)
        self._between: dict[frozenset[str], list[Span]] = defaultdict(list)
        others: dict[str, list[Span]] = defaultdict(list)
        for span in spans:
            self._between[span.ends].append(span)
            if span.id is not None:
                self._named[given_columns.key(span.id)].append(span)
            for column, match in span.table.header.matches.items():
                if match.field == "id" and span.row.at(column) != "":
                    others[given_columns.key(span.row.at(column))].append(span)
        self._named = {**others, **self._named}
        self.spellings = Spellings.of(span.id for span in spans if span.id is not None)

    def between(self, source: str, target: str) -> list[Span]:
        ends = (frozenset((a, z)) for a in self._sites(source) for z in self._sites(target))
        return [span for pair in ends for span in self._between.get(pair, ())]

    def find(self, cell: str) -> tuple[list[Span], list[str]]:
        """Return the fibers, and the names that are none."""
        if found := self._named.get(given_columns.key(cell)):
            return found, []
        names, texts = lists.items(cell)
        spans: list[Span] = []
        unknown = []
        for text, full in zip([*names, *texts], [*names, *lists.spelled_out(texts)], strict=True):
            pieces = lists.pieces(text)
            for parts in ([text], [full], pieces, lists.spelled_out(pieces), text.split()):
                each = [self._one(part) for part in parts]
                if None not in each:
                    spans += (span for found in each for span in found or ())
                    break
            else:
                unknown.append(text)
        self._reading.draft.count_listed(len(spans))
        return spans, unknown

    def _one(self, name: str) -> list[Span] | None:
        if found := self._named.get(given_columns.key(name)):
            return found
        if self._reading.is_absent(name):
            return []
        for mark in islice(_BETWEEN.finditer(name), 8):
            source, target = name[: mark.start()], name[mark.end() :]
            if found := self.between(source, target):
                return found
            if self._reading.is_absent(source) and self._reading.is_absent(target):
                return []
        if (numbers := lists.as_range(name)) and numbers.last - numbers.first < _MOST_MEMBERS:
            self._reading.draft.count_listed(numbers.last - numbers.first)
            keys = map(given_columns.key, numbers.members())
            return [span for key in keys for span in self._named.get(key, ())] or None
        return None
