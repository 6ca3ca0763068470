"""The topology of the Transport API (TAPI), versions 2.0 to 2.5.

The fibers are the links of the lowest layer, as a rule `PHOTONIC_MEDIA`. Amplifiers and transponders that are photonic
nodes stay nodes, with `uuid` and `name`. Connectivity services are not read. A reference may be an object, a bare uuid,
a RESTCONF URI or an instance identifier.

`UNIDIRECTIONAL` links are paired, and two links on the same two edge points are one. The length is
`ots-fiber-span-impairments/length`, or a cost with `km` in its name. The cost is the kind of `cost-characteristic` that
most links have. `fixed-latency-characteristic` counts if it states a unit, as in `400 us`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import unquote

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.formats.yang.link_pairs import NO_END, OUT_OF_SERVICE, UNKNOWN_END, Link, add_fibers
from app.formats.yang.netconf import document
from app.formats.yang.tapi_risks import read_risks
from app.formats.yang.tapi_sublayers import Level, Sublayer, fiber_links, of_link, sublayers
from app.formats.yang.tree import NUMBER, Item, Notes, choose, local, top_items, unwrap
from app.formats.yang.unusable import without_down_nodes

_WRAPPERS = ("context", "topology-context", "topology")
_LAYERS = {"photonic_media": 0, "otsi": 0, "och": 0, "odu": 1, "digital_otn": 1, "eth": 2, "dsr": 3}
_DIGITAL = (1, 2, 3)
_UNKNOWN_KM = 9999  # What TransportPCE writes for a span without a length.
_PER_MS = {"s": 0.001, "ms": 1, "us": 1000, "µs": 1000, "μs": 1000, "ns": 1e6}
_LATENCY = re.compile(rf"(?P<number>{NUMBER.pattern}) ?(?P<unit>{'|'.join(_PER_MS)})")
# A step of a RESTCONF path (`/node/A`, `/node=A`) or of an instance identifier (`/t:node[t:uuid='A']`).
_STEP = r"""(?:^|/)(?:[\w.-]+:)?{}(?:[/=]([^/?#]+)|\[[^=\]]*=\s*['"]([^'"]*)['"]\s*\])"""
_NODE, _POINT = re.compile(_STEP.format("node")), re.compile(_STEP.format("(?:owned-)?node-edge-point"))


class _Port(NamedTuple):
    """What a node edge point says about its link."""

    sublayers: frozenset[Sublayer] = frozenset()
    flow: int = 0
    """-1 if it sends, 1 if it receives."""
    length_km: float | None = None
    has_spans: bool = False


def _is_topology(members: Mapping[str, Any]) -> bool:
    return "uuid" in members and ("node" in members or "link" in members)


def recognises(source: Source) -> bool:
    return bool(unwrap(document(source), _WRAPPERS, _is_topology))


def read(source: Source, draft: Draft) -> None:
    entries, notes = unwrap(document(source), _WRAPPERS, _is_topology), Notes(source)
    if not entries:
        raise refusal("the file is not TAPI data: it has no topology with a uuid and nodes or links")
    topologies = top_items(entries, "topology", "uuid")
    names = {id: _name(item) for id, item in topologies.items()}
    layers = {id: min(map(_layer, own)) for id, item in topologies.items() if (own := item.entries("link", "uuid"))}
    lowest = min(layers.values(), default=0)
    offered = [
        id for id in layers if any(len(link.listed("node-edge-point")) > 1 for link in topologies[id].entries("link"))
    ]
    chosen = choose(source, draft, names, [id for id, layer in layers.items() if layer == lowest], offered)
    draft.name = names[chosen] or chosen or None
    nodes, items = topologies[chosen].keyed("node", "uuid"), topologies[chosen].keyed("link", "uuid")
    upper = {id for id, item in items.items() if item.texts("layer-protocol-name") and _layer(item) > layers[chosen]}
    notes.add("Left out links of a higher layer, or between layers", *upper)
    items = {id: item for id, item in items.items() if id not in upper}
    if items and layers[chosen] > 0:
        notes.add("The links are not marked as photonic, so they may share fibers, in", draft.name or "")

    links, sublayer_of = _links(nodes, items, notes)
    node_risks = read_risks(links, items, nodes, notes)
    _add_metrics(links, items, notes)
    links = fiber_links(links, sublayer_of, notes)
    used = {end for link in links for end in (link.source, link.target)}
    for id, node in nodes.items():
        levels = [_LAYERS.get(local(word), 0) for word in node.texts("layer-protocol-name")]
        if id not in used and min(levels, default=0) > layers.get(chosen, 0):
            notes.add("Left out nodes of a higher layer", id)
            continue
        draft.node(node.place, id, name=_name(node))
        if any(node.listed("encap-topology")):
            notes.add("Nodes that hold a topology of their own count as one site each", id)
    down = {id for id in used if _is_down(nodes[id])}
    add_fibers(without_down_nodes(links, down, source, notes), draft, notes, node_risks)
    draft.warnings += notes


def _name(item: Item) -> str | None:
    if all(isinstance(value, str) for value in item.listed("name")):
        return min(item.texts("name"), default=None)
    names = [(entry.word("value-name"), value) for entry in item.entries("name") if (value := entry.text("value"))]
    return min(names, key=lambda name: (name[0] != "name", "name" not in name[0], name), default=(None, None))[1]


def _is_down(item: Item) -> bool:
    leaves = ("operational-state", "administrative-state", "lifecycle-state")
    states = {item.word(leaf) for leaf in leaves}
    return bool(states & {"disabled", "locked", "planned", "potential_available", "potential_busy"})


def _layer(link: Item) -> int:
    """Return the highest layer of a link, counted from the photonic one."""
    names = link.texts("layer-protocol-name")
    return max((_LAYERS.get(local(name), 4) for name in names), default=5)


def _port(point: Item) -> _Port:
    lengths, has_spans = [], False
    for end in point.entries("cep-list/connection-end-point"):
        for direction in end.entries("ots-media-connection-end-point-spec/ots-impairments"):
            route = [entry.child("ots-fiber-span-impairments") for entry in direction.entries("impairment-route-entry")]
            spans = [span.number("length") for span in route if span.names]
            has_spans = has_spans or bool(spans)
            if spans and None not in spans and _UNKNOWN_KM not in spans:
                lengths.append(sum(filter(None, spans)))
    # A link-port-direction is as the link sees it: its input is where it starts.
    flow = {"source": -1, "sink": 1}.get(point.word("direction"))
    return _Port(
        sublayers(point) or frozenset([Sublayer(Level.SPAN)] if has_spans else []),
        flow or {"input": -1, "output": 1}.get(point.word("link-port-direction"), 0),
        max(lengths, default=None),
        has_spans,
    )


def _references(item: Item, path: str) -> Iterator[tuple[str | None, str | None]]:
    """Yield the node and edge point of each reference. It may be an object, a URI or a bare uuid."""
    for value in item.listed(path):
        holder = Item([{path: value}], item.place)
        if isinstance(value, dict):
            entry = holder.child(path)
            node = entry.text("node-uuid") or entry.text("node-id") or ""
            point = entry.text("node-edge-point-uuid") or entry.text("owned-node-edge-point-id") or ""
        else:
            node, point = "", holder.text(path) or ""
        yield _key(_NODE, node) or node or _key(_NODE, point), _key(_POINT, point) or point or None


def _key(step: re.Pattern[str], uri: str) -> str | None:
    match = step.search(uri) if "/" in uri else None
    return match and (unquote(match[1]) if match[1] else match[2])


def _sublayer(item: Item, ends: list[_Port], notes: Notes) -> Sublayer:
    if _layer(item) in _DIGITAL:  # Their qualifiers are rates, which say nothing about fibers.
        return Sublayer(Level.UNMARKED)
    sublayer = of_link((end.sublayers for end in ends), notes)
    is_signal = {"otsi", "och"}.intersection(map(local, item.texts("layer-protocol-name")))
    return Sublayer(Level.SIGNAL) if is_signal and sublayer.level is Level.UNMARKED else sublayer


def _links(
    nodes: Mapping[str, Item], items: Mapping[str, Item], notes: Notes
) -> tuple[list[Link], dict[str, Sublayer]]:
    """Return the links between two nodes, and the photonic sublayer of each."""
    ports: dict[tuple[str, str | None], _Port] = {}
    owners: dict[str | None, set[str]] = defaultdict(set)
    for id, node in nodes.items():
        for name, point in node.keyed("owned-node-edge-point", "uuid").items():
            ports[id, name] = _port(point)
            owners[name].add(id)
        for _, inner in _references(node, "aggregated-node-edge-point"):
            owners[inner].add(id)
    links, sublayer_of, seen = [], {}, set()
    for id, item in sorted(items.items()):
        ends: dict[str | None, str | None] = {}
        for named, port in _references(item, "node-edge-point"):
            owner = next(iter(owners[port])) if port and len(owners[port]) == 1 else None
            site = named if named in nodes else owner
            ends[site] = min(filter(None, [port, ends.get(site)]), default=None)
        if len(item.listed("node-edge-point")) < 2 or None in ends or len(ends) > 2:
            reason = "Dropped links that join more than two nodes" if len(ends) > 2 else NO_END
            notes.add(UNKNOWN_END if None in ends else reason, id)
            continue
        pairs = [(site, port) for site, port in ends.items() if site]
        direction = item.word("direction")
        if direction not in ("bidirectional", "unidirectional", "undefined_or_unknown", ""):
            raise item.wrong("direction", item.text("direction"), "BIDIRECTIONAL or UNIDIRECTIONAL")
        if direction != "unidirectional":
            pairs.sort()
            if direction != "bidirectional":
                notes.add("Took links without a direction as two-way", id)
        elif len({ports.get(end, _Port()).flow for end in pairs}) > 1:
            pairs.sort(key=lambda end: ports.get(end, _Port()).flow)
        else:
            notes.add("Took the direction from the order of the edge points for", id)
            if tuple(pairs) in seen:  # The list has no order in YANG, so both directions may be listed alike.
                pairs.reverse()
            seen.add(tuple(pairs))
        (source, start), (target, finish) = pairs[0], pairs[-1]
        known = [ports[end] for end in pairs if end in ports]
        link = Link(id, item.place, source, target, start, finish, two_way=direction != "unidirectional")
        if lengths := {port.length_km for port in known if port.length_km is not None}:
            link.length_km = max(lengths)
            notes.add("Lengths are the OTS fiber spans, read as km, at the end that reports most, of", id)
        elif any(port.has_spans for port in known):
            notes.add("Ignored OTS span lengths that are missing or the placeholder 9999, on", id)
        sublayer_of[id] = _sublayer(item, known, notes)
        if _is_down(item):
            notes.add(OUT_OF_SERVICE, id)
        links.append(link)
    return links, sublayer_of


def _add_metrics(links: list[Link], items: Mapping[str, Item], notes: Notes) -> None:
    """TAPI gives costs and latencies as free text, without a unit."""
    costs: dict[str, dict[str, float | None]] = defaultdict(dict)
    for link in links:
        for cost in items[link.id].entries("cost-characteristic"):
            name = cost.text("cost-name") or "cost"
            if any(isinstance(v, str) and not NUMBER.fullmatch(v.strip()) for v in cost.listed("cost-value")):
                notes.add("Ignored a cost-value that is no number, on", link.id)
            elif "km" in re.split("[^a-z]+", name.lower()):
                link.length_km = cost.number("cost-value")
                notes.add("Lengths are the cost whose name says km, of", link.id)
            else:
                costs[link.id][name] = cost.number("cost-value")
        delays = []
        for latency in items[link.id].entries("latency-characteristic"):
            for value in latency.listed("fixed-latency-characteristic"):
                if isinstance(value, dict | list | bool):
                    raise latency.wrong("fixed-latency-characteristic", value, "text")
                if match := _LATENCY.fullmatch(str(value).strip()):
                    delays.append(float(match["number"]) / _PER_MS[match["unit"]])
                else:
                    notes.add("Ignored a fixed latency that states no unit, on", link.id)
        link.latency_ms = max(delays, default=None)
    counts = Counter(name for named in costs.values() for name in named)
    if counts:
        best = min(counts, key=lambda name: (-counts[name], "hop" in name.lower(), name))
        notes.add("Costs are the cost-characteristic", best)
        notes.add("Ignored the other kinds of cost", *(counts.keys() - {best}))
        for link in links:
            link.cost = costs[link.id].get(best)
