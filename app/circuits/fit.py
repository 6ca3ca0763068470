"""Whether a circuit fits a network, whatever other circuits hold. A path that does not fit is broken."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from app.circuits.circuit import LIMITS, ROLES, Circuit
from app.circuits.findings import Finding, path_fault
from app.circuits.risks import ALL_KINDS
from app.graph.layers import Layers
from app.graph.precision import lenient
from app.graph.risk_graph import RiskGraph, risk_graph
from app.model.faults import Fault
from app.model.network import Fiber, end_faults
from app.model.words import counted
from app.paths.requests import metric_faults, route_gap

# The arrays of an occupancy have a row for each slot, so on a large network the slots end sooner.
_MOST_SLOTS, _MOST_CELLS = 2**16, 2**26


def slot_limit(layers: Layers) -> int:
    """Return how many slots a fiber has at most, whatever its `wavelengths`."""
    return min(_MOST_SLOTS, _MOST_CELLS // max(1, len(layers.network.fibers)))


def tight_fibers(layers: Layers) -> dict[str, Fiber]:
    """Return the fibers that have a number of slots or reserve some, by id."""
    return layers.derived(
        "tight fibers", lambda: {f.id: f for f in layers.network.fibers if f.wavelengths is not None or f.reserved}
    )


def misfit(graph: RiskGraph, circuit: Circuit, side: int) -> Finding | None:
    """Return why a circuit's working (0) or protection (1) path is broken, if it is."""
    for end in (circuit.source, circuit.target):
        if end not in graph.node_number:
            return Finding("end-gone", side, end)
    fibers = circuit.paths[side].fibers
    if gap := route_gap(graph, fibers, circuit.source, circuit.target):
        return Finding("route-gap", side, gap.id, gap=gap)
    for name, limit in circuit.limits.items():
        total = graph.total(LIMITS[name], map(graph.link_number.__getitem__, fibers))
        if not total <= lenient(limit):
            return Finding("over-limit", side, name, amount=total, most=limit)
    return lost_slot(graph.layers, circuit, side)


def lost_slot(layers: Layers, circuit: Circuit, side: int) -> Finding | None:
    """Return the first fiber of a path on which its slots are reserved or do not exist."""
    [(fibers, first, width)] = circuit.paths[side].segments
    if first is None:
        return None
    end, most, tight = first + width, slot_limit(layers), tight_fibers(layers)
    looked_at = layers.fibers if end > most else tight
    for fiber in filter(None, map(looked_at.get, fibers)) if looked_at else ():
        if end > (size := most if fiber.wavelengths is None else min(most, fiber.wavelengths)):
            return Finding("slot-gone", side, fiber.id, range(first, end), most=size)
        if fiber.reserved and any(low < end and first <= high for low, high in fiber.reserved):
            return Finding("slot-reserved", side, fiber.id, range(first, end))
    return None


def term_faults(layers: Layers, circuit: Circuit, what: str, pointer: str) -> Iterator[Fault]:
    """Yield what makes a circuit's terms meaningless on this network. The routes of its paths are not looked at."""
    yield from end_faults(what, pointer, circuit.source, circuit.target, layers.sites)
    for name in circuit.limits:
        yield from (replace(fault, pointer=f"{pointer}/{name}") for fault in metric_faults(layers, LIMITS[name], name))
    if circuit.paths and len(circuit.paths) != circuit.path_count:
        has = counted(len(circuit.paths), "path")
        detail = f"{what} has {has}, which does not suit the protection {circuit.protection!r}"
        yield Fault(f"{pointer}/paths", detail, circuit.id or None)


def circuit_faults(
    layers: Layers, circuit: Circuit, what: str, pointer: str, kept: Collection[int] = ()
) -> Iterator[Fault]:
    """Yield what is wrong with a circuit's terms and with any paths that it has.

    The paths whose numbers are in `kept` are stored already, on the same terms, and are not judged.
    """
    known = kept and len(circuit.paths) == circuit.path_count
    yield from (faults := [] if known else list(term_faults(layers, circuit, what, pointer)))
    for side in range(0 if faults else len(circuit.paths)):
        if side not in kept and (found := misfit(risk_graph(layers.fiber_layer, ALL_KINDS), circuit, side)):
            yield path_fault(found, f"the {ROLES[side]} path of {what}", f"{pointer}/paths/{side}", circuit.id or None)
