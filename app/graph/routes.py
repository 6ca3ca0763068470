"""Fits a routing to a network: checks the given routes and fills in the missing ones."""

from collections import Counter
from collections.abc import Iterator, Mapping

import networkx as nx

from app.model.faults import Fault, InvalidInputError, refuse, repeated_ids
from app.model.network import Fiber, Network, end_faults
from app.model.routing import Lightpath, Routing
from app.model.suggestions import suggesting

# Lightpaths to route × fibers. Routes are filled in within the request, and this keeps that to some seconds.
MOST_SEARCHED_FIBERS = 20_000_000


def complete_routing(network: Network, routing: Routing) -> Routing:
    """Return the routing with a valid route on every lightpath, or raise `InvalidInputError`.

    Given routes take their wavelengths first. Each other lightpath, in order, gets the shortest route over the
    two-way fibers that still have room: by length where every fiber has one, else by hops.
    """
    fibers = {fiber.id: fiber for fiber in network.fibers}
    load: Counter[str] = Counter()
    with suggesting(network):
        refuse(_faults(network, routing, fibers, load))
    if not (missing := sum(lightpath.fibers is None for lightpath in routing.lightpaths)):
        return routing
    if missing > (most := MOST_SEARCHED_FIBERS // max(1, len(fibers))):
        detail = f"{missing:,} lightpaths have no `fibers`; on a network of this size at most {most:,} can be filled in"
        raise InvalidInputError(Fault("/lightpaths", detail))

    by_length = all(fiber.length_km is not None for fiber in network.fibers)
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(node.id for node in network.nodes)
    for fiber in network.fibers:
        if not fiber.one_way and _has_room(fiber, load):
            graph.add_edge(fiber.source, fiber.target, fiber.id, weight=fiber.length_km if by_length else 1)
    lightpaths = []
    for i, lightpath in enumerate(routing.lightpaths):
        if lightpath.fibers is None:
            route = _shortest_route(graph, lightpath, f"/lightpaths/{i}")
            lightpath = lightpath.model_copy(update={"fibers": route})
            load.update(route)
            for fiber in map(fibers.__getitem__, route):
                if not _has_room(fiber, load):
                    graph.remove_edge(fiber.source, fiber.target, fiber.id)
        lightpaths.append(lightpath)
    return routing.model_copy(update={"lightpaths": lightpaths})


def _has_room(fiber: Fiber, load: Counter[str]) -> bool:
    return fiber.wavelengths is None or load[fiber.id] < fiber.wavelengths


def _shortest_route(graph: "nx.MultiGraph[str]", lightpath: Lightpath, pointer: str) -> list[str]:
    try:
        _, sites = nx.bidirectional_dijkstra(graph, lightpath.source, lightpath.target)
    except nx.NetworkXNoPath:
        detail = (
            f"lightpath {lightpath.id!r} has no route from {lightpath.source!r} to {lightpath.target!r} "
            "over two-way fibers with a free wavelength"
        )
        raise InvalidInputError(Fault(pointer, detail, lightpath.id)) from None
    hops = (graph[a][b].items() for a, b in nx.utils.pairwise(sites))
    return [str(min(parallel, key=lambda fiber: fiber[1]["weight"])[0]) for parallel in hops]


def _faults(network: Network, routing: Routing, fibers: Mapping[str, Fiber], load: Counter[str]) -> Iterator[Fault]:
    yield from repeated_ids("lightpath", "/lightpaths", (lightpath.id for lightpath in routing.lightpaths))
    sites = {node.id for node in network.nodes}
    for i, lightpath in enumerate(routing.lightpaths):
        pointer, what = f"/lightpaths/{i}", f"lightpath {lightpath.id!r}"
        if wrong_ends := list(end_faults(what, pointer, lightpath.source, lightpath.target, sites)):
            yield from wrong_ends
        elif lightpath.fibers is not None and (fault := _route_fault(lightpath, fibers, load)):
            yield Fault(f"{pointer}/fibers{fault[0]}", f"{what} {fault[1]}", lightpath.id)


def _route_fault(lightpath: Lightpath, fibers: Mapping[str, Fiber], load: Counter[str]) -> tuple[str, str] | None:
    """Follow a route, adding it to `load`. Return the place and the wording of its first fault."""
    if not lightpath.route:
        return "", "has an empty route; leave `fibers` out to get the shortest one"
    site, visited = lightpath.source, {lightpath.source}
    for position, name in enumerate(lightpath.route):
        place, fiber = f"/{position}", fibers.get(name)
        if fiber is None:
            return place, f"uses the unknown fiber {name!r}"
        if site not in (fiber.source, fiber.target):
            return place, f"is broken: fiber {name!r} does not touch {site!r}, where the route has arrived"
        if fiber.one_way:
            return place, f"uses the one-way fiber {name!r}, but a lightpath works in both directions"
        if not _has_room(fiber, load):
            return place, f"overfills fiber {name!r}, which has {fiber.wavelengths} wavelengths"
        load[name] += 1
        site = fiber.target if site == fiber.source else fiber.source
        if site in visited:
            return place, f"returns to {site!r} over fiber {name!r}"
        visited.add(site)
    if site != lightpath.target:
        return place, f"ends at {site!r} after fiber {name!r}, not at its target {lightpath.target!r}"
    return None
