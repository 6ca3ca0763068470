"""OpenROADM's network model: an RFC 8345 topology whose nodes are the degrees and add/drop groups of ROADMs."""

import re
from collections.abc import Mapping
from dataclasses import replace

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.formats.yang.link_pairs import OUT_OF_SERVICE, Link, Strand, add_fibers
from app.formats.yang.rfc8345 import Layer, has_layers, read_layers
from app.formats.yang.routings import UpperLayers
from app.formats.yang.tree import Item, Notes, choose

_LINE = "roadm-to-roadm"
_WITHIN_SITE = ("express-link", "add-link", "drop-link", "xponder-input", "xponder-output")
_PART = re.compile(r"(.+)-(DEG|SRG)[0-9]+", re.IGNORECASE)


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


def read(source: Source, draft: Draft) -> None:
    layers, notes = read_layers(source, "OpenROADM"), Notes(source)
    optical = [id for id, layer in layers.items() if _is_optical(layer)]
    layer = layers[choose(source, draft, dict.fromkeys(layers), optical)]
    if layer.id not in optical:
        raise refusal(f"{layer.item.place} has no degrees and no ROADM-TO-ROADM links; try ?format=ietf")
    draft.name = layer.id or None
    links = layer.whole_links(notes)
    kinds = {id: layer.link_items[id].word("link-type") for id in links}
    parts = {id for id, node in layer.nodes.items() if node.word("node-type") in ("degree", "srg", "roadm")}
    parts.update(end for id, link in links.items() if kinds[id] == _LINE for end in (link.source, link.target))
    buildings = {id for id, other in layers.items() if "clli-network" in other.item.child("network-types").names}
    roadms = {id: _roadm(id, layer, buildings, notes) for id in sorted(parts)}
    for roadm in sorted(set(roadms.values())):
        draft.node(f"{layer.item.place}, ROADM {roadm[:120]!r}", roadm)
    notes.add(
        "Degrees and SRGs (add/drop groups, not SRLGs) became their ROADM, which switches freely", *roadms.values()
    )
    notes.add("Left out nodes that are no part of a ROADM, such as transponders", *(layer.nodes.keys() - parts))

    lines = []
    strands: dict[str, Strand | None] = {}
    for id, link in links.items():
        ends = {roadms.get(link.source), roadms.get(link.target)}
        joins_roadms = len(ends - {None}) == 2
        if kinds[id] == _LINE or (joins_roadms and not kinds[id]):
            lines.append(_line(link, layer.link_items[id], roadms, notes))
            if not kinds[id]:
                notes.add("Took links between ROADMs that have no link-type as ROADM-TO-ROADM", id)
        elif joins_roadms or kinds[id] not in ("", *_WITHIN_SITE):
            notes.add("Dropped links that are neither ROADM-TO-ROADM nor within one site", id)
        else:
            notes.add("Left out the express, add, drop and transponder links", id)
            strands[id] = None
    strands.update(add_fibers(lines, draft, notes))
    UpperLayers(layers, layer, strands, roadms, notes).add_routings(draft)
    draft.warnings += notes


def _roadm(id: str, layer: Layer, buildings: set[str], notes: Notes) -> str:
    """Return the ROADM that a degree or SRG belongs to. Its other supporting node is the building (CLLI)."""
    below = layer.nodes_below.get(id, {})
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
    notes.add("Nodes that name no supporting ROADM count as a ROADM each", id)
    return id


def _line(link: Link, item: Item, roadms: Mapping[str, str], notes: Notes) -> Link:
    oms = item.child("oms-attributes")
    sections = [
        section
        for holder in oms.entries("amplified-link")
        for section in holder.entries("amplified-link") or [holder]
        if "span" in section.child("section-element").names
    ]
    spans = [section.child("section-element/span") for section in sections]
    plain = oms.child("span")
    # One line may be described in up to three ways, whose lengths must not be added up.
    ways = [[holder.entries("link-concatenation") for holder in way] for way in (spans, [plain], [item])]
    srlgs = {srlg for way in ways for span in way for piece in span if (srlg := piece.text("srlg-id"))}
    cost = item.number("te-metric")
    if item.number("link-latency") is not None:
        notes.add("Ignored the link-latency, which has no unit in the model, of", link.id)
    states = {item.word(leaf) for leaf in ("operational-state", "administrative-state", "lifecycle-state")}
    if states & {"outofservice", "maintenance", "planned"}:
        notes.add(OUT_OF_SERVICE, link.id)
    return replace(
        link,
        source=roadms[link.source],
        target=roadms[link.target],
        # A degree faces one fiber pair, whether it has one port for both directions or one for each.
        source_port=link.source,
        target_port=link.target,
        opposite=item.text("opposite-link") or oms.text("opposite-link"),
        length_km=_length_km(link.id, item, ways, notes),
        cost=oms.number("te-metric") if cost is None else cost,
        srlgs=frozenset(srlgs),
    )


def _length_km(id: str, item: Item, ways: list[list[list[Item]]], notes: Notes) -> float | None:
    partial = False
    for spans in ways:
        metres = [piece.number("srlg-length") for span in spans for piece in span]
        if metres and all(spans) and None not in metres:
            notes.add("Lengths are the sum of SRLG-length, read as metres, of", id)
            return sum(filter(None, metres)) / 1000
        partial = partial or any(metres)
    if partial:
        notes.add("Ignored the span lengths, as some are missing, of", id)
    if (km := item.number("link-length")) is not None:
        notes.add("Lengths are the link-length, read as km, of", id)
    return km
