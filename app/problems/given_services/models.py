"""The services that a request brings, and what every answer says of each."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, GetPydanticSchema, PrivateAttr, Tag

from app.circuits.circuit import LIMITS, Circuit, Path
from app.model.base import MAX_ID_LENGTH, Id, Model, Probability, Text, added
from app.model.limits import RequestSize
from app.model.service import ServicePath, ServiceState, ServiceTerms
from app.model.solving import LayeredRequest

Layer = Literal["fiber", "logical"]
# `Id` calls into Python twice for each value, and a request may have a million of these. Each is looked up anyway.
LinkId = Annotated[str, Field(max_length=MAX_ID_LENGTH, coerce_numbers_to_str=True)]
# The discriminator keeps a refusal to the form that was sent. The document says `anyOf`, as for every other union.
GivenPath = Annotated[
    Annotated[list[LinkId], Field(min_length=1), Tag("as a list")] | Annotated[ServicePath, Tag("as an object")],
    Discriminator(lambda path: "as an object" if isinstance(path, dict | ServicePath) else "as a list"),
    GetPydanticSchema(get_pydantic_json_schema=lambda schema, handler: {"anyOf": handler(schema)["oneOf"]}),
]


class Service(ServiceTerms):
    """A live service. It is carried by the first of its paths that works."""

    id: Id
    """Its name in the result."""
    paths: list[GivenPath]
    """Each a list of link ids in order, or fibers with a slot, all between the same two ends. The working path comes
    first."""
    source: Id | None = None
    """By default taken from the paths."""
    target: Id | None = None
    """By default taken from the paths."""
    layer: Layer | None = None
    """Whether the links are fibers or lightpaths. Needed only for fibers beside a routing that reuses fiber ids."""
    customer: Text | None = added()
    """Whose it is."""
    target_availability: Probability | None = added()
    """The share of time that it is promised to be up."""
    recorded: bool = added(False)
    """With true, a path that would make a stored service `broken` counts as down, and is not refused. Stored services
    are read so. With false, limits on length are not judged."""
    state: ServiceState | None = added()
    """As a stored service has it. Any value stands for `"recorded": true`."""
    finding: str | None = Field(default=None, exclude=True)
    """Ignored, so that a stored service can be sent as it was read."""
    labels: dict[Id, Text] | None = Field(default=None, exclude=True, max_length=100)
    """Ignored, so that a stored service can be sent as it was read."""

    @classmethod
    def of(cls, circuit: Circuit) -> "Service":
        fields = circuit.as_json()
        fields.pop("labels", None)
        return cls(**fields, recorded=True)

    def as_circuit(self, source: str, target: str, on_fibers: bool) -> Circuit:
        """Convert it, given its ends. Limits count only for a recorded service on the fiber layer."""
        width, survive = self.width or 1, ("fiber", "srlg") if self.survive is None else tuple(self.survive)
        paths = tuple(
            [
                Path.over(p, None, width) if isinstance(p, list) else Path.over(p.fibers, p.slot, width)
                for p in self.paths
            ]
        )
        protection = self.protection or ("none" if len(paths) == 1 else "dedicated")
        circuit = Circuit(self.id, source, target, protection, width, survive, paths)
        if self.max_length_km is self.max_hops is self.max_latency_ms is None or not (on_fibers and self.may_be_broken):
            return circuit
        return circuit._replace(**{name: limit for name in LIMITS if (limit := getattr(self, name)) is not None})

    @property
    def routes(self) -> list[list[str]]:
        """The link ids of each path."""
        return [path if isinstance(path, list) else path.fibers for path in self.paths]

    @property
    def slots(self) -> list[int | None]:
        return [None if isinstance(path, list) else path.slot for path in self.paths]

    @property
    def may_be_broken(self) -> bool:
        return self.recorded or self.state is not None


class ServicesRequest(LayeredRequest):
    """A request for a problem that judges services."""

    services: list[Service] | None = Field(default=None, min_length=1)
    """The services to judge, in place of the stored ones. Of two that need one shared slot, the earlier gets it."""
    job_id: Id | None = None
    """An earlier answer with paths, in place of `services`. It implies the network, its revision and the routing."""
    stored_services: bool | None = added()
    """Whether to take the stored network's services. By default only where the request has no `services` and no
    `job_id` and, in a what-if, no routing. With true, those of `services` or `job_id` follow the stored ones, or
    replace the ones with the same id."""
    _sent_at: dict[str, int] = PrivateAttr(default_factory=dict)

    @property
    def with_paths(self) -> list[Service]:
        return [service for service in self.services or () if service.paths]

    @property
    def without_paths(self) -> list[str]:
        return [service.id for service in self.services or () if not service.paths]

    def after(self, stored: Sequence[Service]) -> Self:
        """Return the request with its own services, whose ids must differ, laid over the stored ones."""
        own = self.services or []
        merged = list({service.id: service for service in (*stored, *own)}.values())
        request = self.model_copy(update={"services": merged or None, "stored_services": False})
        request._sent_at = {service.id: i for i, service in enumerate(own)}
        return request

    def pointers(self) -> list[str]:
        """Return the place of each service in the body as it was sent."""
        sent_at = self._sent_at
        return [f"/services/{sent_at.get(service.id, i)}" for i, service in enumerate(self.services or ())]

    def size(self) -> RequestSize:
        services = self.services or []
        return RequestSize.of_list("services", services, sum(len(path) for one in services for path in one.routes))


class JudgedService(Model):
    """What every answer says of a service."""

    id: str
    """As in the request."""
    source: str
    """The site at which it starts."""
    target: str
    """The site at which it ends."""
    layer: Layer
    """Whether its links were read as fibers or as lightpaths."""
    customer: str | None = None
    """Whose it is, where that was given."""
    broken_paths: list[int] = Field(default_factory=list)
    """The indexes of a stored service's paths that no longer fit the network. They count as down."""
