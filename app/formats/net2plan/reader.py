"""Reads a Net2Plan design: its lowest layer as fibers, the layers above as routings, and its risk groups as SRLGs.

The fibers are the links of the layer that rests on no other. Of several such layers it is the one with an optical name
such as `WDM`, or else the one that carries others. A link that a demand of its own layer carries is no fiber.

- A node's `name` is its id, with the file's id added where it repeats: `Madrid#3`. `xCoord` and `yCoord` are degrees if
  all are within range and not all are whole numbers. The virtual anycast nodes are left out.
- A link and its opposite, by `bidirectionalPairId`, `bidirectionalCouple` or like values, are one fiber. `lengthInKm`
  and `propagationSpeedInKmPerSecond` give its length and latency. One with `isUp="false"` stays, with a warning.
- An `srg` is an SRLG of its name, or `srg-ID`, on its links and as a risk of its nodes. Its links of an upper layer
  stand for the fibers under them, unless the group is that one link or cuts it anyway. A dynamic group is refused
  unless it is Net2Plan's own, for all links between two nodes.
- A `siteName` that nodes share is their risk `site:NAME`.
- An upper link's fibers are the primary route of the demand that it is coupled to. A demand that carries no link, in
  any layer, is a demand.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from app.formats.draft import Draft, refusal
from app.formats.graphs.attributes import look_like_degrees
from app.formats.net2plan.plan import Key, Plan, is_true, number, opposite, parse
from app.formats.source import Source
from app.formats.text.safe_xml import place
from app.formats.yang.link_pairs import OUT_OF_SERVICE, Link, add_fibers
from app.formats.yang.rfc8345 import Layer
from app.formats.yang.routings import UpperLayers
from app.formats.yang.tree import Item, Notes, choose
from app.formats.yang.unusable import without_down_nodes
from app.model.base import MAX_ID_LENGTH

_VERSIONS = ("1", "2", "3", "4", "5", "6")
_OPTICAL = re.compile("wdm|optic|photonic|fib(er|re)|physical", re.IGNORECASE)
# Net2Plan's IP over WDM library joins every site to two such nodes, to model anycast.
_VIRTUAL = "TAGNODE_INDICATIONVIRTUAL"


def recognises(source: Source) -> bool:
    root = source.xml
    if root is None or root.tag != "network":
        return False
    return any(root.find(path) is not None for path in ("physicalTopology", "demandSet", "layer[@id]", "node[@xCoord]"))


def read(source: Source, draft: Draft) -> None:
    root, notes = source.xml, Notes(source)
    if root is None or not recognises(source):
        raise refusal("the file is not from Net2Plan, whose XML has the root <network> with nodes and layers")
    if root.get("version", "1") not in _VERSIONS:
        notes.add(
            "Read as version 6, and so without anything newer, the format's version", root.get("version", "")[:20]
        )
    draft.name = root.get("name", "").strip() or None
    plan = parse(root)
    virtual = {
        id for id, node in plan.nodes.items() if any(_VIRTUAL in t.get("value", "") for t in node.iterfind("tag"))
    }
    sites = _labels({id: node for id, node in plan.nodes.items() if id not in virtual}, "")
    notes.add("Left out the virtual anycast nodes and their links, by id", *virtual)
    _add_nodes(plan, sites, draft, notes)
    ends = {
        key: (sites[pair[0]], sites[pair[1]])
        for key, link in plan.links.items()
        if not virtual.intersection(pair := plan.ends(link))
    }
    titles = _labels(plan.layers, "layer ")
    lowest = _fiber_layer(plan, {key.layer for key in ends}, titles, source, draft)

    links = {}
    for key in (key for key in ends if key.layer == lowest):
        if key not in plan.carriers or plan.carriers[key].layer != lowest:
            links[key] = _link(key, plan.links[key], ends[key], notes)
        else:
            notes.add("Left out links that a demand of their own layer carries, as they are no further way", key.id)
    below = {titles[demand.layer] for link, demand in plan.carriers.items() if link.layer == lowest != demand.layer}
    notes.add("Risks that links share further down are not seen, though this layer rests on", *below)
    node_risks = _add_risks(plan, links, sites, notes)
    down = {site for id, site in sites.items() if not is_true(plan.nodes[id], "isUp", True)}
    strands = add_fibers(without_down_nodes(links.values(), down, source, notes), draft, notes, node_risks)
    layers = _as_networks(plan, ends, titles, notes)
    UpperLayers(layers, layers[titles[lowest]], strands, {id: id for id in sites.values()}, notes).add_routings(draft)
    _add_demands(plan, sites, draft, notes)
    draft.warn("Left out Net2Plan's capacities, traffic volumes, multicast, resources and times to fail and repair.")
    draft.warnings += notes


def _labels(elements: Mapping[str, Element], prefix: str) -> dict[str, str]:
    """Return a unique label for each id: its name where that is one, as in `Madrid`, `Madrid#3` or `3`."""
    names = {id: element.get("name", "").strip()[: MAX_ID_LENGTH // 2 - 1].strip() for id, element in elements.items()}
    uses = Counter(names.values())
    labels = {id: f"{name}#{id}" if name and uses[name] > 1 else name or prefix + id for id, name in names.items()}
    return labels if len(set(labels.values())) == len(labels) else {id: prefix + id for id in elements}


def _add_nodes(plan: Plan, sites: Mapping[str, str], draft: Draft, notes: Notes) -> None:
    points = {id: (number(plan.nodes[id], "xCoord") or 0, number(plan.nodes[id], "yCoord") or 0) for id in sites}
    on_earth = look_like_degrees(list(points.values()))
    draft.warn(
        "xCoord and yCoord have no unit, and were read as longitude and latitude."
        if on_earth
        else "Left out xCoord and yCoord, which seem to be a drawing and not degrees."
    )
    for id, site in sites.items():
        node, name = plan.nodes[id], plan.nodes[id].get("name", "").strip()
        lon, lat = points[id] if on_earth else (None, None)
        draft.node(place(node), site, name=name or None, lat=lat, lon=lon)
        if name and name != site:
            notes.add("Nodes whose name makes no unique id stay apart, as", site)


def _fiber_layer(plan: Plan, linked: set[str], titles: Mapping[str, str], source: Source, draft: Draft) -> str:
    """Return the layer that rests on no other. Of several, it is the one that carries others or has an optical name."""
    if not linked:
        raise refusal("the file has no fibers: it is a Net2Plan list of nodes or traffic matrix, without links")
    stacked = {(link.layer, demand.layer) for link, demand in plan.carriers.items() if link.layer != demand.layer}
    lowest = linked - {upper for upper, lower in stacked if lower in linked}
    optical = {id for id in lowest if _OPTICAL.search(titles[id])}
    evident = optical or lowest & {lower for _, lower in stacked} or lowest
    ids = {titles[id]: id for id in linked}
    return ids[choose(source, draft, dict.fromkeys(ids), [titles[id] for id in evident], ids)]


def _link(key: Key, element: Element, ends: tuple[str, str], notes: Notes) -> Link:
    km, speed = number(element, "lengthInKm"), number(element, "propagationSpeedInKmPerSecond")
    link = Link(key.id, place(element), *ends, opposite=opposite(element))
    km = number(element, "linkLengthInKm") if km is None else km
    # Net2Plan computes each direction's length, and the two can differ in the last digit.
    link.length_km = km and round(km, 9)
    # Pairing keeps the greater length, which would hide a negative one.
    if not 0 <= (link.length_km or 0) < math.inf:
        raise refusal(f"{link.place}: the link's length is {link.length_km}, but must be finite and not negative")
    if link.length_km is not None and speed is not None and 0 < speed < math.inf:
        link.latency_ms = 1000 * link.length_km / speed
    if not is_true(element, "isUp", True):
        notes.add(OUT_OF_SERVICE, key.id)
    return link


def _add_risks(plan: Plan, links: Mapping[Key, Link], sites: Mapping[str, str], notes: Notes) -> dict[str, set[str]]:
    """Give the links their SRLGs, and return each site's risks."""
    of_links, of_sites = defaultdict(set), defaultdict(set)
    for id, name in _labels(plan.groups, "srg-").items():
        nodes, members = plan.members[id]
        notes.spend(len(members))
        fibers = {key for key in members if key in links}
        routes = {key: _fibers_under(key, plan, links, notes) for key in members - fibers}
        # A link that fails with one of the group's fibers anyway adds nothing, and one lightpath shares with nobody.
        others = {key: route for key, route in routes.items() if not route & fibers}
        is_alone = len(others) <= 2 and len({frozenset(plan.ends(plan.links[key])) for key in others}) == 1
        is_alone = is_alone and len({plan.ends(plan.links[key]) for key in others}) == len(others)
        if is_alone and not fibers and not nodes:
            notes.add("Left out risk groups that hold just one link of another layer", name)
        elif others:
            fibers.update(*others.values())
            if any(others.values()):
                notes.add("Risk groups with links of another layer went to all the fibers under those links", name)
            if not all(others.values()):
                notes.add("Risk groups lost their links of another layer whose fibers are unknown", name)
        for key in fibers:
            of_links[key].add(name)
        for node in nodes & sites.keys():
            of_sites[sites[node]].add(name)
    for key, srlgs in of_links.items():
        links[key].srlgs = frozenset(srlgs)
    buildings = {id: plan.nodes[id].get("siteName", "").strip() for id in sites}
    tenants = Counter(buildings.values())
    for id, building in buildings.items():
        if building and tenants[building] > 1:
            of_sites[sites[id]].add(f"site:{building}"[:MAX_ID_LENGTH])
    return of_sites


