"""Judges all services together, since they compete for shared protection, and keeps what one reader may see."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.jobs.audit.stock import Load, Stock
from app.model.faults import InvalidInputError
from app.model.network import Network
from app.model.paths import Risk
from app.model.service import LiveService, ServiceDemand, ServiceState
from app.problems.registry import PROBLEMS

TIME_LIMIT_S = 30
"""For each of the two solves."""

# The register's findings on slots and room name the other services, or tell their load.
_OWN_AFFAIR = re.compile(r"Its two paths share|Its \w+ path (?!does not fit)")
_DISCREET: dict[ServiceState, str] = {
    "at-risk": "Its protection is not assured: the capacity may be taken when it is needed.",
    "broken": "A path no longer fits its fibers, its slots or its limits.",
}


class UnknownCustomerError(LookupError):
    """No service or demand is for this customer."""


class Uptime(NamedTuple):
    """As `availability` has it for one service."""

    availability: float
    nines: float | None
    downtime_minutes_per_year: float
    exact: bool
    meets_target: bool | None


class Judged(NamedTuple):
    service: LiveService
    state: ServiceState
    finding: str | None
    """None where the state says it all."""
    uptime: Uptime | None

    @property
    def misses_target(self) -> bool:
        return self.uptime is not None and self.uptime.meets_target is False


class Failure(NamedTuple):
    risk: Risk
    fibers: list[str]
    """Those of its fibers that the services use."""
    down: list[LiveService]
    switched: int


class Findings(NamedTuple):
    """With a `customer`, nothing in it is about another's services."""

    customer: str | None
    layers: Layers
    services: list[Judged]
    waiting: list[ServiceDemand]
    """The network's demands that no service carries."""
    failures: list[Failure]
    """The single failures that reach a service, the worst first."""
    loads: list[Load]
    """The fullest first. A customer's have only the number of its own services."""
    gaps: list[str]
    """Sentences on what could not be judged."""

    def drawn_on(self) -> Layers | None:
        """A customer's map has only its own fibers: other sites may be named after those whom they serve."""
        if self.customer is None:
            return self.layers
        fibers = [self.layers.fibers[load.fiber] for load in self.loads]
        ends = {end for fiber in fibers for end in (fiber.source, fiber.target)}
        ends.update(end for one in self.services for end in (one.service.source, one.service.target))
        nodes = [node for node in self.layers.network.nodes if node.id in ends]
        return Layers(Network(nodes=nodes, fibers=fibers)) if fibers else None


def examine(stock: Stock, customer: str | None = None, seconds: float = TIME_LIMIT_S) -> Findings:
    """Raises `UnknownCustomerError`."""
    layers, gaps = stock.layers, []
    own = [service for service in stock.services if customer in (None, service.customer)]
    waiting = [demand for demand in _waiting(stock) if customer in (None, demand.customer)]
    if customer is not None and not own and not waiting:
        raise UnknownCustomerError(f"no service or demand is for the customer {customer!r}; letter case counts")
    swept = _answers("what-if", stock, seconds) if own else {}
    if any(service.id not in swept for service in own):
        gaps.append("The time limit left some services out of the single failures, so those counts may be too low.")
    try:
        uptimes = _answers("availability", stock, seconds) if own else {}
        if any(service.id not in uptimes for service in own):
            gaps.append("The time limit left the availability of some services out.")
    except InvalidInputError:
        uptimes = {}
        gaps.append("Availability is left out: some fibers in use have neither a length nor a failure probability.")

    def judged(service: LiveService) -> Judged:
        (state, finding), found = stock.states[service.id], uptimes.get(service.id)
        uptime = found and Uptime(*(getattr(found, name) for name in Uptime._fields))
        return Judged(service, state, _finding(service, state, finding, customer is not None), uptime)

    loads = stock.loads
    if customer is not None:
        users = Counter(id for service in own for id in {id for path in service.paths for id in path.fibers})
        loads = [Load(load.fiber, 0, None, users[load.fiber]) for load in loads if load.fiber in users]
    loads = sorted(loads, key=lambda load: (load.percent or 0, load.used, load.services), reverse=True)
    return Findings(customer, layers, list(map(judged, own)), waiting, _failures(layers, own, swept), loads, gaps)


def _finding(service: LiveService, state: ServiceState, finding: str, discreet: bool) -> str | None:
    if state in _DISCREET:
        return _DISCREET[state] if discreet and not _OWN_AFFAIR.match(finding) else finding
    if state == "protected" and "srlg" not in (service.survive or ()):
        return "Its paths share no fiber. It was not ordered to survive the failure of an SRLG."
    return None


def _waiting(stock: Stock) -> Iterator[ServiceDemand]:
    """A demand without an id is carried by any one service of its ends and customer that no other demand claims."""
    demands = stock.layers.network.demands
    named = {demand.id for demand in demands}
    unclaimed = Counter((s.source, s.target, s.customer) for s in stock.services if s.id not in named)
    for demand in demands:
        if demand.id is None and unclaimed[key := (demand.source, demand.target, demand.customer)]:
            unclaimed[key] -= 1
        elif demand.id not in stock.states:
            yield demand


def _answers(name: str, stock: Stock, seconds: float) -> dict[str, Any]:
    """Return a problem's checked answers, by the id of each service that there was time for."""
    problem = PROBLEMS[name]
    assert problem.with_services is not None
    request = problem.with_services(problem.request_type(), lambda: stock.services)
    problem.validate(request, stock.layers)
    # Neither runs a program, but a budget without programs would send much shared protection to the queue.
    result = problem.answer(request, stock.layers, Budget(seconds))
    return {answer.id: answer for answer in result.services}


def _failures(layers: Layers, services: Sequence[LiveService], swept: dict[str, Any]) -> list[Failure]:
    """Sum the sweep over some services. A risk of the path in use that is not fatal switches the service."""
    risks = {
        id: {Risk(kind="fiber", id=id), *(Risk(kind="srlg", id=srlg) for srlg in fiber.srlgs)}
        for id, fiber in layers.fibers.items()
    }
    down: dict[Risk, list[LiveService]] = defaultdict(list)
    switched: Counter[Risk] = Counter()
    for service in services:
        if (answer := swept.get(service.id)) is None or answer.fate == "down":
            continue
        in_use = next(path for i, path in enumerate(service.paths) if i not in answer.broken_paths)
        switched.update(set[Risk]().union(*map(risks.__getitem__, in_use.fibers)).difference(answer.fatal_risks))
        for risk in answer.fatal_risks:
            down[risk].append(service)
    used = {id for service in services for path in service.paths for id in path.fibers}
    failures = (
        Failure(risk, [id for id in layers.fibers_down([risk]) if id in used], down[risk], switched[risk])
        for risk in down.keys() | switched.keys()
    )
    return sorted(failures, key=lambda failure: (-len(failure.down), -failure.switched, str(failure.risk)))
