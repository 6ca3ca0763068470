"""What an .n2p file holds, in the same terms for each version of the format.

Version 1 has one layer, and refers to things by their position. Versions 2 and 3 number the links and demands within
their layer, and later ones across the file. From version 5 on, a risk group lists its members in attributes.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.formats.draft import refusal
from app.formats.text.safe_xml import place
from app.model.base import MAX_ID_LENGTH

_ALL_LINKS_OF_A_PAIR = "DynamicSrgAllBidiLinksTwoNodes"


class Key(NamedTuple):
    """A link or demand."""

    layer: str
    id: str


class Group(NamedTuple):
    """A shared risk group."""

    nodes: set[str]
    links: set[Key]


@dataclass
class Plan:
    """Each kind of element by its id, and how they refer to each other."""

    nodes: dict[str, Element]
    layers: dict[str, Element]
    groups: dict[str, Element]
    links: dict[Key, Element] = field(default_factory=dict)
    demands: dict[Key, Element] = field(default_factory=dict)
    carriers: dict[Key, Key] = field(default_factory=dict)
    """The demand that a link is coupled to, which carries it."""
    routes: dict[Key, set[Key]] = field(default_factory=lambda: defaultdict(set))
    """The links that a demand uses while nothing fails."""
    protected: set[Key] = field(default_factory=set)
    """The demands that have a backup route."""
    members: dict[str, Group] = field(default_factory=dict)

    def ends(self, element: Element) -> tuple[str, str]:
        """Return the nodes of a link or demand."""
        keys = ("originNodeId", "destinationNodeId") if element.tag == "link" else ("ingressNodeId", "egressNodeId")
        source, target = (self.node(text(element, key), element) for key in keys)
        return source, target

    def node(self, id: str, user: Element) -> str:
        if id not in self.nodes:
            raise refusal(f"{place(user)}: the <{user.tag}> names the node {id[:60]!r}, which the file lacks")
        return id


def text(element: Element, key: str) -> str:
    if not 0 < len(value := element.get(key, "").strip()) <= MAX_ID_LENGTH // 2:
        raise refusal(f"{place(element)}: the {key} of the <{element.tag}> is missing or too long")
    return value


def number(element: Element, key: str) -> float | None:
    if (value := element.get(key)) is None:
        return None
    try:
        if not math.isnan(found := float(value)):
            return found
    except ValueError:
        pass
    raise refusal(f"{place(element)}: the {key} is {value[:60]!r}, but must be a number such as 12.5")


def is_true(element: Element, key: str, default: bool) -> bool:
    word = element.get(key, str(default)).strip().lower()
    if word not in ("true", "false", "1", "0"):
        raise refusal(f"{place(element)}: {key} is {word[:60]!r}, but must be true or false")
    return word in ("true", "1")


def opposite(link: Element) -> str | None:
    """Return the id of the link back, which files before version 6 keep as a user's attribute."""
    own = (entry.get("value") for entry in link.iterfind("attribute") if entry.get("key") == "bidirectionalCouple")
    id = (link.get("bidirectionalPairId") or link.get("bidirectionalCouple") or next(own, None) or "").strip()
    return None if id in ("", "-1") else id[:MAX_ID_LENGTH]


def parse(root: Element) -> Plan:
    is_first = root.find("physicalTopology") is not None
    plan = Plan(
        _by_id(root.iterfind("physicalTopology/node" if is_first else "node"), is_first),
        {"0": root} if is_first else _by_id(root.iterfind("layer"), False),
        _by_id(root.iterfind("srgInfo/srg" if is_first else "srg"), is_first),
    )
    for layer, element in plan.layers.items():
        links = _by_id(element.iterfind("physicalTopology/link" if is_first else "link"), is_first)
        demands = _by_id(element.iterfind("demandSet/demandEntry" if is_first else "demand"), is_first)
        plan.links |= {Key(layer, id): link for id, link in links.items()}
        plan.demands |= {Key(layer, id): demand for id, demand in demands.items()}
    find_link, find_demand = _Finder(plan.links, "link"), _Finder(plan.demands, "demand")
    resources = {resource.get("id", "") for resource in root.iterfind("resource")}
    for layer, element in plan.layers.items():
        _add_routes(plan, layer, element, resources, find_link)
    for coupling in root:
        if coupling.tag in ("layerCoupling", "layerCouplingDemand"):
            link = find_link(text(coupling, "upperLayerLinkId"), coupling, coupling.get("upperLayerId"))
            plan.carriers[link] = find_demand(
                text(coupling, "lowerLayerDemandId"), coupling, coupling.get("lowerLayerId")
            )
        elif coupling.tag == "sameLayerCouplingDemand":
            link = find_link(text(coupling, "layerLinkId"), coupling)
            plan.carriers[link] = find_demand(text(coupling, "layerDemandId"), coupling)
    between: dict[tuple[str, frozenset[str]], set[Key]] = defaultdict(set)
    for key, element in plan.links.items():
        between[key.layer, frozenset(plan.ends(element))].add(key)
    for id, group in plan.groups.items():
        is_dynamic = is_true(group, "isDynamic", False)
        plan.members[id] = _dynamic_members(plan, group, between) if is_dynamic else _members(plan, group, find_link)
    return plan


