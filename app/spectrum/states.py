"""Judges services: whether their paths fit the network, each other, and what they were promised."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from app.graph.layers import Layers
from app.graph.precision import lenient
from app.graph.risk_graph import risk_graph
from app.model.faults import Fault
from app.model.network import end_faults
from app.model.paths import Metric
from app.model.service import LiveService, ServiceDemand, ServicePath, ServiceState
from app.model.words import counted
from app.paths.reasons import name_risks
from app.paths.requests import link_path_fault, metric_faults
from app.spectrum.ledger import ALL_KINDS, Holding, Ledger, slot_limit

_LIMITS: dict[str, Metric] = {"max_length_km": "length", "max_latency_ms": "latency", "max_hops": "hops"}


def term_faults(layers: Layers, demand: ServiceDemand, what: str, pointer: str) -> Iterator[Fault]:
    """Yield what makes a completed demand meaningless on this network, the routes of its paths aside."""
    yield from end_faults(what, pointer, demand.source, demand.target, layers.sites)
    for field, metric in _LIMITS.items():
        if getattr(demand, field) is not None:
            yield from (replace(fault, pointer=f"{pointer}/{field}") for fault in metric_faults(layers, metric, field))
    if demand.paths and (len(demand.paths) == 1) != (demand.protection == "none"):
        detail = (
            f"{what} has {counted(len(demand.paths), 'path')}, which does not suit the protection {demand.protection!r}"
        )
        yield Fault(f"{pointer}/paths", detail, demand.id)


def service_faults(
    layers: Layers, demand: ServiceDemand, what: str, pointer: str, kept: Collection[int] = ()
) -> Iterator[Fault]:
    """Yield what is wrong with a completed demand and with any paths that it has, whatever other services hold.

    The paths whose numbers are in `kept` are stored already, on the same terms, and are not judged.
    """
    counted_right = len(demand.paths or ()) == (1 if demand.protection == "none" else 2)
    faults = [] if kept and counted_right else list(term_faults(layers, demand, what, pointer))
    yield from faults
    for i, path in enumerate(() if faults else demand.paths or ()):
        name = f"the {'protection' if i else 'working'} path of {what}"
        if i not in kept and (fault := path_fault(layers, demand, path, name, f"{pointer}/paths/{i}")):
            yield fault


def path_fault(layers: Layers, demand: ServiceDemand, path: ServicePath, what: str, pointer: str = "") -> Fault | None:
    """Return why a path does not fit the network or its service's limits, if it does not."""
    graph = risk_graph(layers.fiber_layer, ALL_KINDS)
    if gone := [end for end in (demand.source, demand.target) if end not in layers.sites]:
        return Fault(pointer, f"{what} ends at {gone[0]!r}, which is not in the network", gone[0])
    if fault := link_path_fault(graph, path.fibers, demand.source, demand.target, what, f"{pointer}/fibers"):
        return fault
    for field, metric in _LIMITS.items():
        if (limit := getattr(demand, field)) is not None:
            total = graph.total(metric, map(graph.link_number.__getitem__, path.fibers))
            if not total <= lenient(limit):
                has = f"no {metric}" if math.isnan(total) else f"{total:.12g}"
                return Fault(f"{pointer}/fibers", f"{what} is held to {field} = {limit:.12g}, and has {has}", demand.id)
    if path.slot is None:
        return None
    first, last, most = path.slot, path.slot + (demand.width or 1) - 1, slot_limit(layers)
    slots = f"slot {first}" if first == last else f"the slots {first} to {last}"
    for fiber in map(layers.fibers.__getitem__, path.fibers):
        if last >= (size := most if fiber.wavelengths is None else min(most, fiber.wavelengths)):
            detail = f"{what} holds {slots}, past the end of fiber {fiber.id!r}, which has {size:,} from 0 on"
            return Fault(f"{pointer}/slot", detail, fiber.id)
        if any(low <= last and first <= high for low, high in fiber.reserved or ()):
            return Fault(f"{pointer}/slot", f"{what} holds {slots}, which fiber {fiber.id!r} has reserved", fiber.id)
    return None


