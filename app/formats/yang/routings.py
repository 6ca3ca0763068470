"""Turns the links of the networks above the fiber layer into routings.

The routers are the sites under the upper nodes, by `supporting-node`. A lightpath's fibers are its `supporting-link` or
`underlay/primary-path`, followed through any layers between. No route is guessed: a lightpath is dropped, by name and
with the reason, if its support is missing, has a loose or ambiguous hop, is not one path between its ends, or differs
between its two directions.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from app.formats.draft import Draft
from app.formats.yang.link_pairs import Link, Strand, pair
from app.formats.yang.rfc8345 import UNDERLAY, Layer, NoRouteError
from app.formats.yang.tree import Notes
from app.model.base import MAX_ID_LENGTH

_MAX_DEPTH = 16


class UpperLayers:
    """Follows links down to the fiber layer.

    For that layer, `strands` has each link's fiber, or None for a link within a site, and `sites` each node's site.
    """

    def __init__(
        self,
        layers: Mapping[str, Layer],
        fiber_layer: Layer,
        strands: Mapping[str, Strand | None],
        sites: Mapping[str, str],
        notes: Notes,
    ) -> None:
        self._layers, self._fiber_layer, self._notes = layers, fiber_layer, notes
        self._strands, self._sites = strands, sites
        self._routes: dict[tuple[str, str], frozenset[Strand] | str] = {}
        """A link's fibers, or why they are unknown."""
        self._homes: dict[tuple[str, str], str | None] = {}

    def add_routings(self, draft: Draft) -> None:
        """Add a routing for each network that rests on the fiber layer, directly or through others."""
        resting = defaultdict(list)
        for layer in self._layers.values():
            for below in layer.rests_on:
                resting[below].append(layer.id)
        above, queue = {self._fiber_layer.id}, [self._fiber_layer.id]
        for id in queue:
            queue += (new := [other for other in resting[id] if other not in above])
            above.update(new)
        for id, layer in sorted(self._layers.items()):
            if id not in above and layer.link_items:
                self._notes.add("Left out networks that do not rest on the fiber layer", id)
            elif id in above and layer is not self._fiber_layer:
                self._add_routing(layer, draft)

    def _add_routing(self, layer: Layer, draft: Draft) -> None:
        links = []
        for id, link in layer.whole_links(self._notes).items():
            support = layer.supporting_links(id)
            if support and all(network == layer.id and member in layer.links for network, member in support):
                self._notes.add(f"Dropped bundles of {layer.id!r} in favor of their members", id)
                continue
            if layer.link_items[id].entries(f"{UNDERLAY}/backup-path"):
                self._notes.add("Took the primary path alone for links that have a backup path", id)
            route = self._route(layer.id, id, 0)
            # To `pair`, parallel links are alike if they share their risks, which here are their fibers.
            links.append(replace(link, srlgs=frozenset(() if isinstance(route, str) else (s.id for s in route))))
        routers = defaultdict(set)
        for group in pair(links, self._notes):
            first = group[0]
            try:
                source, target, fibers = self._lightpath(layer, group)
            except NoRouteError as error:
                self._notes.add(f"Dropped lightpaths of {layer.id!r} {error}", first.id)
                continue
            draft.lightpath(first.place, first.id, source, target, fibers, layer.id)
            self._notes.add(f"The routing {layer.id!r} has that network's links as lightpaths between sites", first.id)
            if len(group) == 1:
                self._notes.add("Links without an opposite became two-way lightpaths", first.id)
            routers[source].add(first.source)
            routers[target].add(first.target)
        shared = (router for group in routers.values() if len(group) > 1 for router in group)
        self._notes.add(f"Nodes of {layer.id!r} that share a site became one router", *shared)

    def _lightpath(self, layer: Layer, group: list[Link]) -> tuple[str, str, list[str]]:
        first = group[0]
        outcomes = [self._routes[layer.id, link.id] for link in group]
        routes = {route for route in outcomes if not isinstance(route, str)}
        if not routes:
            raise NoRouteError(outcomes[0])
        if len(routes) > 1:
            raise NoRouteError("whose two directions take different fibers")
        if len(first.id) > MAX_ID_LENGTH:
            raise NoRouteError(f"whose id has more than {MAX_ID_LENGTH} characters")
        route = routes.pop()
        if any(strand.one_way for strand in route):
            raise NoRouteError("that use a one-way fiber")
        sites, fibers = _chain(route)
        source, target = (self._site(layer.id, node, 0) for node in (first.source, first.target))
        if source == sites[-1] or target == sites[0]:
            sites, fibers = sites[::-1], fibers[::-1]
        if source not in (None, sites[0]) or target not in (None, sites[-1]):
            raise NoRouteError("whose fibers do not join their two ends")
        if source is None or target is None:
            self._notes.add("Lightpaths end where their fibers do, for want of a supporting node", first.id)
        if any(isinstance(outcome, str) for outcome in outcomes):
            self._notes.add("Took the route of one direction for both, where the other has none", first.id)
        return sites[0], sites[-1], fibers

    def _route(self, network: str, id: str, depth: int) -> frozenset[Strand] | str:
        if network == self._fiber_layer.id and id in self._strands:
            return frozenset(filter(None, [self._strands[id]]))
        if (network, id) not in self._routes:
            self._routes[network, id] = "whose support runs in a circle or too deep"
            try:
                if depth < _MAX_DEPTH:
                    self._routes[network, id] = self._gather(network, id, depth)
            except NoRouteError as error:
                self._routes[network, id] = str(error)
        return self._routes[network, id]

    def _gather(self, network: str, id: str, depth: int) -> frozenset[Strand]:
        layer = self._layers.get(network)
        if layer is None or id not in layer.links:
            raise NoRouteError("that rest on a link which the file lacks")
        support = layer.supporting_links(id)
        below, hops = layer.underlay(id)
        if hops and below in self._layers:
            link, lower = layer.links[id], self._layers[below]
            start, end = (_node_in(lower, layer, node) for node in (link.source, link.target))
            support = [(below, hop) for hop in lower.follow(hops, start, end)]
        if not support and layer is self._fiber_layer:
            raise NoRouteError("that rest on a link which was left out")
        if not support:
            raise NoRouteError("whose support in the layers below does not lead down to fibers")
        strands: set[Strand] = set()
        for entry in support:
            route = self._route(*entry, depth + 1)
            if isinstance(route, str):
                raise NoRouteError(route)
            self._notes.spend(len(route))
            strands |= route
        return frozenset(strands)

    def _site(self, network: str, node: str, depth: int) -> str | None:
        if network == self._fiber_layer.id:
            return self._sites.get(node)
        if (network, node) not in self._homes and network in self._layers and depth < _MAX_DEPTH:
            self._homes[network, node] = None
            below = self._layers[network].nodes_below.get(node, {})
            sites = {self._site(lower, name, depth + 1) for lower, names in below.items() for name in names} - {None}
            if not below:
                sites = {self._sites.get(node)}
            self._homes[network, node] = sites.pop() if len(sites) == 1 else None
        return self._homes.get((network, node))


def _node_in(lower: Layer, upper: Layer, node: str) -> str | None:
    names = upper.nodes_below.get(node, {}).get(lower.id, {node})
    name = next(iter(names))
    return name if len(names) == 1 and name in lower.nodes else None


def _chain(strands: frozenset[Strand]) -> tuple[list[str], list[str]]:
    """Put fibers in order, as `supporting-link` has none. Return the sites and the fibers' ids."""
    touching = defaultdict(set)
    for strand in strands:
        touching[strand.source].add(strand)
        touching[strand.target].add(strand)
    sites, fibers = sorted(site for site, here in touching.items() if len(here) == 1)[:1], []
    while sites and len(onward := touching[sites[-1]]) == 1:
        strand = onward.pop()
        sites.append(strand.target if strand.source == sites[-1] else strand.source)
        touching[sites[-1]].remove(strand)
        fibers.append(strand.id)
    if not fibers or len(fibers) < len(strands):
        raise NoRouteError("whose fibers do not form one path, as on a bundle")
    return sites, fibers
