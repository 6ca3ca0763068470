"""The fiber layer: sites, fibers and demands."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated

import networkx as nx
from pydantic import Field

from app.model.base import Amount, Count, Id, Model, NotBoolean, Probability, Text, added
from app.model.faults import Fault, listing, refuse, repeated_ids
from app.model.service import ServiceDemand
from app.model.suggestions import suggesting

EARTH_RADIUS_KM = 6371.0088
LATENCY_MS_PER_KM = 0.0049

Position = Annotated[list[Annotated[float, NotBoolean]], Field(min_length=2, max_length=2)]
Distance = Annotated[float, Field(ge=0, le=20_000), NotBoolean]
"""In km over the Earth's surface."""
SlotRange = Annotated[list[Count], Field(min_length=2, max_length=2)]


class Node(Model):
    """A site."""

    id: Id
    """Its name in fibers, paths and requests, unique among the sites."""
    name: Text | None = None
    """What people call it."""
    lat: Annotated[float, Field(ge=-90, le=90), NotBoolean] | None = None
    """Its latitude in degrees north (WGS 84). Give it with `lon`."""
    lon: Annotated[float, Field(ge=-180, le=180), NotBoolean] | None = None
    """Its longitude in degrees east (WGS 84)."""
    failure_probability: Probability | None = added()
    """The share of time that the site is down."""


class Fiber(Model):
    """A fiber between two sites."""

    id: Id
    """Its name in paths and requests, unique among the fibers."""
    source: Id
    """The id of the site at its A end."""
    target: Id
    """The id of the site at its Z end."""
    length_km: Amount | None = None
    """In km. By default along `route`, or else the great-circle distance where both ends have coordinates."""
    cost: Amount | None = None
    """What using it costs, in any one unit, for `metric: cost`."""
    latency_ms: Amount | None = None
    """The one-way delay in ms. By default 0.0049 ms a km."""
    srlgs: list[Id] = Field(default_factory=list)
    """The shared-risk link groups (ducts, bridges, regions) that the fiber lies in."""
    wavelengths: Count | None = None
    """How many lightpaths fit, and the slots that it has: 0 to this − 1. By default there is no limit."""
    failure_probability: Probability | None = None
    """The share of time that it is down, from 0 to 1."""
    one_way: bool = False
    """Whether it carries light only from source to target."""
    route: list[Position] | None = added(min_length=2)
    """`[[lon, lat], …]` from source to target. A missing length is measured along it."""
    reserved: list[SlotRange] | None = added()
    """`[[first, last], …]`: slots that no service may take."""
    repair_hours: Amount | None = added()
    """How long a cut lasts, in hours, in place of the network's figure."""

    @property
    def delay_ms(self) -> float | None:
        """The latency as given, or else as it follows from the length."""
        if self.latency_ms is None and self.length_km is not None:
            return self.length_km * LATENCY_MS_PER_KM
        return self.latency_ms


class Srlg(Model):
    """What is known of a shared-risk link group. An SRLG needs no such entry."""

    id: Id
    """As in the fibers' `srlgs`."""
    name: Text | None = None
    """What people call the duct, bridge or region."""
    failure_probability: Probability | None = None
    """The share of time that it is down."""


class FailureRates(Model):
    """For the fibers that have no `failure_probability`."""

    cuts_per_1000_km_year: Amount = 2.73
    """How often 1,000 km of fiber are cut in a year."""
    repair_hours: Amount = 12
    """How long a cut lasts, in hours."""


class Grid(Model):
    """The frequencies of the slots."""

    start_thz: Annotated[float, Field(ge=1, le=1000), NotBoolean] = 191.325
    """The frequency at which slot 0 begins, in THz."""
    slot_ghz: Annotated[float, Field(ge=0.001, le=10_000), NotBoolean] = 50
    """The width of a slot in GHz: 12.5 on a flexible grid."""


