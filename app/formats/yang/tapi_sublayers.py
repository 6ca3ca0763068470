"""Tells TAPI's fibers from the photonic links that ride on them, by the layer qualifiers of their edge points.

- `OTS`, `OTS_MEDIA`, `OS_MEDIA` and `OTS_OMS` are always fibers.
- A link without a qualifier is one unless OTS or OMS links join its ends.
- `OTSA`, `OMS` and `OMSA` are fibers unless lower links join their ends.
- A media channel, a signal or any other kind is one only if it closes no loop or the file has nothing lower, and with a
  warning.

The risks of a link that is left out go to the fibers between its ends, through any amplifiers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

import networkx as nx

from app.formats.yang.link_pairs import Link
from app.formats.yang.tree import Item, Notes, local


class Level(IntEnum):
    """The photonic sublayers from the fiber up, with the links of which we know less in between."""

    SPAN = 0
    UNMARKED = 1
    SPAN_ASSEMBLY = 2
    MULTIPLEX = 3
    MULTIPLEX_ASSEMBLY = 4
    UNKNOWN = 5
    CHANNEL = 6
    CHANNEL_ASSEMBLY = 7
    SIGNAL_CHANNEL = 8
    SIGNAL_CHANNEL_ASSEMBLY = 9
    SIGNAL = 10
    SIGNAL_ASSEMBLY = 11


class Sublayer(NamedTuple):
    level: Level
    qualifier: str = ""
    """Keeps the unknown ones apart, as one may ride on another."""


# Each PHOTONIC_LAYER_QUALIFIER of tapi-photonic-media, from 2.1.3 to 2.5.
_QUALIFIERS = {
    word: level
    for level, words in {
        Level.SPAN: "ots ots_media os_media ots_oms",
        Level.SPAN_ASSEMBLY: "otsa",
        Level.MULTIPLEX: "oms",
        Level.MULTIPLEX_ASSEMBLY: "omsa",
        Level.CHANNEL: "mc smc",
        Level.CHANNEL_ASSEMBLY: "mca smca",
        Level.SIGNAL_CHANNEL: "otsimc nmc",
        Level.SIGNAL_CHANNEL_ASSEMBLY: "otsimca nmca",
        Level.SIGNAL: "otsi och",
        Level.SIGNAL_ASSEMBLY: "otsia otsig",
    }.items()
    for word in words.split()
}
_UNSPECIFIED = ("layer_protocol_qualifier_unspecified", "unspecified", "photonic_layer_qualifier")


def sublayers(point: Item) -> frozenset[Sublayer]:
    """Return the sublayers that an edge point supports, or else those that it has in use."""
    names = point.texts("supported-cep-layer-protocol-qualifier") + point.texts("supported-layer-protocol-qualifier")
    for path in (
        "supported-cep-layer-protocol-qualifier-instances",
        "available-cep-layer-protocol-qualifier-instances",
        "cep-list/connection-end-point",
    ):
        names = names or [name for entry in point.entries(path) for name in entry.texts("layer-protocol-qualifier")]
    found = set()
    for name in names:
        if (word := local(name).removeprefix("photonic_layer_qualifier_")) in _QUALIFIERS:
            found.add(Sublayer(_QUALIFIERS[word]))
        elif word not in _UNSPECIFIED:
            found.add(Sublayer(Level.UNKNOWN, name.rpartition(":")[2]))
    return frozenset(found)


def of_link(ends: Iterable[frozenset[Sublayer]], notes: Notes) -> Sublayer:
    """Return the lowest sublayer that both ends can have."""
    marked = [end for end in ends if end]
    notes.add(
        "These layer qualifiers are not TAPI's photonic ones, so their links may ride on other links' fibers",
        *(sublayer.qualifier for end in marked for sublayer in end if sublayer.level is Level.UNKNOWN),
    )
    return max(map(min, marked), default=Sublayer(Level.UNMARKED))


def fiber_links(links: list[Link], sublayer_of: Mapping[str, Sublayer], notes: Notes) -> list[Link]:
    """Leave out a link whose ends a lower sublayer joins already: it rides those fibers, and is no further way."""
    by_sublayer = defaultdict(list)
    sections: nx.utils.UnionFind[str] = nx.utils.UnionFind()
    for link in links:
        if Level.UNMARKED != sublayer_of[link.id].level < Level.UNKNOWN:
            sections.union(link.source, link.target)
    doubtful = []
    for link in links:
        is_unmarked = sublayer_of[link.id].level is Level.UNMARKED
        if is_unmarked and link.source != link.target and sections[link.source] == sections[link.target]:
            notes.add("Left out links without a layer qualifier whose ends OTS or OMS links join already", link.id)
            doubtful.append(link)
        else:
            by_sublayer[sublayer_of[link.id]].append(link)

    kept: list[Link] = []
    joined: nx.utils.UnionFind[str] = nx.utils.UnionFind()
    sizes = Counter(sublayer_of.values())
    for sublayer in sorted(by_sublayer, key=lambda sublayer: (sublayer.level, -sizes[sublayer], sublayer)):
        own = by_sublayer[sublayer]
        if kept and sublayer.level >= Level.UNKNOWN:
            fresh = list(_without_loops(own, joined))
        else:
            fresh = [link for link in own if link.source == link.target or joined[link.source] != joined[link.target]]
        ids = {link.id for link in fresh}
        riding = [link for link in own if link.id not in ids]
        kind = "links of an unknown qualifier" if sublayer.level is Level.UNKNOWN else "OMS and channel links"
        notes.add(f"Left out {kind} whose ends other photonic links join already", *(link.id for link in riding))
        if sublayer.level > Level.UNKNOWN:
            notes.add("Channel links became fibers for want of a lower layer, though they may share one", *ids)
        kept += fresh
        _hand_down_risks(riding, kept, notes)
        for link in fresh:
            joined.union(link.source, link.target)
    _hand_down_risks(doubtful, kept, notes)
    return kept


def _without_loops(links: list[Link], joined: "nx.utils.UnionFind[str]") -> Iterator[Link]:
    """Yield the links that reach something new. They close no loop, so they give no second way to anywhere."""
    ways_back = set()
    for link in links:
        if joined[link.source] != joined[link.target]:
            joined.union(link.source, link.target)
            if not link.two_way:
                ways_back.add((link.target, link.source))
            yield link
        elif not link.two_way and (link.source, link.target) in ways_back:
            ways_back.remove((link.source, link.target))
            yield link


def _hand_down_risks(riding: list[Link], fibers: list[Link], notes: Notes) -> None:
    """Give a link's risks to each line between its ends: a fiber, or fibers through nodes where no such link ends."""
    if not any(link.srlgs for link in riding):
        return
    notes.spend(len(fibers))
    terminals = {end for link in riding for end in (link.source, link.target)}
    joined: nx.utils.UnionFind[str] = nx.utils.UnionFind()
    for fiber in fibers:
        if fiber.source not in terminals and fiber.target not in terminals:
            joined.union(fiber.source, fiber.target)
    lines: dict[frozenset[str], list[Link]] = defaultdict(list)
    lines_at: dict[str, set[frozenset[str]]] = defaultdict(set)
    for fiber in fibers:
        ends = frozenset((fiber.source, fiber.target))
        line = frozenset(joined[node] for node in ends - terminals) or ends
        lines[line].append(fiber)
        for end in ends & terminals:
            lines_at[end].add(line)
    for link in (link for link in riding if link.srlgs):
        between = lines_at[link.source] & lines_at[link.target]
        direct = frozenset((link.source, link.target))
        below = [fiber for line in ({direct} if direct in between else between) for fiber in lines[line]]
        fate = "went to the fibers between their ends" if below else "were lost, as their fibers are unknown"
        notes.add(f"The risks of these higher links {fate}", link.id)
        for fiber in below:
            fiber.srlgs |= link.srlgs
            notes.spend(len(fiber.srlgs))