def _fibers_under(link: Key, plan: Plan, fibers: Mapping[Key, Link], notes: Notes) -> set[Key]:
    seen, waiting = {link}, [link]
    for key in waiting:
        if key not in fibers and key in plan.carriers:
            notes.spend(len(route := plan.routes[plan.carriers[key]]))
            waiting += route - seen
            seen |= route
    return {key for key in seen if key in fibers}


def _as_networks(
    plan: Plan, ends: Mapping[Key, tuple[str, str]], titles: Mapping[str, str], notes: Notes
) -> dict[str, Layer]:
    """Restate the layers in RFC 8345's terms, in which `UpperLayers` follows links down to their fibers."""
    networks: dict[str, dict[str, list[Any]]] = {id: {"link": [], "supporting-network": []} for id in plan.layers}
    nodes: dict[str, set[str]] = defaultdict(set)
    for key, (source, target) in ends.items():
        # A link and its declared opposite get one port, by which they are paired.
        port = min(key.id, back) if (back := opposite(plan.links[key])) else None
        link: dict[str, Any] = {
            "link-id": key.id,
            "source": {"source-node": source, "source-tp": port},
            "destination": {"dest-node": target, "dest-tp": port},
        }
        if demand := plan.carriers.get(key):
            notes.spend(len(route := sorted(plan.routes[demand])))
            link["supporting-link"] = [{"network-ref": titles[hop.layer], "link-ref": hop.id} for hop in route]
            networks[key.layer]["supporting-network"].append({"network-ref": titles[demand.layer]})
            if demand in plan.protected:
                notes.add("Took the primary route alone for links that have a backup route", key.id)
        networks[key.layer]["link"].append(link)
        nodes[key.layer].update((source, target))
    return {
        title: Layer(title, Item([networks[id], {"node": [{"node-id": n} for n in nodes[id]]}], f"layer {title!r}"))
        for id, title in titles.items()
    }


def _add_demands(plan: Plan, sites: Mapping[str, str], draft: Draft, notes: Notes) -> None:
    """A demand that carries a link is that link's lightpath, and no demand of ours."""
    carrying = set(plan.carriers.values())
    demands = {key: element for key, element in plan.demands.items() if key not in carrying}
    is_unique = len({key.id for key in demands}) == len(demands)
    for key, element in demands.items():
        id = key.id if is_unique else f"{key.layer}/{key.id}"
        source, target = map(sites.get, plan.ends(element))
        if source is None or target is None or source == target:
            notes.add("Dropped demands that do not join two sites", id)
        else:
            draft.demand(place(element), source, target, id)
