"""The rows of the fiber lists, before they become fibers.

A row with SRLGs, whose ends are empty, merged with those above or both ditto marks, adds them to the fiber above. A
fiber on two regions' sheets is one, with the SRLGs of both, unless both its id and its length differ.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from app.formats.srlgs.splitting import Listed
from app.formats.tables.table import Row, Table

_MOST_TWINS = 200


@dataclass(slots=True, eq=False)
class Span:
    """A row of a fiber list."""

    table: Table
    row: Row
    id: str | None
    source: str
    target: str
    fields: dict[str, Any]
    listed: list[Listed]
    """Its own cells of SRLGs."""
    added: list[Listed] = field(default_factory=list)
    """The SRLGs that other tables put it in."""
    aliases: list[str] = field(default_factory=list)
    """The ids of the rows that were merged into it."""

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.source, self.target))

    def absorb(self, other: "Span") -> None:
        """Stand for another row of the same fiber, with the SRLGs of both and the worse of their other values."""
        self.added += other.added
        self.aliases += filter(None, [other.id, *other.aliases])
        for name, value in other.fields.items():
            if name == "srlgs":
                self.fields[name] = self.fields[name] + value
            elif name != "one_way":
                self.fields[name] = (min if name == "wavelengths" else max)(self.fields.get(name, value), value)


def merge_tables(tables: list[list[Span]]) -> list[Span]:
    """Join the lists of several regions. A fiber across a border may be in two of them, under two ids."""
    if len(tables) == 1:
        return tables[0]
    kept: list[Span] = []
    earlier: dict[frozenset[str], list[Span]] = defaultdict(list)
    ids: set[str] = set()
    for spans in tables:
        new, matched = [], set()
        for span in spans:
            twins = (
                twin for twin in earlier[span.ends][:_MOST_TWINS] if twin not in matched and _may_be_one(twin, span)
            )
            if twin := min(twins, key=lambda twin: twin.id != span.id, default=None):
                twin.absorb(span)
                matched.add(twin)
                sentence = "Took these for fibers that an earlier table lists too, and gave each the SRLGs of both"
                span.table.note(sentence, str(span.row))
                continue
            if span.id in ids:
                span.id = f"{span.table.sheet or span.table.header.top + 1}:{span.id}"
                span.table.note("Renamed these fibers, as an earlier table has their ids", span.id)
            if earlier[span.ends]:
                span.table.note("Kept as parallel to fibers of an earlier table", str(span.row))
            new.append(span)
        for span in new:
            earlier[span.ends].append(span)
        ids.update(span.id for span in new if span.id is not None)
        kept += new
    return kept


def _may_be_one(one: Span, other: Span) -> bool:
    if one.fields["one_way"] or other.fields["one_way"]:
        return one.source == other.source and one.fields["one_way"] == other.fields["one_way"]
    lengths = {span.fields.get("length_km") for span in (one, other)} - {None}
    return len({one.id, other.id} - {None}) < 2 or len(lengths) < 2
