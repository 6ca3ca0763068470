"""Decides whether circuits may be stored, and routes those without paths. The occupancy is left as it was."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

from app.circuits.circuit import Circuit, PlannedChange
from app.circuits.demands import Order, waiting_without_id
from app.circuits.findings import obstacle
from app.circuits.fit import circuit_faults
from app.circuits.occupancy import Occupancy
from app.circuits.state import clash
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.faults import MAX_FAULTS, Fault, refuse
from app.model.limits import Limits
from app.model.suggestions import suggesting
from app.paths.reasons import name_risks
from app.spectrum.placement import route_circuits

ROUTING_S = 5.0

Pointer = Callable[[int], str]
"""Says where the request has the circuit of a number."""


class NotAdmittedError(Exception):
    """The request is valid, but what is stored rules it out."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__("; ".join(fault.detail for fault in faults))
        self.faults = faults


def turn_away(faults: Iterable[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise NotAdmittedError(*found)


def check_count(live: Mapping[str, Circuit], ids: Iterable[str], limits: Limits) -> None:
    """Refuse circuits that would take a network past the limit."""
    new = sum(id not in live for id in ids)
    if new and (count := len(live) + new) > limits.services:
        raise NotAdmittedError(Fault("", f"the network would have {count:,} services, over {limits.named('services')}"))


def kept_paths(old: Circuit | None, new: Circuit) -> set[int]:
    """Return the numbers of the paths that stay as they are stored. Whatever is wrong with them is no news."""
    if old is None or old.terms != new.terms:
        return set()
    return {side for side, (a, b) in enumerate(zip(old.paths, new.paths, strict=False)) if a == b}


@contextmanager
def _tried(occupancy: Occupancy, circuits: Mapping[str, Circuit]) -> Iterator[None]:
    """Have circuits in the occupancy for a while, in the place of any with their ids. One without paths only frees."""
    removed = [occupancy.remove(id) for id in circuits if id in occupancy.circuits]
    try:
        for circuit in circuits.values():
            if circuit.paths:
                occupancy.add(circuit)
        yield
    finally:
        for id in filter(occupancy.circuits.__contains__, circuits):
            occupancy.remove(id)
        for circuit in removed:
            occupancy.add(circuit)


def _faults(occupancy: Occupancy, wanted: Mapping[str, Circuit], pointer: Pointer) -> Iterator[Fault]:
    for i, (id, circuit) in enumerate(wanted.items()):
        kept = kept_paths(occupancy.circuits.get(id), circuit)
        yield from circuit_faults(occupancy.layers, circuit, f"service {circuit.id or i!r}", pointer(i), kept)


def _check_room(occupancy: Occupancy, circuits: Mapping[str, Circuit], pointer: Pointer) -> None:
    """Refuse paths that have no room. All are entered first, since a path that is kept is still in the way."""
    kept = {id: kept_paths(occupancy.circuits.get(id), circuit) for id, circuit in circuits.items() if circuit.paths}
    with _tried(occupancy, circuits if kept else {}):
        turn_away(
            Fault(pointer(i), f"there is no room for service {id!r}: {obstacle(found)}", id)
            for i, id in enumerate(circuits)
            if id in kept and (found := clash(occupancy, id, kept[id]))
        )


def admit(occupancy: Occupancy, wanted: Mapping[str, Circuit], pointer: Pointer) -> dict[str, Circuit]:
    """Return circuits as they are to be stored under their keys, each in the place of any with that id.

    A circuit that was sent without an id is named by its number in a refusal.
    """
    with suggesting(occupancy.layers.network):
        refuse(_faults(occupancy, wanted, pointer))
    circuits = {id: circuit if circuit.id else circuit._replace(id=id) for id, circuit in wanted.items()}
    _check_room(occupancy, circuits, pointer)
    if not (pending := {id: i for i, (id, circuit) in enumerate(circuits.items()) if not circuit.paths}):
        return circuits
    budget = Budget(ROUTING_S, programs=False)
    with _tried(occupancy, circuits):
        found = dict(zip(pending, route_circuits(occupancy, [circuits[id] for id in pending], budget), strict=True))
    advice = " A `provision` job has more time." * budget.expired
    turn_away(
        Fault(pointer(i), f"service {wanted[id].id or i!r} cannot be placed. {why}{advice}", wanted[id].id or None)
        for id, i in pending.items()
        if isinstance(why := found[id], str)
    )
    circuits |= {id: circuit for id, circuit in found.items() if not isinstance(circuit, str)}
    _check_room(occupancy, circuits, pointer)
    return circuits


def admit_plan(occupancy: Occupancy, changes: Sequence[PlannedChange], solved_on: Layers) -> dict[str, Circuit]:
    """Return the circuits of a job's plan, unless the network or its circuits have since changed so as to spoil it."""
    circuits = {change.new.id: change.new for change in changes}
    turn_away(_outdated(occupancy, changes))
    serving = Counter((new.source, new.target, new.customer) for new, _, for_own_demand in changes if for_own_demand)
    turn_away(Fault("/job_id", f"{why}; solve again") for why in served_since(occupancy, serving))
    turn_away(
        Fault("/job_id", f"the plan does not fit the newest revision: {fault.detail}", fault.id)
        for fault in _faults(occupancy, circuits, lambda i: "")
    )
    if solved_on is not occupancy.layers:
        turn_away(_lost_diversity(occupancy, Occupancy(solved_on), circuits))
    _check_room(occupancy, circuits, lambda i: "/job_id")
    return circuits


def _outdated(occupancy: Occupancy, changes: Sequence[PlannedChange]) -> Iterator[Fault]:
    for new, old, _ in changes:
        stored = occupancy.circuits.get(new.id)
        if old is None and stored is not None:
            yield Fault("/job_id", f"the service id {new.id!r} is taken", new.id)
        elif stored != old:
            yield Fault("/job_id", f"service {new.id!r} is no longer stored as the job saw it; solve again", new.id)


def served_since(occupancy: Occupancy, serving: Counter[Order]) -> Iterator[str]:
    """Tell of the network's demands without an id that so many more circuits would put in service a second time."""
    demands = occupancy.layers.network.demands if serving else []
    listed, left = waiting_without_id(demands, {}), waiting_without_id(demands, occupancy.circuits)
    for order, count in serving.items():
        if left[order] < min(count, listed[order]):
            yield f"the demand from {order[0]!r} to {order[1]!r} is in service by now"


def _lost_diversity(now: Occupancy, then: Occupancy, circuits: Mapping[str, Circuit]) -> Iterator[Fault]:
    for id, circuit in circuits.items():
        known = {then.graph.risk(risk) for risk in then.common_risks(circuit)}
        if new := {risk for risk in now.common_risks(circuit) if now.graph.risk(risk) not in known}:
            risks = name_risks(now.graph, new)
            yield Fault("/job_id", f"on the newest revision the paths of service {id!r} share {risks}; solve again", id)
