"""Decides whether services may be stored, and routes those without paths. The ledger is left as it was."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.faults import MAX_FAULTS, Fault, refuse
from app.model.service import LiveService, ServiceChange, ServiceDemand, ServiceTerms
from app.model.suggestions import suggesting
from app.paths.reasons import name_risks
from app.spectrum.ledger import Ledger
from app.spectrum.placement import route_services
from app.spectrum.states import clash, service_faults

ROUTING_S = 5.0

Pointer = Callable[[int], str]
"""Says where the request has the service of a number."""


class NotAdmittedError(Exception):
    """The services are sound, but what is stored rules them out."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__("; ".join(fault.detail for fault in faults))
        self.faults = faults


def turn_away(faults: Iterator[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise NotAdmittedError(*found)


def _kept(ledger: Ledger, id: str, new: ServiceDemand) -> set[int]:
    """Return the numbers of the paths that stay as they are stored. Whatever is wrong with them is no news."""
    old = ledger.services.get(id)
    terms = ("source", "target", *ServiceTerms.model_fields)
    if old is None or any(getattr(old, name) != getattr(new, name) for name in terms):
        return set()
    return {i for i, (a, b) in enumerate(zip(old.paths, new.paths or (), strict=False)) if a == b}


@contextmanager
def _tried(ledger: Ledger, services: Mapping[str, LiveService | None]) -> Iterator[None]:
    """Have services in the ledger for a while, in the place of any with their ids."""
    removed = [ledger.remove(id) for id in services if id in ledger.services]
    try:
        for service in filter(None, services.values()):
            ledger.add(service)
        yield
    finally:
        for id in filter(ledger.services.__contains__, services):
            ledger.remove(id)
        for service in removed:
            ledger.add(service)


def _faults(ledger: Ledger, wanted: Mapping[str, ServiceDemand], pointer: Pointer) -> Iterator[Fault]:
    for i, (id, demand) in enumerate(wanted.items()):
        what = f"service {demand.id or i!r}"
        yield from service_faults(ledger.layers, demand, what, pointer(i), _kept(ledger, id, demand))


def _check_room(ledger: Ledger, services: Mapping[str, LiveService | None], pointer: Pointer) -> None:
    """All are entered before any is judged, since a path that is kept is not judged but is still in the way."""
    kept = {id: _kept(ledger, id, service) for id, service in services.items() if service}
    with _tried(ledger, services):
        turn_away(
            Fault(pointer(i), f"there is no room for service {id!r}: {why}", id)
            for i, id in enumerate(services)
            if id in kept and (why := clash(ledger, id, kept[id]))
        )


def admit(ledger: Ledger, wanted: Mapping[str, ServiceDemand], pointer: Pointer) -> dict[str, LiveService]:
    """Return completed demands, by id, as services that fit the ledger in the place of any with the same ids."""
    with suggesting(ledger.layers.network):
        refuse(_faults(ledger, wanted, pointer))
    given = {id: LiveService.of(demand, id, demand.paths) if demand.paths else None for id, demand in wanted.items()}
    _check_room(ledger, given, pointer)
    if not (pending := {id: i for i, (id, service) in enumerate(given.items()) if service is None}):
        return {id: service for id, service in given.items() if service}
    budget = Budget(ROUTING_S, programs=False)
    with _tried(ledger, given):
        found = dict(zip(pending, route_services(ledger, [wanted[id] for id in pending], budget), strict=True))
    advice = " A `provision` job has more time." * budget.expired
    turn_away(
        Fault(pointer(i), f"service {wanted[id].id or i!r} cannot be placed. {why}{advice}", wanted[id].id)
        for id, i in pending.items()
        if isinstance(why := found[id], str)
    )
    routed = {id: LiveService.of(wanted[id], id, paths) for id, paths in found.items() if not isinstance(paths, str)}
    services = {id: service or routed[id] for id, service in given.items()}
    _check_room(ledger, services, pointer)
    return services


def admit_plan(ledger: Ledger, changes: Sequence[ServiceChange], solved_on: Layers) -> dict[str, LiveService]:
    """Return the services of a job's plan, unless the network or its services have since changed so as to spoil it."""
    services = {change.new.id: change.new.completed() for change in changes}
    turn_away(_outdated(ledger, changes))
    turn_away(
        Fault("/job_id", f"the plan does not fit the newest revision: {fault.detail}", fault.id)
        for fault in _faults(ledger, services, lambda i: "")
    )
    if solved_on is not ledger.layers:
        turn_away(_lost_diversity(ledger, Ledger(solved_on), services))
    _check_room(ledger, services, lambda i: "/job_id")
    return services


def _outdated(ledger: Ledger, changes: Sequence[ServiceChange]) -> Iterator[Fault]:
    for new, old in changes:
        stored = ledger.services.get(new.id)
        if old is None and stored is not None:
            yield Fault("/job_id", f"the service id {new.id!r} is taken", new.id)
        elif old is not None and (stored is None or stored.model_dump() != old.completed().model_dump()):
            yield Fault("/job_id", f"service {new.id!r} is no longer stored as the job saw it; solve again", new.id)


def _lost_diversity(now: Ledger, then: Ledger, services: Mapping[str, LiveService]) -> Iterator[Fault]:
    for id, service in services.items():
        known = {then.graph.risk(risk) for risk in then.common_risks(service)}
        if new := {risk for risk in now.common_risks(service) if now.graph.risk(risk) not in known}:
            risks = name_risks(now.graph, new)
            yield Fault("/job_id", f"on the newest revision the paths of service {id!r} share {risks}; solve again", id)
