"""OpenROADM's network model: an RFC 8345 topology whose nodes are the degrees and add/drop groups of ROADMs.

The ROADM of a `DEGREE` or `SRG` node is its `supporting-node` in `openroadm-network`, else the name before `-DEG1`,
else that of the parts to which it has express, add or drop links. A support that names the part itself does not count.
An SRG is an add/drop group, not an SRLG. Transponders are left out, and only `ROADM-TO-ROADM` links are fibers:

- Their SRLGs are each `SRLG-Id` in `link-concatenation`, on the link or in any span. Those in `future-SRLGs` count too,
  whatever the `start-date`, with a warning.
- Their length is `link-length` in km, else the sum of `SRLG-length` over all spans. That has no unit: it is read as
  metres if any is 1,000 or more, and else as km.
- Their latency is `link-latency` in microseconds, and their cost `TE-metric`.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import networkx as nx

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.formats.yang.link_pairs import OUT_OF_SERVICE, Link, Strand, add_fibers
from app.formats.yang.rfc8345 import Layer, has_layers, read_layers
from app.formats.yang.routings import UpperLayers
from app.formats.yang.tree import Item, Notes, choose
from app.formats.yang.unusable import DOWN, without

_LINE = "roadm-to-roadm"
_WITHIN_ROADM = ("express-link", "add-link", "drop-link")
_WITHIN_SITE = (*_WITHIN_ROADM, "xponder-input", "xponder-output")
_PART = re.compile(r"(.+)[-_](DEG|DEGREE|SRG)[-_]?[0-9]+", re.IGNORECASE)
# No span has this many km, and hardly a network has only spans of fewer metres.
_LEAST_METRES = 1000


def recognises(source: Source) -> bool:
    if not has_layers(source):
        return False
    layers = read_layers(source, "OpenROADM")
    asked = layers.get(source.options.network or "")
    return any(map(_is_optical, [asked] if asked else layers.values()))


def _is_optical(layer: Layer) -> bool:
    return any(link.word("link-type") in (_LINE, *_WITHIN_SITE) for link in layer.link_items.values()) or any(
        node.word("node-type") == "degree" for node in layer.nodes.values()
    )


def _has_lines(layer: Layer) -> bool:
    return any(link.word("link-type") in (_LINE, "") for link in layer.link_items.values())


def _is_down(item: Item) -> bool:
    states = {item.word(leaf) for leaf in ("operational-state", "administrative-state", "lifecycle-state")}
    return bool(states & {"outofservice", "maintenance", "planned"})


def read(source: Source, draft: Draft) -> None:
    layers, notes = read_layers(source, "OpenROADM"), Notes(source)
    optical = [id for id, layer in layers.items() if _is_optical(layer)]
    offered = [id for id in optical if layers[id].has_links and _has_lines(layers[id])]
    layer = layers[choose(source, draft, dict.fromkeys(layers), optical, offered)]
    if layer.id not in optical:
        raise refusal(f"{layer.item.place} has no degrees and no ROADM-TO-ROADM links; try ?format=ietf")
    draft.name = layer.id or None
    links = layer.whole_links(notes)
    kinds = {id: layer.link_items[id].word("link-type") for id in links}
    parts = {id for id, node in layer.nodes.items() if node.word("node-type") in ("degree", "srg", "roadm")}
    parts.update(end for id, link in links.items() if kinds[id] == _LINE for end in (link.source, link.target))
    buildings = {id for id, other in layers.items() if "clli-network" in other.item.child("network-types").names}
    inner = [link for id, link in links.items() if kinds[id] in _WITHIN_ROADM and {link.source, link.target} <= parts]
    roadms = _roadms(parts, inner, layer, buildings, notes)
    for roadm in sorted(set(roadms.values())):
        draft.node(f"{layer.item.place}, ROADM {roadm[:120]!r}", roadm)
    notes.add(
        "Degrees and SRGs (add/drop groups, not SRLGs) became their ROADM, which switches freely", *roadms.values()
    )
    notes.add("Left out nodes that are no part of a ROADM, such as transponders", *(layer.nodes.keys() - parts))

    lines = []
    strands: dict[str, Strand | None] = {}
    for id, link in links.items():
        joins_roadms = len({roadms.get(link.source), roadms.get(link.target)} - {None}) == 2
        if kinds[id] == _LINE or (joins_roadms and not kinds[id]):
            lines.append(_line(link, layer.link_items[id], roadms, notes))
            if not kinds[id]:
                notes.add("Took links between ROADMs that have no link-type as ROADM-TO-ROADM", id)
        elif joins_roadms or kinds[id] not in ("", *_WITHIN_SITE):
            notes.add("Dropped links that are neither ROADM-TO-ROADM nor within one site", id)
        else:
            notes.add("Left out the express, add, drop and transponder links", id)
            strands[id] = None
    _add_lengths(lines, layer, notes)
    down = {id for id in parts if id in layer.nodes and _is_down(layer.nodes[id])}
    if whole := layers.get("openroadm-network"):
        down.update(id for id in set(roadms.values()) & whole.nodes.keys() if _is_down(whole.nodes[id]))
    ends = {line.id: down & {line.source, line.target, links[line.id].source, links[line.id].target} for line in lines}
    lines = without(lines, {id for id in ends if ends[id]}, set().union(*ends.values()), DOWN, source, notes)
    strands.update(add_fibers(lines, draft, notes))
    UpperLayers(layers, layer, strands, roadms, notes).add_routings(draft)
    draft.warnings += notes


def _roadms(
    parts: Collection[str], inner: list[Link], layer: Layer, buildings: set[str], notes: Notes
) -> dict[str, str]:
    """Return each part's ROADM. One that names none belongs with the parts that express, add and drop links lead to."""
    named = {id: roadm for id in parts if (roadm := _named_roadm(id, layer, buildings, notes))}
    joined: nx.utils.UnionFind[str] = nx.utils.UnionFind(parts)
    for link in inner:
        joined.union(link.source, link.target)
    groups = defaultdict(list)
    for id in sorted(parts):
        groups[joined[id]].append(id)
    roadms = dict(named)
    for group in groups.values():
        known = {named[id] for id in group if id in named}
        for id in (id for id in group if id not in named):
            roadms[id] = min(known) if len(known) == 1 else group[0]
            if len(group) > 1:
                notes.add("For want of a supporting ROADM, took it from the express, add and drop links of", id)
            else:
                notes.add("Nodes that name no supporting ROADM count as a ROADM each", id)
    return roadms


