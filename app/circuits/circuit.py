"""A circuit, its paths and their segments. The API calls a circuit a service, and its models are converted here."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from app.model.paths import Metric, RiskKind
from app.model.service import LiveService, Protection, ServiceDemand, ServicePath, ServiceTerms

Role = Literal["working", "protection"]
ROLES: tuple[Role, Role] = "working", "protection"
LIMITS: dict[str, Metric] = {"max_length_km": "length", "max_hops": "hops", "max_latency_ms": "latency"}
"""The limits that a circuit may have, each with the metric that it bounds."""


class Segment(NamedTuple):
    """A stretch of a path that has the same slots on all its fibers."""

    fibers: tuple[str, ...]
    slot: int | None
    """The first of `width` adjacent slots. With None the segment holds an amount, but no particular slot."""
    width: int


class Path(NamedTuple):
    """One way from a circuit's source to its target. Every path has a single segment."""

    segments: tuple[Segment]

    @classmethod
    def over(cls, fibers: Iterable[str], slot: int | None, width: int) -> "Path":
        return cls((Segment(tuple(fibers), slot, width),))

    @property
    def fibers(self) -> tuple[str, ...]:
        return self.segments[0].fibers

    @property
    def slot(self) -> int | None:
        return self.segments[0].slot

    def as_model(self) -> ServicePath:
        return ServicePath.model_construct(fibers=list(self.fibers), slot=self.slot)


RELEASED = Path.over((), None, 0)
"""Stands for a path that has been taken down in the course of a move. It holds nothing, and is not broken."""


class Circuit(NamedTuple):
    """A connection between two sites, with all its terms filled in. A limit that was not given is infinite.

    A demand is a circuit that is only wanted. It may have no paths, and an empty id.
    """

    id: str
    source: str
    target: str
    protection: Protection
    width: int
    survive: tuple[RiskKind, ...]
    paths: tuple[Path, ...] = ()
    """The working path, then any protection path."""
    max_length_km: float = math.inf
    max_hops: float = math.inf
    max_latency_ms: float = math.inf
    customer: str | None = None
    labels: Mapping[str, str] | None = None
    target_availability: float | None = None

    @classmethod
    def of(cls, service: ServiceDemand, defaults: ServiceTerms | None = None) -> "Circuit":
        """Convert a service or a demand of the API. The terms that it lacks come from `defaults` first."""
        given = vars(service.completed(defaults))
        fields = {name: value for name in cls._fields if (value := given[name]) is not None}
        return cls.from_json({"id": "", **fields, "paths": map(vars, service.paths or ())})

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Circuit":
        """Read what `as_json` wrote. A `state` and a `finding` beside it are left out."""
        # Thousands of paths name the same fibers, so each name is kept only once.
        paths = tuple([Path.over(map(sys.intern, p["fibers"]), p["slot"], fields["width"]) for p in fields["paths"]])
        own = {**fields, "survive": tuple(fields["survive"]), "paths": paths}
        own.pop("state", None)
        own.pop("finding", None)
        return cls(**own)

    def as_json(self) -> dict[str, Any]:
        """Return the fields of the API's service, in their order. Those that are not set are left out."""
        fields: dict[str, Any] = {
            "id": self.id or None,
            "source": self.source,
            "target": self.target,
            "protection": self.protection,
            "width": self.width,
            "survive": list(self.survive),
            **self.limits,
            "customer": self.customer,
            "labels": self.labels,
            "target_availability": self.target_availability,
            "paths": [{"fibers": list(path.fibers), "slot": path.slot} for path in self.paths],
        }
        return {name: value for name, value in fields.items() if value is not None}

    def as_model(self) -> LiveService:
        return LiveService.model_construct(**self.as_json() | {"paths": [path.as_model() for path in self.paths]})

    @property
    def limits(self) -> dict[str, float]:
        """The limits that each of its paths is held to, by their names in the API."""
        if self.max_length_km == self.max_hops == self.max_latency_ms == math.inf:
            return {}
        return {name: limit for name in LIMITS if (limit := getattr(self, name)) < math.inf}

    @property
    def kinds(self) -> frozenset[RiskKind]:
        """The kinds of single failure that it must survive. Those of a fiber are always among them."""
        return frozenset(self.survive) | {"fiber"}

    @property
    def terms(self) -> tuple[object, ...]:
        """All that decides which paths suit it."""
        return (
            self.source,
            self.target,
            self.protection,
            self.width,
            self.kinds,
            *(getattr(self, name) for name in LIMITS),
        )

    @property
    def path_count(self) -> int:
        """How many paths its protection calls for."""
        return 1 if self.protection == "none" else 2

    def on(self, paths: Iterable[Path]) -> "Circuit":
        """Return the same circuit on other paths."""
        return self._replace(paths=tuple(paths))

    def over(self, routes: Iterable[tuple[Sequence[str], int | None]]) -> "Circuit":
        """Return the same circuit on other paths, each given by its fibers and its slot."""
        return self.on(Path.over(fibers, slot, self.width) for fibers, slot in routes)


class PlannedChange(NamedTuple):
    """One step of a plan: a new circuit, or one whose paths are to change."""

    new: Circuit
    old: Circuit | None = None
    for_own_demand: bool = False
    """Whether it is new, and serves a demand of the network that has no id."""
