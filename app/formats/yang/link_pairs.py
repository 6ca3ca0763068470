"""Pairs a controller's or planning tool's one-way links into fibers.

Links pair by `opposite-link`, then by ports, then by like values, under the id that sorts first. Where the two differ,
the fiber has the greater length, cost and latency, and the SRLGs of both. A link without an opposite is a one-way
fiber. Self-loops, links that lack an end and links to a node that is not listed are dropped, with a warning.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from app.formats.draft import Draft
from app.formats.yang.node_risks import Span, spread
from app.formats.yang.tree import Notes

NO_END = "Dropped links that lack an end"
UNKNOWN_END = "Dropped links to a node that the network does not list"
OUT_OF_SERVICE = "Kept links that are down, locked or only planned"


@dataclass
class Link:
    """A link as the controller has it. It runs from source to target only, unless it is `two_way`."""

    id: str
    place: str
    source: str
    target: str
    source_port: str | None = None
    target_port: str | None = None
    opposite: str | None = None
    two_way: bool = False
    length_km: float | None = None
    cost: float | None = None
    latency_ms: float | None = None
    srlgs: frozenset[str] = frozenset()


class Strand(NamedTuple):
    """The fiber that a link went into."""

    id: str
    source: str
    target: str
    one_way: bool


def pair(links: Iterable[Link], notes: Notes) -> list[list[Link]]:
    """Group each link with its opposite. The result does not depend on the order of the file."""
    free = {link.id: link for link in sorted(links, key=lambda link: link.id)}
    groups = [*_two_way(free, notes), *_named(free, notes), *_matched(free, _ports)]
    parallel = Counter((link.source, link.target) for link in free.values())
    for key in (_likeness, lambda link, _: link.srlgs or None, lambda link, _: link.length_km, lambda link, _: ()):
        for there, back in _matched(free, key):
            groups.append([there, back])
            if parallel[there.source, there.target] > 1 or parallel[back.source, back.target] > 1:
                notes.add("Paired parallel links by like values, or else by id, as no ports match", there.id, back.id)
            elif _ports(there, False) and _ports(back, False):
                notes.add("Paired opposite links whose ports do not match", there.id, back.id)
    return sorted([*groups, *([link] for link in free.values())], key=lambda group: group[0].id)


def _ports(link: Link, backwards: bool) -> Hashable:
    ports = (link.target_port, link.source_port) if backwards else (link.source_port, link.target_port)
    return ports if any(ports) else None


def _likeness(link: Link, backwards: bool) -> Hashable:
    return link.srlgs, link.length_km, link.cost, link.latency_ms


def _two_way(free: dict[str, Link], notes: Notes) -> Iterator[list[Link]]:
    groups: dict[Hashable, list[Link]] = defaultdict(list)
    for link in [link for link in free.values() if link.two_way]:
        ends = frozenset([(link.source, link.source_port), (link.target, link.target_port)])
        groups[ends if link.source_port and link.target_port else link.id].append(free.pop(link.id))
    for group in groups.values():
        if len(group) > 1:
            notes.add("Merged two-way links that join the same two ports", *(link.id for link in group))
        yield group


def _named(free: dict[str, Link], notes: Notes) -> Iterator[list[Link]]:
    for link in list(free.values()):
        if link.opposite is None or link.id not in free:
            continue
        back = free.get(link.opposite, link)
        reverse = back is not link and (back.source, back.target) == (link.target, link.source)
        if reverse and back.opposite in (None, link.id):
            yield [free.pop(id) for id in sorted([link.id, back.id])]
        else:
            notes.add("Ignored an opposite-link that is not the link's reverse, on", link.id)


def _matched(free: dict[str, Link], key: Callable[[Link, bool], Hashable]) -> Iterator[list[Link]]:
    """Take out the opposite links that have the same key, where they have one."""
    waiting: dict[Hashable, deque[Link]] = defaultdict(deque)
    for link in list(free.values()):
        if (forwards := key(link, False)) is None:
            continue
        if backs := waiting[link.target, link.source, key(link, True)]:
            yield [free.pop(backs.popleft().id), free.pop(link.id)]
        else:
            waiting[link.source, link.target, forwards].append(link)


def add_fibers(
    links: Iterable[Link], draft: Draft, notes: Notes, node_risks: Mapping[str, Collection[str]] | None = None
) -> dict[str, Strand]:
    """Add a fiber for each link and its opposite, under the first of their ids. Return each link's fiber."""
    strands, between = {}, []
    for link in links:
        if link.source == link.target:
            notes.add("Dropped self-loops", link.id)
        else:
            between.append(link)
    fibers = []
    for group in pair(between, notes):
        first = group[0]
        one_way = len(group) == 1 and not first.two_way
        if one_way:
            notes.add("Links without an opposite became one-way fibers", first.id)
        elif not first.two_way:
            notes.add("Merged each link and its opposite into one fiber, which has the first of their ids", first.id)
        values = {}
        for field, word in (("length_km", "length"), ("cost", "cost"), ("latency_ms", "latency")):
            given = {getattr(link, field) for link in group}
            values[field] = max(given - {None}, default=None)
            if len(given) > 1:
                notes.add(f"Took the greater {word} where the two directions differ", first.id)
        if any(link.srlgs != first.srlgs for link in group):
            notes.add("United the SRLGs where the two directions differ", first.id)
        srlgs = {srlg for link in group for srlg in link.srlgs}
        fibers.append((first, Span(first.source, first.target, one_way, values["length_km"], srlgs), values))
        strands.update({link.id: Strand(first.id, first.source, first.target, one_way) for link in group})
    spread(node_risks or {}, [span for _, span, _ in fibers], notes)
    for link, span, values in fibers:
        draft.fiber(
            link.place, link.source, link.target, link.id, srlgs=sorted(span.srlgs), one_way=span.one_way, **values
        )
    return strands
