"""The fiber layer: sites, fibers and demands."""

import math
from collections.abc import Container, Iterator
from typing import Annotated

import networkx as nx
from pydantic import Field

from app.model.base import Amount, Count, Id, Model, NotBoolean, Probability, Text
from app.model.faults import Fault, listing, refuse, repeated_ids

EARTH_RADIUS_KM = 6371.0088
LATENCY_MS_PER_KM = 0.0049


class Node(Model):
    """A site."""

    id: Id
    name: Text | None = None
    lat: Annotated[float, Field(ge=-90, le=90), NotBoolean] | None = None
    lon: Annotated[float, Field(ge=-180, le=180), NotBoolean] | None = None


class Fiber(Model):
    """A fiber between two sites."""

    id: Id
    source: Id
    target: Id
    length_km: Amount | None = None
    """By default the great-circle distance, where both ends have coordinates."""
    cost: Amount | None = None
    latency_ms: Amount | None = None
    """By default 0.0049 ms a km."""
    srlgs: list[Id] = Field(default_factory=list)
    """The shared-risk link groups (ducts, bridges, regions) that the fiber lies in."""
    wavelengths: Count | None = None
    """How many lightpaths fit. By default there is no limit."""
    failure_probability: Probability | None = None
    one_way: bool = False

    @property
    def delay_ms(self) -> float | None:
        """The latency as given, or else as it follows from the length."""
        if self.latency_ms is None and self.length_km is not None:
            return self.length_km * LATENCY_MS_PER_KM
        return self.latency_ms


class Demand(Model):
    """Two sites to connect."""

    id: Id | None = None
    source: Id
    target: Id


class Network(Model):
    """The fiber layer. Parallel fibers, zero lengths and disconnected networks are valid."""

    name: Text | None = None
    nodes: list[Node] = Field(min_length=1)
    fibers: list[Fiber]
    demands: list[Demand] = Field(default_factory=list)


def great_circle_km(a: Node, b: Node) -> float | None:
    """Return the distance between two sites over the Earth's surface, if both have coordinates."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    across = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(math.radians(b.lat - a.lat) / 2) ** 2 + across * math.sin(math.radians(b.lon - a.lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def end_faults(
    what: str, pointer: str, source: str, target: str, known: Container[str], kind: str = "node"
) -> Iterator[Fault]:
    """Yield what is wrong with the two ends of a fiber, lightpath or demand."""
    for end, site in (("source", source), ("target", target)):
        if site not in known:
            yield Fault(f"{pointer}/{end}", f"the {end} of {what} is the unknown {kind} {site!r}", site)
    if source == target:
        yield Fault(f"{pointer}/target", f"{what} has {source!r} as both source and target", source)


def _faults(network: Network) -> Iterator[Fault]:
    yield from repeated_ids("node", "/nodes", (node.id for node in network.nodes))
    yield from repeated_ids("fiber", "/fibers", (fiber.id for fiber in network.fibers))
    yield from repeated_ids("demand", "/demands", (demand.id for demand in network.demands))
    sites = {node.id for node in network.nodes}
    for i, node in enumerate(network.nodes):
        if (node.lat is None) != (node.lon is None):
            yield Fault(f"/nodes/{i}", f"node {node.id!r} needs both lat and lon, or neither", node.id)
    for i, fiber in enumerate(network.fibers):
        if fiber.source == fiber.target:
            yield Fault(f"/fibers/{i}/target", f"fiber {fiber.id!r} is a self-loop at {fiber.source!r}", fiber.id)
        else:
            yield from end_faults(f"fiber {fiber.id!r}", f"/fibers/{i}", fiber.source, fiber.target, sites)
    for i, demand in enumerate(network.demands):
        yield from end_faults(f"demand {demand.id or i!r}", f"/demands/{i}", demand.source, demand.target, sites)


def complete_network(network: Network) -> tuple[Network, list[str]]:
    """Validate a network and fill in its missing lengths. Return it with what the user should know.

    Everything that stores or solves a network takes it from here.
    """
    refuse(_faults(network))
    nodes = {node.id: node for node in network.nodes}
    fibers, estimated = [], []
    for fiber in network.fibers:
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
