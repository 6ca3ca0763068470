"""Demands, and the live circuits that carry them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, JsonValue

from app.model.base import Amount, Count, Id, Model, NotBoolean, Probability, Text, added
from app.model.paths import RiskKind

Protection = Literal["none", "dedicated", "shared"]
ServiceState = Literal["protected", "unprotected", "at-risk", "broken"]

MAX_WIDTH = 4096


class Demand(Model):
    """Two sites to connect."""

    id: Id | None = None
    """Your name for it."""
    source: Id
    """The id of the node at one end."""
    target: Id
    """The id of the node at the other."""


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
    slots as others, if their working paths have no common risk of a kind that either must survive."""
    width: Annotated[int, Field(ge=1, le=MAX_WIDTH), NotBoolean] | None = added()
    """How many adjacent slots each path holds. By default 1."""
    survive: list[RiskKind] | None = added()
    """The kinds of single failure that must not take both paths. By default fibers and SRLGs."""
    max_length_km: Amount | None = added()
    """The greatest length of each path, in km."""
    max_hops: Annotated[int, Field(ge=1, le=10**9), NotBoolean] | None = added()
    """The most fibers on each path."""
    max_latency_ms: Amount | None = added()
    """The most one-way latency of each path, in ms."""


class ServiceDemand(ServiceTerms, Demand):
    """A service that is wanted."""

    customer: Text | None = added()
    """Whom it is for. Lists can be filtered by it, and results are summed by it."""
    labels: dict[Id, Text] | None = added(max_length=100)
    """Anything else that you know of it, such as its rate."""
    target_availability: Probability | None = added()
    """The share of time that it is promised to be up, such as 0.9999."""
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


class ServiceInput(ServiceDemand):
    """A service to store. Without `paths` it is routed and given slots."""

    state: ServiceState | None = Field(default=None, exclude=True)
    """Ignored, so that a service as it was read can be sent back."""
    finding: str | None = Field(default=None, exclude=True)
    """Ignored."""


class LiveService(ServiceInput):
    """A circuit in service."""

    id: Id
    """Unique within the network."""
    paths: list[ServicePath] = Field(min_length=1, max_length=2)
    """The working path, then any protection path."""


class ServicePatch(ServiceInput):
    """A JSON merge patch (RFC 7386) of one service.

    What it does not name stays, and null unsets a field. `labels` are merged key by key. `paths` is replaced whole, and
    with `"paths": null` the service is routed anew.
    """

    source: Id | None = None  # type: ignore[assignment]
    """The id of the node at one end."""
    target: Id | None = None  # type: ignore[assignment]
    """The id of the node at the other."""
    labels: dict[Id, Text | None] | None = None  # type: ignore[assignment]
    """The labels to set. Null deletes one."""


_STORED_EXAMPLE: JsonValue = {
    "id": "bank-1",
    "source": "A",
    "target": "C",
    "protection": "dedicated",
    "width": 1,
    "survive": ["fiber", "srlg"],
    "customer": "Sparkasse",
    "paths": [{"fibers": ["f5"], "slot": 0}, {"fibers": ["f4", "f3"], "slot": 3}],
    "state": "protected",
    "finding": "No single failure of the kinds in `survive` takes both its paths.",
}


class StoredService(ServiceDemand):
    """A stored service. It always has `protection`, `width` and `survive`. What is not set is left out."""

    model_config = ConfigDict(json_schema_extra={"examples": [_STORED_EXAMPLE]})

    id: Id
    """Unique within the network."""
    paths: list[ServicePath]
    """The working path, then any protection path."""
    state: ServiceState
    """On the newest revision. `unprotected` is as asked. `at-risk`: one failure takes both paths, or its shared
    protection may be taken when it is needed. `broken`: a path no longer fits."""
    finding: str
    """Why it has that state."""


def _key_and_value(label: str) -> str:
    if "=" not in label:
        raise ValueError("write it as KEY=VALUE")
    return label


class ServiceFilter(Model):
    """Which services to list."""

    customer: Text | None = None
    """Only this customer's."""
    state: ServiceState | None = None
    """Only those in this state."""
    fiber: Id | None = None
    """Only those with a path over this fiber, even if it has been deleted."""
    srlg: Id | None = None
    """Only those with a path over a fiber of this SRLG."""
    label: list[Annotated[Text, AfterValidator(_key_and_value)]] = Field(default_factory=list, max_length=100)
    """Only those with this label, written as `KEY=VALUE`. Of several, a service must have all."""


class FiberLoad(Model):
    """What services hold of a fiber."""

    id: str = Field(examples=["f5"])
    """The fiber's."""
    used: int = Field(examples=[2])
    """The slots held, plus the widths of the paths without a slot. Of shared protection paths without a slot, only the
    largest sum that one failure calls on counts."""
    wavelengths: int | None = Field(examples=[96])
    """How many slots it has. Null where there is no limit."""
    reserved: int = Field(examples=[4])
    """How many of them no service may take."""
    available: int | None = Field(examples=[90])
    """How much more load it takes. Null where there is no limit."""
    free: list[list[int]] = Field(examples=[[[2, 7], [12, 95]]])
    """`[[first, last], …]`: the slots that are neither held nor reserved. Paths without a slot can make `available`
    less than their number."""
    service_count: int = Field(examples=[2])
    """How many services have a path over it."""
