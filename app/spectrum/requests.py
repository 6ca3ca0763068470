"""The request fields that the problems with spectrum share, and their validation."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from pydantic import Field

from app.graph.layers import Layers
from app.model.faults import Fault, listing, repeated_ids
from app.model.paths import Metric
from app.model.service import LiveService
from app.model.solving import SolveRequest
from app.model.words import counted
from app.paths.requests import Exclusions, RiskOptions, option_faults
from app.spectrum.ledger import Ledger
from app.spectrum.states import state_of

FINISHING_S = 0.0005
"""About what it takes to describe and check one service's paths, which the search must leave."""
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

    @property
    def options(self) -> RiskOptions:
        return RiskOptions(metric=self.metric, exclude=self.exclude)


RequestT = TypeVar("RequestT", bound=SpectrumRequest)


def with_services(request: RequestT, read: Callable[[], list[LiveService]]) -> RequestT:
    return request if request.services is not None else request.model_copy(update={"services": read()})


def request_faults(request: SpectrumRequest, layers: Layers) -> Iterator[Fault]:
    """A service need not fit the network: a revision may have broken it."""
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


def unfit_warnings(ledger: Ledger) -> list[str]:
    """Name the services that are broken: by a revision, or by a slip in the request."""
    states = ((id, *state_of(ledger, id)) for id in ledger.services)
    if not (broken := {id: finding for id, state, finding in states if state == "broken"}):
        return []
    first, finding = next(iter(broken.items()))
    return [f"The services {listing(list(broken))} are broken, and hold only what exists. {first!r}: {finding}"]
