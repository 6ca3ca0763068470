"""Turns the edges of a graph with attributes into fibers.

Parallel edges are separate fibers, with or without a multigraph flag, and self-loops are dropped. Two opposite directed
edges are one two-way fiber. If they differ, it has the SRLGs of both, the fewer wavelengths, and the larger of the
other values. An edge without an opposite is a one-way fiber, except in files from yEd and Gephi, which direct edges by
default. An edge with `one_way` true is never merged.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.graphs.attributes import Attributes, Edge, Graph, as_flag, as_number, as_text, by_meaning, names
from app.formats.graphs.risks import note_statuses, take_srlgs
from app.formats.more_fields import MORE_FIELDS
from app.model.suggestions import Spellings

_NUMBERS = ("length_km", "length_m", "length", "cost", "weight", "latency_ms", "wavelengths", "failure_probability")
# An attribute that stands in for a field: the field, the divisor, and what to say of it.
_STAND_INS = {
    "length_m": ("length_km", 1000, None),
    "length": ("length_km", 1, "The edges' length has no unit, and was read as km. Name it length_km or length_m."),
    "weight": ("cost", 1, "The edges' weight has no unit, and was read as their cost, not their length."),
}


@dataclass(slots=True)
class _Link:
    place: str
    source: str
    target: str
    directed: bool
    one_way: bool | None
    """None where the edge does not say."""
    id: str | None
    fields: Attributes

    def __str__(self) -> str:
        return f"{self.source[:30]}-{self.target[:30]}"


def add_fibers(graph: Graph, ids: dict[str, str], draft: Draft) -> None:
    """Add a fiber for each edge or pair of opposite arcs. `ids` gives a node's id by its id in the file."""
    srlgs = take_srlgs(graph, set(ids.values()), draft)
    note_statuses(graph, ids, draft)
    found = by_meaning("edge", (edge.attributes for edge in graph.edges), draft)
    for fields, listed in zip(found, srlgs, strict=True):
        if listed:
            fields["srlgs"] = listed
    notes: dict[str, None] = {}
    links = [_link(edge, fields, ids, notes) for edge, fields in zip(graph.edges, found, strict=True)]
    draft.warnings += notes
    links = _paired(links, draft)
    _direct(links, graph.drawn, draft)
    spans = [link for link in links if link.source != link.target]
    if not graph.multigraph:
        counts = Counter(frozenset((link.source, link.target)) for link in spans)
        if parallel := [" and ".join(sorted(ends)) for ends, count in counts.items() if count > 1]:
            draft.warn(f"Parallel edges are kept as separate fibers, between {names(parallel)}.")
    uses = Counter(link.id for link in spans if link.id is not None)
    if repeated := [id for id, count in uses.items() if count > 1]:
        draft.warn(f"The edge id(s) {names(repeated)} are repeated, so those fibers are named after their ends.")
    for id, count in uses.items():
        if count == 1:
            draft.reserve(id)
    for link in links:
        own = link.id if link.id and uses[link.id] == 1 and link.source != link.target else None
        draft.fiber(link.place, link.source, link.target, own, one_way=link.one_way, **link.fields)


def _link(edge: Edge, given: Attributes, ids: dict[str, str], notes: dict[str, None]) -> _Link:
    place, source, target = edge.place, edge.source, edge.target
    for end in (source, target):
        if end not in ids:
            raise refusal(f"{place}: the edge ends at the unknown node {names([end])}{Spellings.of(ids).hint(end)}")
    fields: Attributes = {key: _amount(place, key, given[key]) for key in _NUMBERS if key in given}
    for key in [key for key, number in fields.items() if math.isnan(number)]:  # As pandas and igraph write no value.
        notes[f"Read NaN as no value in the edges' {key}."] = None
        del fields[key]
    for key, (name, divisor, note) in _STAND_INS.items():
        if key in fields:
            value = fields.pop(key) / divisor
            if name in fields:
                note = f"Left out the edges' {key} where they have a {name}."
            fields.setdefault(name, value)
            if note:
                notes[note] = None
    if "srlgs" in given:
        fields["srlgs"] = given["srlgs"]
    if MORE_FIELDS in given:
        fields[MORE_FIELDS] = as_text(place, f"edge's {MORE_FIELDS}", given[MORE_FIELDS])
    one_way = as_flag(place, "one_way", given["one_way"]) if "one_way" in given else None
    if "one_way_from" in given:
        start = as_text(place, "edge's one_way_from", given["one_way_from"])
        if start not in (source, target) and start not in (ids[source], ids[target]):
            raise refusal(f"{place}: one_way_from is {names([start])}, which is neither end of the edge")
        if start == target or start not in (source, ids[source]):
            source, target = target, source
        one_way = True
    id = given.get("id")
    # networkx numbers the keys of parallel edges from 0 for each pair of nodes; any other key is a name.
    if id is None and isinstance(key_name := given.get("key"), str) and not key_name.isdigit():
        id = key_name
    id = None if id is None else as_text(place, "edge's id", id)
    return _Link(place, ids[source], ids[target], edge.directed, one_way, id, fields)


def _amount(place: str, key: str, value: Any) -> float:
    number = as_number(place, f"edge's {key}", value)
    if number < 0 or number == math.inf:
        raise refusal(f"{place}: the edge's {key} is {number}, but must be finite and not negative")
    return number


def _values(link: _Link) -> Hashable:
    return frozenset((key, frozenset(value) if key == "srlgs" else value) for key, value in link.fields.items())


def _paired(links: list[_Link], draft: Draft) -> list[_Link]:
    """Merge each arc with one the other way. Among parallel arcs, those that are most alike go together."""
    merged, unequal = [], []
    likenesses: list[Callable[[_Link], Hashable]] = [lambda link: (link.id, _values(link)), _values, lambda link: None]
    for likeness in likenesses:
        waiting: dict[Hashable, deque[_Link]] = defaultdict(deque)
        kept = []
        for link in links:
            if link.directed and not link.one_way and link.source != link.target:
                like = likeness(link)
                if opposites := waiting.get((link.target, link.source, like)):
                    first = opposites.popleft()
                    first.directed = False
                    merged.append(str(first))
                    if _values(first) != _values(link):
                        unequal.append(str(first))
                        _take_worse(first.fields, link.fields)
                    continue
                waiting[link.source, link.target, like].append(link)
            kept.append(link)
        links = kept
    if merged:
        draft.warn(f"Merged {len(merged)} pair(s) of opposite edges into one two-way fiber each: {names(merged)}.")
    if unequal:
        draft.warn(
            f"The two directions of {names(unequal)} differ. "
            "Each fiber has the SRLGs of both, the fewer wavelengths, and the larger of the other values."
        )
    return links


def _take_worse(fields: Attributes, other: Attributes) -> None:
    for key, value in other.items():
        if key == "srlgs":
            fields[key] = fields.get(key, []) + value
        else:
            fields[key] = (min if key == "wavelengths" else max)(fields.get(key, value), value)


def _direct(links: list[_Link], drawn: bool, draft: Draft) -> None:
    """Settle the arcs that have no opposite."""
    lone = [link for link in links if link.directed and link.one_way is None and link.source != link.target]
    for link in lone:
        link.one_way = not drawn
    if lone and drawn:
        draft.warn(
            f"Read {len(lone)} directed edge(s) as two-way fibers, as graph editors direct edges by default. "
            "Give an edge the attribute one_way to keep its direction."
        )
    elif lone:
        draft.warn(f"{len(lone)} directed edge(s) have no opposite, and are one-way fibers: {names(map(str, lone))}.")
