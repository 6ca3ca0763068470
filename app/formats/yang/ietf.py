"""IETF network topologies: RFC 8345, with the TE attributes of RFC 8795.

The fiber layer is the network with links that rests on no other.

- A site has `node-id`, `te-node-attributes/name` and `geolocation`.
- A fiber's SRLGs are `te-srlgs`, and its cost `te-default-metric`, else `te-igp-metric`, else `metric1`.
- Its latency is `te-delay-metric`, else the layer 2 `delay`, in microseconds.
- Its length is that of the fibers in `OMS-elements`, else `otn-link/distance`, in km.
- `te-link-template` and `information-source-entry` have the values that a link does not give itself.
- A link with `supporting-link` within its own network is a bundle: its members are the fibers, and take its SRLGs. One
  with `bundled-links` or `component-links` is one fiber.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.formats.yang.ietf_nodes import SPLITS, is_down, usable_links
from app.formats.yang.link_pairs import OUT_OF_SERVICE, Link, add_fibers
from app.formats.yang.netconf import document
from app.formats.yang.rfc8345 import WRAPPERS, Layer, NoRouteError, has_layers, read_layers
from app.formats.yang.routings import UpperLayers
from app.formats.yang.tree import Item, Notes, choose, unwrap
from app.model.faults import listing

_OPTICAL = {"wson-topology", "flexi-grid-topology", "optical-impairment-topology"}
# A fiber's field, the leaves that can fill it in order of preference, and what divides them to give its unit.
_LEAVES = (
    ("cost", "te-default-metric", 1, "Costs are the te-default-metric of"),
    ("cost", "te-igp-metric", 1, "Costs are the te-igp-metric of"),
    ("cost", "metric1", 1, "Costs are the metric1 of"),
    ("latency_ms", "te-delay-metric", 1000, "Latencies are the te-delay-metric, read as microseconds, of"),
    ("latency_ms", "delay", 1000, "Latencies are the delay, read as microseconds, of"),
    ("length_km", "otn-link/distance", 1, "Lengths are the distance, read as km, of"),
)


def recognises(source: Source) -> bool:
    return has_layers(source)


def read(source: Source, draft: Draft) -> None:
    layers, notes = read_layers(source, "IETF topology"), Notes(source)
    names = {id: layer.item.text("te/name") for id, layer in layers.items()}
    offered = [id for id, layer in layers.items() if layer.has_links]
    layer = layers[choose(source, draft, names, _lowest(layers), offered)]
    draft.name = names[layer.id] or layer.id or None
    links = layer.whole_links(notes)
    sites = list(layer.nodes) or sorted({end for link in links.values() for end in (link.source, link.target)})
    for id in sites:
        node = layer.nodes.get(id) or Item([], layer.item.place)
        lat, lon = (node.number(f"te/geolocation/{axis}", -180) for axis in ("latitude", "longitude"))
        name = node.text("te/te-node-attributes/name") or node.text("l3-node-attributes/name")
        draft.node(node.place, id, name=name, lat=lat, lon=lon)
    templates = {
        name: (item.number("priority") or 0, _values(item.child("te-link-attributes"), name, notes))
        for name, item in _templates(source, "link-template").items()
    }
    down_ports = {
        (id, point.text("tp-id"))
        for id, node in layer.nodes.items()
        for point in node.entries("termination-point", "tp-id")
        if is_down(point.child("te"))
    }
    for id, link in links.items():
        _fill(link, layer.link_items[id], templates, notes)
        if down_ports & {(link.source, link.source_port), (link.target, link.target_port)}:
            notes.add(OUT_OF_SERVICE, id)
    members = _without_bundles(layer, links, notes)
    usable = usable_links(members, layer.nodes, _templates(source, "node-template"), source, notes)
    strands = add_fibers(usable, draft, notes)
    UpperLayers(layers, layer, strands, {id: id for id in sites}, notes).add_routings(draft)
    notes.add("Risks that links share further down are not seen, though this network rests on", *layer.rests_on)
    draft.warnings += notes


def _lowest(layers: Mapping[str, Layer]) -> list[str]:
    """Return the networks with links that rest on no other such, or the optical ones among them."""
    linked = {id for id, layer in layers.items() if layer.link_items}
    lowest = [id for id in linked if not layers[id].rests_on & linked]
    optical = [id for id in lowest if _OPTICAL & set(layers[id].item.child("network-types/te-topology").names)]
    return optical or lowest


def _values(attributes: Item, id: str, notes: Notes) -> dict[str, Any]:
    """Return the fields of a fiber that one set of attributes gives."""
    values: dict[str, Any] = {}
    for field, path, divisor, sentence in _LEAVES:
        if field not in values and (number := attributes.number(path)) is not None:
            values[field] = number / divisor
            notes.add(sentence, id)
    elements = attributes.entries("oms-attributes/oms-elements/oms-element")
    spans = [element.number("fiber/length") for element in elements if "fiber" in element.names]
    if spans and None not in spans:
        values["length_km"] = sum(filter(None, spans))
        notes.add("Lengths are the sum of the OMS elements, read as km, of", id)
    if srlgs := attributes.texts("te-srlgs/value"):
        values["srlgs"] = frozenset(srlgs)
    return values


def _templates(source: Source, kind: str) -> dict[str, Item]:
    """Return the link or node templates by name."""
    holders = unwrap(document(source), WRAPPERS[:2], lambda members: "te" in members and "network" in members)
    return {
        name: item
        for holder in Item([{"networks": holders}], "the file").entries("networks")
        for name, item in holder.keyed(f"te/templates/{kind}", "name").items()
    }


def _fill(link: Link, item: Item, templates: Mapping[str, tuple[float, dict[str, Any]]], notes: Notes) -> None:
    """Give a link its own values first, then its templates', then those that were learned from elsewhere."""
    te = item.child("te")
    own = [te.child(f"{split}te-link-attributes") for split in SPLITS]
    others = [
        *te.entries("information-source-entry"),
        item.child("l3-link-attributes"),
        item.child("l2-link-attributes"),
    ]
    named = set(te.texts("te-link-template"))
    if not named <= templates.keys():
        notes.add("Ignored a te-link-template that the file lacks, on", link.id)
    ranked = sorted(named & templates.keys(), key=lambda name: (templates[name][0], name))
    found = [_values(attributes, link.id, notes) for attributes in own if attributes.names]
    found += [templates[name][1] for name in ranked]
    found += [_values(attributes, link.id, notes) for attributes in others if attributes.names]
    for values in reversed(found):
        for field, value in values.items():
            setattr(link, field, value)
    notes.spend(len(link.srlgs))
    if is_down(te, te.child("state"), *own):
        notes.add(OUT_OF_SERVICE, link.id)
    if te.entries("bundled-links/bundled-link") or te.entries("component-links/component-link"):
        notes.add("Links with bundled-links or component-links count as one fiber each", link.id)


