"""Demands, and the live circuits that carry them."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field

from app.model.base import Amount, Count, Id, Model, NotBoolean, Probability, Text, added
from app.model.paths import RiskKind

Protection = Literal["none", "dedicated", "shared"]
ServiceState = Literal["protected", "unprotected", "at-risk", "broken"]

MAX_WIDTH = 4096


class Demand(Model):
    """Two sites to connect."""

    id: Id | None = None
    source: Id
    target: Id


class ServicePath(Model):
    """One path of a service, and the spectrum that it holds."""

    fibers: list[Id] = Field(min_length=1)
    """In order from the service's source to its target."""
    slot: Count | None = None
    """The first of `width` adjacent slots, the same on every fiber. Null holds an amount but no particular slot."""


class ServiceTerms(Model):
    """What a service is promised."""

    protection: Protection | None = added()
    """`dedicated` (1+1) by default, or `none` where one path is given. A `shared` protection path may hold the same
    slots as others, if their working paths have no risk in common."""
    width: Annotated[int, Field(ge=1, le=MAX_WIDTH), NotBoolean] | None = added()
    """How many adjacent slots each path holds. By default 1."""
    survive: list[RiskKind] | None = added()
    """The kinds of single failure that must not take both paths. By default fibers and SRLGs."""
    max_length_km: Amount | None = added()
    """A limit on each path; likewise the next two."""
    max_hops: Annotated[int, Field(ge=1, le=10**9), NotBoolean] | None = added()
    max_latency_ms: Amount | None = added()


class ServiceDemand(ServiceTerms, Demand):
    """A service that is wanted."""

    customer: Text | None = added()
    labels: dict[Id, Text] | None = added(max_length=100)
    """Anything else that you know of it, such as its rate."""
    target_availability: Probability | None = added()
    paths: list[ServicePath] | None = added(min_length=1, max_length=2)
    """The working path, then any protection path."""

    def completed(self, defaults: ServiceTerms | None = None) -> Self:
        """Return it with `protection`, `width` and `survive` filled in. What it lacks comes from `defaults` first."""
        usual = {"protection": "dedicated", "width": 1, "survive": ["fiber", "srlg"]}
        terms = usual | {
            name: value for name in ServiceTerms.model_fields if (value := getattr(defaults, name, None)) is not None
        }
        if self.paths and (len(self.paths) == 1) != (terms["protection"] == "none"):
            terms["protection"] = "none" if len(self.paths) == 1 else "dedicated"
        lacking = {name: value for name, value in terms.items() if getattr(self, name) is None}
        return self.model_copy(update=lacking) if lacking else self


class LiveService(ServiceDemand):
    """A circuit in service."""

    id: Id
    paths: list[ServicePath] = Field(min_length=1, max_length=2)
    """The working path, then any protection path."""
    state: ServiceState | None = Field(default=None, exclude=True)
    """Ignored, as is `finding`, so that a service as it was read can be sent back."""
    finding: str | None = Field(default=None, exclude=True)

    @classmethod
    def of(cls, demand: ServiceDemand, id: str, paths: list[ServicePath]) -> "LiveService":
        fields = {name: getattr(demand, name) for name in ServiceDemand.model_fields}
        return cls(**{name: value for name, value in fields.items() if value is not None} | {"id": id, "paths": paths})


class ServiceChange(NamedTuple):
    """One step of a plan: a new service, or one whose paths are to change."""

    new: LiveService
    old: LiveService | None = None
