"""The networks of an RFC 8345 file, and what the links of each rest on. OpenROADM's files are of this kind too."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from app.formats.draft import refusal
from app.formats.source import Source
from app.formats.yang.link_pairs import NO_END, UNKNOWN_END, Link
from app.formats.yang.netconf import document
from app.formats.yang.tree import Item, Notes, members_of, top_items, unwrap

WRAPPERS = ("networks", "networks-state", "network", "network-topology", "topology")
UNDERLAY = "te/te-link-attributes/underlay"


class NoRouteError(Exception):
    """A link's support cannot be followed. The text ends the sentence "Dropped lightpaths ..."."""


def _is_network(members: Mapping[str, Any]) -> bool:
    links = members.get("link")
    listed = links if isinstance(links, list) else [links]
    return (
        "network-id" in members
        or ("topology-id" in members and "link" in members)
        or any(isinstance(link, dict) and "link-id" in dict(members_of(link)) for link in listed)
    )


def has_layers(source: Source) -> bool:
    return bool(unwrap(document(source), WRAPPERS, _is_network))


def read_layers(source: Source, what: str) -> dict[str, "Layer"]:
    """Return the file's networks by id."""
    entries = unwrap(document(source), WRAPPERS, _is_network)
    if not entries:
        raise refusal(f"the file is not {what} data: it has no network with a network-id")
    return {id: Layer(id, item) for id, item in top_items(entries, "network", "network-id", "topology-id").items()}