def _by_id(elements: Iterable[Element], by_position: bool) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for position, element in enumerate(elements):
        if found.setdefault(id := str(position) if by_position else text(element, "id"), element) is not element:
            raise refusal(f"{place(element)}: the id of the <{element.tag}> is repeated", id)
    return found


class _Finder:
    """Resolves a reference to a link or demand, which names a layer only where ids repeat between layers."""

    def __init__(self, keys: Iterable[Key], kind: str) -> None:
        self._kind = kind
        self._layers: dict[str, set[str]] = defaultdict(set)
        for key in keys:
            self._layers[key.id].add(key.layer)

    def __call__(self, id: str, user: Element, layer: str | None = None) -> Key:
        layers = self._layers[id] if layer is None or len(self._layers[id]) == 1 else self._layers[id] & {layer.strip()}
        if len(layers) != 1:
            state = "several layers have" if layers else "the file lacks"
            raise refusal(f"{place(user)}: the <{user.tag}> names the {self._kind} {id[:60]!r}, which {state}")
        return Key(next(iter(layers)), id)


def _add_routes(plan: Plan, layer: str, element: Element, resources: set[str], find_link: _Finder) -> None:
    routes = [*element.iterfind("route"), *element.iterfind("sourceRouting/route")]
    backups = {id for route in routes for id in route.get("backupRoutes", "").split()}
    for route in routes:
        demand = Key(layer, text(route, "demandId"))
        if route.get("id") in backups or route.get("backupSegmentList", "").strip():
            plan.protected.add(demand)
        if route.get("id") not in backups:
            hops = route.get("currentPath", route.get("seqLinks", "")).split()
            plan.routes[demand].update(find_link(id, route, layer) for id in hops if id not in resources)
    for rule in element.iterfind("hopByHopRouting/forwardingRule"):
        if number(rule, "splittingRatio") != 0:
            plan.routes[Key(layer, text(rule, "demandId"))].add(find_link(text(rule, "linkId"), rule, layer))


def _members(plan: Plan, group: Element, find_link: _Finder) -> Group:
    nodes = {plan.node(id, group) for id in group.get("nodes", "").split()}
    links = {find_link(id, group) for id in group.get("links", "").split()}
    for entry in group:
        if entry.tag in ("node", "nodeEntry"):
            nodes.add(plan.node(text(entry, "id"), group))
        elif entry.tag in ("link", "linkEntry"):
            id = text(entry, "linkId" if entry.tag == "link" else "id")
            links.add(find_link(id, group, entry.get("layerId")))
    return Group(nodes, links)


def _dynamic_members(plan: Plan, group: Element, between: dict[tuple[str, frozenset[str]], set[Key]]) -> Group:
    """A Java class works out the members. Net2Plan's own takes two nodes and the position of a layer."""
    name, words = group.get("dynamicSrgClassName", ""), group.get("dynamicSrgConfigString", "").split()
    layers = {str(position): id for position, id in enumerate(plan.layers)}
    if name.rpartition(".")[2] != _ALL_LINKS_OF_A_PAIR or len(words) != 3 or words[2] not in layers:
        raise refusal(
            f"{place(group)}: only the Java class {name[-80:]!r} knows the members of this dynamic risk group. "
            "List its links in Net2Plan, or delete it"
        )
    return Group(set(), between[layers[words[2]], frozenset(plan.node(id, group) for id in words[:2])])