class Network(Model):
    """The fiber layer. Parallel fibers, zero lengths and disconnected networks are valid."""

    name: Text | None = None
    """What people call it."""
    nodes: list[Node] = Field(min_length=1)
    """The sites."""
    fibers: list[Fiber]
    """The fibers between the sites."""
    demands: list[ServiceDemand] = Field(default_factory=list)
    """Connections that are wanted, for a solve that names none of its own. They hold no slots."""
    srlgs: list[Srlg] | None = added()
    """Names and failure probabilities of SRLGs. The fibers say which SRLGs they are in."""
    failure_rates: FailureRates | None = added()
    """How often fibers are cut, and for how long."""
    grid: Grid | None = added()
    """The spectrum's grid. By default slots of 50 GHz from 191.325 THz."""


def great_circle_km(a: Node, b: Node) -> float | None:
    """Return the distance between two sites over the Earth's surface, if both have coordinates."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    return route_km([[a.lon, a.lat], [b.lon, b.lat]])


def route_km(route: Sequence[Sequence[float]]) -> float:
    """Return the length of the great circles through some positions."""
    total = 0.0
    for (lon, lat), (next_lon, next_lat) in pairwise(route):
        across = math.cos(math.radians(lat)) * math.cos(math.radians(next_lat))
        north, east = math.sin(math.radians(next_lat - lat) / 2), math.sin(math.radians(next_lon - lon) / 2)
        total += 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(north**2 + across * east**2)))
    return total


def end_faults(
    what: str, pointer: str, source: str, target: str, known: Container[str], kind: str = "node"
) -> Iterator[Fault]:
    """Yield what is wrong with the two ends of a fiber, lightpath or demand."""
    for end, site in (("source", source), ("target", target)):
        if site not in known:
            yield Fault(f"{pointer}/{end}", f"the {end} of {what} is the unknown {kind} {site!r}", site)
    if source == target:
        yield Fault(f"{pointer}/target", f"{what} has {source!r} as both source and target", source)


def _fiber_faults(fiber: Fiber, pointer: str) -> Iterator[Fault]:
    for i, (lon, lat) in enumerate(fiber.route or ()):
        if abs(lon) > 180 or abs(lat) > 90:
            yield Fault(
                f"{pointer}/route/{i}", f"fiber {fiber.id!r} passes [{lon}, {lat}], which is no [lon, lat]", fiber.id
            )
    for i, (first, last) in enumerate(fiber.reserved or ()):
        start = f"fiber {fiber.id!r} reserves the slots {first} to {last}"
        if first > last:
            yield Fault(f"{pointer}/reserved/{i}", f"{start}; give the lower first", fiber.id)
        elif fiber.wavelengths is not None and last >= fiber.wavelengths:
            yield Fault(f"{pointer}/reserved/{i}", f"{start}, but has only {fiber.wavelengths}, from 0 on", fiber.id)


def _demand_path_faults(demand: ServiceDemand, what: str, pointer: str, fibers: Mapping[str, Fiber]) -> Iterator[Fault]:
    """Yield what is wrong with a demand's routes. Whether they have room is for `provision` to say."""
    if demand.paths and demand.protection and (len(demand.paths) == 1) != (demand.protection == "none"):
        yield Fault(pointer, f"the number of paths of {what} does not suit the protection {demand.protection!r}")
    for i, path in enumerate(demand.paths or ()):
        sites, place = [demand.source], f"{pointer}/{i}/fibers"
        for hop, id in enumerate(path.fibers):
            if (fiber := fibers.get(id)) is None:
                yield Fault(f"{place}/{hop}", f"a path of {what} uses the unknown fiber {id!r}", id)
                break
            if sites[-1] != fiber.source and (sites[-1] != fiber.target or fiber.one_way):
                yield Fault(f"{place}/{hop}", f"a path of {what} is broken: {id!r} does not leave {sites[-1]!r}", id)
                break
            sites.append(fiber.target if sites[-1] == fiber.source else fiber.source)
        else:
            if sites[-1] != demand.target or len(set(sites)) < len(sites):
                yield Fault(place, f"a path of {what} does not lead to {demand.target!r} without a loop", demand.id)


