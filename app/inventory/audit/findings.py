"""Judges all services together, since they compete for shared protection, and keeps what one reader may see."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from app.circuits.circuit import Circuit
from app.circuits.demands import waiting
from app.circuits.findings import Finding, discreet_sentence, sentence
from app.circuits.occupancy import UNLIMITED, Occupancy
from app.circuits.snapshot import Snapshot
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.faults import InvalidInputError
from app.model.network import Network
from app.model.paths import Risk
from app.model.service import ServiceDemand, ServiceState
from app.problems.registry import PROBLEMS

TIME_LIMIT_S = 30
"""For each of the two solves."""


class UnknownCustomerError(LookupError):
    """No service or demand is for this customer."""


class Load(NamedTuple):
    """How full a fiber is."""

    fiber: str
    used: int
    capacity: int | None
    """The slots that are not reserved. None where there is no limit."""
    services: int

    @property
    def percent(self) -> int | None:
        """The share in use, rounded down so that 100 means full."""
        return None if self.capacity is None else 100 * self.used // self.capacity if self.capacity else 100


class Uptime(NamedTuple):
    """As `availability` has it for one service."""

    availability: float
    nines: float | None
    downtime_minutes_per_year: float
    exact: bool
    meets_target: bool | None


class Audited(NamedTuple):
    service: Circuit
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
    down: list[Circuit]
    switched: int


class Findings(NamedTuple):
    """What an audit has found. With a `customer`, nothing in it is about another's circuits."""

    customer: str | None
    layers: Layers
    services: list[Audited]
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


def examine(snapshot: Snapshot, layers: Layers, customer: str | None = None, seconds: float = TIME_LIMIT_S) -> Findings:
    """Audit a network's circuits, or one customer's. Raise `UnknownCustomerError` if that one has none."""
    states, gaps = snapshot.on(layers), []
    own = [circuit for circuit in states.circuits.values() if customer in (None, circuit.customer)]
    wanted = [d for d in waiting(layers.network.demands, states.circuits) if customer in (None, d.customer)]
    if customer is not None and not own and not wanted:
        raise UnknownCustomerError(f"no service or demand is for the customer {customer!r}; letter case counts")
    swept = _answers("what-if", snapshot, layers, seconds) if own else {}
    if any(service.id not in swept for service in own):
        gaps.append("The time limit left some services out of the single failures, so those counts may be too low.")
    try:
        uptimes = _answers("availability", snapshot, layers, seconds) if own else {}
        if any(service.id not in uptimes for service in own):
            gaps.append("The time limit left the availability of some services out.")
    except InvalidInputError:
        uptimes = {}
        gaps.append("Availability is left out: some fibers in use have neither a length nor a failure probability.")

    def judged(service: Circuit) -> Audited:
        finding, found = states.finding(service.id), uptimes.get(service.id)
        uptime = found and Uptime(*(getattr(found, name) for name in Uptime._fields))
        return Audited(service, finding.state, _finding(service, finding, customer is not None), uptime)

    loads = _loads(states.occupancy)
    if customer is not None:
        users = Counter(id for service in own for id in {id for path in service.paths for id in path.fibers})
        loads = [Load(load.fiber, 0, None, users[load.fiber]) for load in loads if load.fiber in users]
    loads = sorted(loads, key=lambda load: (load.percent or 0, load.used, load.services), reverse=True)
    return Findings(customer, layers, list(map(judged, own)), wanted, _failures(layers, own, swept), loads, gaps)


def _finding(circuit: Circuit, finding: Finding, discreet: bool) -> str | None:
    if not finding.is_sound:
        return discreet_sentence(finding) if discreet else sentence(finding)
    if finding.state == "protected" and "srlg" not in circuit.survive:
        return "Its paths share no fiber. It was not ordered to survive the failure of an SRLG."
    return None


def _loads(occupancy: Occupancy) -> list[Load]:
    """Return the load of the fibers in use."""
    size, capacity, load = occupancy.size.tolist(), occupancy.capacity.tolist(), occupancy.load.tolist()
    return [
        Load(fiber.id, load[i], None if size[i] == UNLIMITED else capacity[i], count)
        for i, fiber in enumerate(occupancy.layers.network.fibers)
        if (count := len(occupancy.on_fiber[i]))
    ]


def _answers(name: str, snapshot: Snapshot, layers: Layers, seconds: float) -> dict[str, Any]:
    """Return a problem's checked answers, by the id of each service that there was time for."""
    problem = PROBLEMS[name]
    assert problem.with_circuits is not None
    request = problem.with_circuits(problem.request_type(), lambda: snapshot)
    problem.validate(request, layers)
    # Neither runs a program, but a budget without programs would send much shared protection to the queue.
    result = problem.answer(request, layers, Budget(seconds))
    return {answer.id: answer for answer in result.services}


def _failures(layers: Layers, services: Sequence[Circuit], swept: dict[str, Any]) -> list[Failure]:
    """Sum the sweep over some services. A risk of the path in use that is not fatal switches the service."""
    risks = {
        id: {Risk(kind="fiber", id=id), *(Risk(kind="srlg", id=srlg) for srlg in fiber.srlgs)}
        for id, fiber in layers.fibers.items()
    }
    down: dict[Risk, list[Circuit]] = defaultdict(list)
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