def _named_roadm(id: str, layer: Layer, buildings: set[str], notes: Notes) -> str | None:
    """Return the ROADM that a degree or SRG belongs to. Its other supporting node is the building (CLLI)."""
    is_whole = id in layer.nodes and layer.nodes[id].word("node-type") == "roadm"
    # A degree that rests on its own copy in another network says nothing about its ROADM.
    below = {network: nodes if is_whole else nodes - {id} for network, nodes in layer.nodes_below.get(id, {}).items()}
    names = below.get("openroadm-network") or {
        name
        for network, nodes in below.items()
        if "clli" not in network.lower() and network not in buildings
        for name in nodes
    }
    if len(names) == 1:
        return next(iter(names))
    if match := _PART.fullmatch(id):
        notes.add("For want of one supporting ROADM, took it from the names of", id)
        return match[1]
    return None


def _descriptions(item: Item) -> list[list[Item]]:
    """Return a line's spans in each of the ways to describe it, whose lengths must not be added up."""
    oms = item.child("oms-attributes")
    amplified = [
        section.child("section-element/span")
        for holder in oms.entries("amplified-link")
        for section in holder.entries("amplified-link") or [holder]
        if "span" in section.child("section-element").names
    ]
    return [amplified, [oms.child("span")], [item], [oms]]


def _line(link: Link, item: Item, roadms: Mapping[str, str], notes: Notes) -> Link:
    oms = item.child("oms-attributes")
    spans = [span for way in _descriptions(item) for span in way]
    present, future = (
        {srlg for span in spans for entry in span.entries(path) for srlg in entry.texts("srlg-id")}
        for path in ("link-concatenation", "future-srlgs")
    )
    if future - present:
        notes.add("Counted the future-SRLGs beside the present ones, whatever their start-date, on", link.id)
    cost, microseconds = item.number("te-metric"), item.number("link-latency")
    if microseconds is not None:
        notes.add("Latencies are the link-latency, in microseconds, of", link.id)
    if _is_down(item):
        notes.add(OUT_OF_SERVICE, link.id)
    return replace(
        link,
        source=roadms[link.source],
        target=roadms[link.target],
        # A degree faces one fiber pair, whether it has one port for both directions or one for each.
        source_port=link.source,
        target_port=link.target,
        opposite=item.text("opposite-link") or oms.text("opposite-link"),
        cost=oms.number("te-metric") if cost is None else cost,
        latency_ms=None if microseconds is None else microseconds / 1000,
        srlgs=frozenset(present | future),
    )


def _add_lengths(lines: list[Link], layer: Layer, notes: Notes) -> None:
    """`link-length` is in km. The model leaves the unit of `SRLG-length` to the operator, who has one for all."""
    unsettled = []
    for line in lines:
        item = layer.link_items[line.id]
        line.length_km = item.number("link-length")
        # A link-length of 0 beside the spans' lengths is one that nobody filled in.
        if not line.length_km and (pieces := _srlg_lengths(line.id, item, notes)):
            unsettled.append((line, pieces))
        elif line.length_km is not None:
            notes.add("Lengths are the link-length, in km, of", line.id)
    unit, per_km = ("metres", 1000) if any(max(pieces) >= _LEAST_METRES for _, pieces in unsettled) else ("km", 1)
    for line, pieces in unsettled:
        line.length_km = sum(pieces) / per_km
        notes.add(f"SRLG-length has no unit, and by its size was read as {unit}. Its sum is the length of", line.id)


def _srlg_lengths(id: str, item: Item, notes: Notes) -> list[float]:
    partial = False
    for way in _descriptions(item):
        spans = [span.entries("link-concatenation") for span in way]
        lengths = [piece.number("srlg-length") for span in spans for piece in span]
        if lengths and all(spans) and None not in lengths:
            return [length or 0 for length in lengths]
        partial = partial or any(lengths)
    if partial:
        notes.add("Ignored the span lengths, as some are missing, of", id)
    return []