def _members(layer: Layer, link: Link) -> set[str]:
    """Return the links of its own network that a link rests on."""
    members = {id for network, id in layer.supporting_links(link.id) if network == layer.id}
    network, hops = layer.underlay(link.id)
    if hops and network == layer.id:
        with suppress(NoRouteError):
            route = map(layer.links.__getitem__, layer.follow(hops, link.source, link.target))
            # A path that names just the link's own two ports finds the link and its opposite.
            members.update(hop.id for hop in route if {hop.source, hop.target} != {link.source, link.target})
    return members


def _without_bundles(layer: Layer, links: Mapping[str, Link], notes: Notes) -> Iterator[Link]:
    """Leave out the links that are made of others, as they would pass for one more disjoint way."""
    members = {}
    for id, link in links.items():
        named = _members(layer, link) - {id}
        members[id] = {member for member in named if member in links}
        if named - members[id]:
            notes.add("Some members of these bundles are missing", id)
        elif not named and layer.underlay(id)[1]:
            notes.add("Links became fibers although they have an underlay", id)
    try:
        order = list(TopologicalSorter(members).static_order())
    except CycleError as error:
        raise refusal(f"{layer.item.place}: the links {listing(error.args[1][1:])} support each other") from None
    for link in map(links.__getitem__, reversed(order)):
        if not members[link.id]:
            yield link
            continue
        notes.add("Dropped bundles in favor of their members, which take their SRLGs and missing values", link.id)
        for member in map(links.__getitem__, members[link.id]):
            notes.spend(len(link.srlgs))
            if {member.source, member.target} != {link.source, link.target}:
                notes.add("No values pass to a member that joins other nodes than its bundle", member.id)
                continue
            member.srlgs |= link.srlgs
            notes.spend(len(member.srlgs))
            for field in ("length_km", "cost", "latency_ms"):
                if getattr(member, field) is None:
                    setattr(member, field, getattr(link, field))