def _faults(network: Network) -> Iterator[Fault]:
    yield from repeated_ids("node", "/nodes", (node.id for node in network.nodes))
    yield from repeated_ids("fiber", "/fibers", (fiber.id for fiber in network.fibers))
    yield from repeated_ids("demand", "/demands", (demand.id for demand in network.demands))
    yield from repeated_ids("SRLG", "/srlgs", (srlg.id for srlg in network.srlgs or ()))
    sites = {node.id for node in network.nodes}
    for i, node in enumerate(network.nodes):
        if (node.lat is None) != (node.lon is None):
            yield Fault(f"/nodes/{i}", f"node {node.id!r} needs both lat and lon, or neither", node.id)
    for i, fiber in enumerate(network.fibers):
        if fiber.source == fiber.target:
            yield Fault(f"/fibers/{i}/target", f"fiber {fiber.id!r} is a self-loop at {fiber.source!r}", fiber.id)
        else:
            yield from end_faults(f"fiber {fiber.id!r}", f"/fibers/{i}", fiber.source, fiber.target, sites)
        if fiber.route or fiber.reserved:
            yield from _fiber_faults(fiber, f"/fibers/{i}")
    for i, demand in enumerate(network.demands):
        yield from end_faults(f"demand {demand.id or i!r}", f"/demands/{i}", demand.source, demand.target, sites)
    if any(demand.paths for demand in network.demands):
        fibers = {fiber.id: fiber for fiber in network.fibers}
        for i, demand in enumerate(network.demands):
            yield from _demand_path_faults(demand, f"demand {demand.id or i!r}", f"/demands/{i}/paths", fibers)


def complete_network(network: Network) -> tuple[Network, list[str]]:
    """Validate a network and fill in its missing lengths. Return it with what the user should know.

    Everything that stores or solves a network takes it from here.
    """
    with suggesting(network):
        refuse(_faults(network))
    nodes = {node.id: node for node in network.nodes}
    fibers, estimated = [], []
    for fiber in network.fibers:
        if fiber.length_km is None and fiber.route:
            fiber = fiber.model_copy(update={"length_km": round(route_km(fiber.route), 6)})
        if fiber.length_km is None and (km := great_circle_km(nodes[fiber.source], nodes[fiber.target])) is not None:
            estimated.append(fiber.id)
            fiber = fiber.model_copy(update={"length_km": round(km, 6)})
        if len(fiber.srlgs) > len(set(fiber.srlgs)):
            fiber = fiber.model_copy(update={"srlgs": list(dict.fromkeys(fiber.srlgs))})
        fibers.append(fiber)
    completed = network.model_copy(update={"fibers": fibers})
    warnings = [f"Lengths are great-circle distances for the fibers {listing(estimated)}."] if estimated else []
    return completed, warnings + list(_warnings(completed))


def universal_srlgs(network: Network) -> list[str]:
    """Return the SRLGs that hold every fiber. They are placeholders as a rule: no two paths can avoid them."""
    if len(network.fibers) < 2:
        return []
    return sorted(set(network.fibers[0].srlgs).intersection(*(fiber.srlgs for fiber in network.fibers)))


def _warnings(network: Network) -> Iterator[str]:
    if lacking := [fiber.id for fiber in network.fibers if fiber.length_km is None]:
        yield f"The fibers {listing(lacking)} have no length, so the default metric is hops."
    parts = nx.utils.UnionFind(node.id for node in network.nodes)
    for fiber in network.fibers:
        parts.union(fiber.source, fiber.target)
    if (count := len({parts[node.id] for node in network.nodes})) > 1:
        yield f"The network is disconnected: it has {count} parts."
    for srlg in universal_srlgs(network):
        yield f"Every fiber is in the SRLG {srlg!r}, so no two paths are SRLG-disjoint. It may be a placeholder."