class Layer:
    """One network of the file."""

    def __init__(self, id: str, item: Item) -> None:
        self.id, self.item = id, item

    @cached_property
    def nodes(self) -> dict[str, Item]:
        return self.item.keyed("node", "node-id")

    @cached_property
    def link_items(self) -> dict[str, Item]:
        return self.item.keyed("link", "link-id")

    @cached_property
    def links(self) -> dict[str, Link]:
        """The links that have both ends, as yet without their values."""
        links = {}
        for id, item in self.link_items.items():
            start, end = item.child("source"), item.child("destination")
            source, target = start.text("source-node"), end.text("dest-node")
            if source and target:
                links[id] = Link(id, item.place, source, target, start.text("source-tp"), end.text("dest-tp"))
        return links

    def whole_links(self, notes: Notes) -> dict[str, Link]:
        """Return the links between the network's nodes. Where it lists none, the links' ends are its nodes."""
        notes.add(NO_END, *(self.link_items.keys() - self.links.keys()))
        links = {}
        for id, link in self.links.items():
            if self.nodes and (link.source not in self.nodes or link.target not in self.nodes):
                notes.add(UNKNOWN_END, id)
            else:
                links[id] = link
        if links and not self.nodes:
            notes.add("The links' ends are the nodes, for want of a list of nodes in", self.id)
        return links

    @property
    def has_links(self) -> bool:
        """Tell whether any link joins two of the network's nodes."""
        ends = ({link.source, link.target} for link in self.links.values())
        return any(len(pair) == 2 and (not self.nodes or pair <= self.nodes.keys()) for pair in ends)

    @cached_property
    def default_below(self) -> str:
        """The network that a reference without a `network-ref` means."""
        named = {entry.text("network-ref") for entry in self.item.entries("supporting-network")}
        return (named.pop() if len(named) == 1 else None) or self.id

    @cached_property
    def rests_on(self) -> set[str]:
        """The other networks that this one refers to."""
        references = self.item.entries("supporting-network")
        for node in self.nodes.values():
            references += [*node.entries("supporting-node"), node.child("te/te-node-attributes/underlay-topology")]
        for link in self.link_items.values():
            references += [*link.entries("supporting-link"), link.child(f"{UNDERLAY}/primary-path")]
        return {name for entry in references if (name := entry.text("network-ref"))} - {self.id}

    @cached_property
    def nodes_below(self) -> dict[str, dict[str, set[str]]]:
        """Each node's supporting nodes, by their network."""
        below: dict[str, dict[str, set[str]]] = {}
        for id, node in self.nodes.items():
            for entry in node.entries("supporting-node"):
                if name := entry.text("node-ref"):
                    network = entry.text("network-ref") or self.default_below
                    below.setdefault(id, {}).setdefault(network, set()).add(name)
        return below

    def supporting_links(self, id: str) -> list[tuple[str, str]]:
        """Return the network and id of each link that this one names as its support."""
        entries = self.link_items[id].entries("supporting-link")
        return [(e.text("network-ref") or self.default_below, e.text("link-ref") or "") for e in entries]

    def underlay(self, id: str) -> tuple[str, list[Item]]:
        """Return the network that a link's primary path runs in, and the path's hops in order."""
        underlay = self.link_items[id].child(UNDERLAY)
        path = underlay.child("primary-path")
        hops = [] if underlay.flag("enabled") is False else path.entries("path-element")
        return path.text("network-ref") or self.default_below, sorted(hops, key=_position)

    def follow(self, hops: list[Item], start: str | None, end: str | None) -> list[str]:
        """Return the links of an explicit route (RFC 8776) through this network. Its ends may go unnamed."""
        route: list[Link] = []
        at = start
        for node, link, loose in [*self._steps(hops), (end, None, False)]:
            if link and route and {link.source, link.target} == {route[-1].source, route[-1].target}:
                route.append(link)  # The port at the other end of the last link.
            elif link and at == link.target:
                route.append(link)
                at = link.source
            elif reached := link.source if link else node:
                if at is not None and at != reached:
                    direct = self._between.get((at, reached), [])
                    if loose or len(direct) != 1:
                        raise NoRouteError("whose underlay leaves open which link a hop takes")
                    route += direct
                route += [link] if link else []
                at = link.target if link else reached
        return [link.id for link in route]

    def _steps(self, hops: list[Item]) -> Iterator[tuple[str | None, Link | None, bool]]:
        for element in hops:
            if "label-hop" in element.names:
                continue
            kinds = ("unnumbered-link-hop", "numbered-link-hop", "numbered-node-hop")
            hop = element.child(next((kind for kind in kinds if kind in element.names), kinds[0]))
            name, port = (
                hop.text("node-id-uri") or hop.text("node-id"),
                hop.text("link-tp-id-uri") or hop.text("link-tp-id"),
            )
            node = self._te_nodes.get(name or "")
            places = self._te_ports.get((node, port or ""), set()) if node or not name else set()
            link = None
            if len(places) == 1:
                ((node, port),) = places
                links = self._at_port.get((node, port, hop.word("direction") == "incoming"), [])
                link = links[0] if len(links) == 1 else None
            if node is None:
                raise NoRouteError("whose underlay has a hop that the lower network lacks")
            yield node, link, hop.word("hop-type") == "loose"

    @cached_property
    def _te_nodes(self) -> dict[str, str]:
        aliases = {alias: id for id, node in self.nodes.items() if (alias := node.text("te-node-id"))}
        return {id: id for id in self.nodes} | aliases

    @cached_property
    def _te_ports(self) -> dict[tuple[str | None, str], set[tuple[str, str]]]:
        """The node and port that a port's name or TE id stands for, on a given node or on any."""
        ports: dict[tuple[str | None, str], set[tuple[str, str]]] = defaultdict(set)
        for node, port, _ in self._at_port:
            ports[node, port] = {(node, port)}
        for node, item in self.nodes.items():
            for point in item.entries("termination-point", "tp-id"):
                if (name := point.text("tp-id")) and (alias := point.text("te-tp-id")):
                    ports[node, alias] = {(node, name)}
                    ports[None, alias].add((node, name))
        return ports

    @cached_property
    def _at_port(self) -> dict[tuple[str, str, bool], list[Link]]:
        """The links that leave (False) or enter (True) a node's port."""
        links = defaultdict(list)
        for link in self.links.values():
            for node, port, enters in ((link.source, link.source_port, False), (link.target, link.target_port, True)):
                if port:
                    links[node, port, enters].append(link)
        return links

    @cached_property
    def _between(self) -> dict[tuple[str, str], list[Link]]:
        links = defaultdict(list)
        for link in self.links.values():
            links[link.source, link.target].append(link)
        return links


def _position(hop: Item) -> float:
    return hop.number("path-element-id") or 0