def conflict(ledger: Ledger, service: LiveService) -> str | None:
    """Return why there is no room for a service that has no `service_faults` and whose id is not in the ledger."""
    ledger.add(service)
    try:
        return clash(ledger, service.id)
    finally:
        ledger.remove(service.id)


def clash(ledger: Ledger, id: str, kept: Collection[int] = ()) -> str | None:
    """Return why a service in the ledger has no room, leaving out the paths whose numbers are in `kept`."""
    for i, holding in enumerate(ledger.holdings[id]):
        if i not in kept:
            why = _double(ledger, id, holding) or _contested(ledger, id, holding) or _overfull(ledger, holding.fibers)
        elif holding.wakes_on is not None and 0 not in kept:  # Other failures now call on it.
            why = _contested(ledger, id, holding) if holding.slots is not None else _overfull(ledger, holding.fibers)
        else:
            continue
        if why:
            return why
    return None


def _double(ledger: Ledger, id: str, holding: Holding) -> str | None:
    """Find a slot that is booked twice."""
    if not holding.slots:
        return None
    cells = slice(holding.slots.start, holding.slots.stop), holding.fibers
    if not len(doubles := np.argwhere(ledger.exclusive[cells] + (ledger.cell[cells] > 0) > 1)):
        return None
    slot, fiber = holding.slots[doubles[0, 0]], holding.fibers[doubles[0, 1]]
    others = (
        other
        for other in sorted(ledger.on_fiber[fiber] - {id})
        for h in ledger.holdings[other]
        if fiber in h.fibers and slot in (h.slots or ())
    )
    other = next(others, None)
    holder = f"both paths of service {id!r}" if other is None else f"service {other!r}"
    return f"slot {slot} of fiber {ledger.graph.links[fiber]!r} is held by {holder}"


def _contested(ledger: Ledger, id: str, holding: Holding) -> str | None:
    """Find a shared slot that one failure would have two services need."""
    for slot, fiber in product(holding.slots or (), holding.fibers) if holding.wakes_on else ():
        for other, risks in ledger.sharing(fiber, slot).items():
            if other != id and (both := risks & (holding.wakes_on or set())):
                where, risk = f"slot {slot} of fiber {ledger.graph.links[fiber]!r}", ledger.graph.risk(max(both))
                return f"{where} is shared with service {other!r}, and both would need it if {risk} failed"
    return None


def _overfull(ledger: Ledger, fibers: list[int]) -> str | None:
    for fiber in fibers:
        if ledger.load[fiber] > ledger.capacity[fiber]:
            name, load, room = ledger.graph.links[fiber], ledger.load[fiber], ledger.capacity[fiber]
            return f"fiber {name!r} would carry {load:,}, and has room for {room:,}"
    return None


def state_of(ledger: Ledger, id: str) -> tuple[ServiceState, str]:
    """Return a service's state, and the finding that says why."""
    service, held = ledger.services[id], ledger.holdings[id]
    for name, path, holding in zip(("working", "protection"), service.paths, held, strict=False):
        fault = path_fault(ledger.layers, service, path, f"Its {name} path")
        # Where a fiber is too full, the paths that have a slot of their own are not the ones to give way.
        crowded = holding.slots is None and holding.wakes_on is None and _overfull(ledger, holding.fibers)
        if fault:
            return "broken", fault.detail + "."
        if why := crowded or _double(ledger, id, holding):
            return "broken", f"Its {name} path does not fit: {why}."
    if len(held) == 1:
        return "unprotected", "It has one path, as asked."
    if shared := ledger.risks(service, held[0].fibers) & ledger.risks(service, held[1].fibers):
        return "at-risk", f"Its two paths share {name_risks(ledger.graph, shared)}."
    short = held[1].slots is None and _overfull(ledger, held[1].fibers)
    if why := short or _contested(ledger, id, held[1]):
        return "at-risk", f"Its protection is not assured: {why}."
    return "protected", "No single failure of the kinds in `survive` takes both its paths."
