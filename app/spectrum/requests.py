"""The request fields that the problems with spectrum share, and their validation."""

from collections.abc import Callable, Iterator
from typing import Self, TypeVar

from pydantic import Field, PrivateAttr

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.circuits.findings import sentence
from app.circuits.snapshot import Snapshot
from app.graph.layers import Layers
from app.model.faults import Fault, listing, repeated_ids
from app.model.paths import Metric
from app.model.service import LiveService
from app.model.solving import SolveRequest
from app.model.words import counted
from app.paths.requests import Exclusions, RiskOptions, option_faults

FINISHING_S = 0.0005
"""About what it takes to describe and check one circuit's paths, which the search must leave."""
# Sharing without slots keeps a figure for each fiber and risk.
_MOST_CALLS = 50_000_000


class SpectrumRequest(SolveRequest):
    """A request that works around the services of a network."""

    services: list[LiveService] | None = None
    """The services that exist. By default a stored network's own; an empty list stands for an empty network."""
    metric: Metric | None = None
    """What a fiber weighs. By default `length` where every fiber has one, else `hops`."""
    exclude: Exclusions = Field(default_factory=Exclusions)
    """What no path may touch, such as the fibers of a maintenance window."""
    _existing: Snapshot | None = PrivateAttr(default=None)

    @property
    def existing(self) -> Snapshot:
        """The circuits that exist: those in `services`, or else the stored ones."""
        if self._existing is None:
            self._existing = Snapshot.of(map(Circuit.of, self.services or ()))
        return self._existing

    def standing_alone(self) -> Self:
        return self.model_copy(update={"services": [circuit.as_model() for circuit in self.existing.circuits.values()]})

    @property
    def options(self) -> RiskOptions:
        return RiskOptions(metric=self.metric, exclude=self.exclude)


RequestT = TypeVar("RequestT", bound=SpectrumRequest)


def with_circuits(request: RequestT, read: Callable[[], Snapshot | None]) -> RequestT:
    """Return the request with the stored circuits, unless it brings its own."""
    if request.services is None:
        request = request.model_copy()
        request._existing = read()
    return request


def request_faults(request: SpectrumRequest, layers: Layers) -> Iterator[Fault]:
    """Yield what is wrong with the options and the services. A service need not fit the network."""
    yield from option_faults(request.options, layers)
    yield from repeated_ids("service", "/services", (service.id for service in request.services or ()))
    for i, service in enumerate(request.services or ()):
        if service.protection and (len(service.paths) == 1) != (service.protection == "none"):
            has = counted(len(service.paths), "path")
            detail = f"service {service.id!r} has {has}, which does not suit the protection {service.protection!r}"
            yield Fault(f"/services/{i}/paths", detail, service.id)


def slotless_sharing_faults(layers: Layers, pointer: str) -> Iterator[Fault]:
    fibers = len(layers.fibers)
    if fibers * (fibers + len(layers.srlgs) + len(layers.sites)) > _MOST_CALLS:
        detail = f"shared protection without slots takes networks of up to {_MOST_CALLS:,} fibers × risks"
        yield Fault(pointer, detail)


def unfit_warnings(states: CircuitStates) -> list[str]:
    """Name the circuits that are broken: by a revision, or by a slip in the request."""
    if not (broken := [id for id in states.unsound() if states.finding(id).state == "broken"]):
        return []
    example = f"{broken[0]!r}: {sentence(states.finding(broken[0]))}"
    return [f"The services {listing(broken)} are broken, and hold only what exists. {example}"]
