"""The parts that answers are made of."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from pydantic import ConfigDict

from app.model.base import Id, Model

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Metric = Literal["length", "latency", "cost", "hops"]
RiskKind = Literal["fiber", "srlg", "node"]
RISK_NOUNS: dict[RiskKind, str] = {"fiber": "fibers", "srlg": "SRLGs", "node": "sites"}


class Risk(Model):
    """A single failure: a cut fiber, a cut shared-risk group, or a site that is down."""

    model_config = ConfigDict(frozen=True)

    kind: RiskKind
    """What fails. `node` is a site."""
    id: Id
    """The id of the fiber, SRLG or site."""

    def __str__(self) -> str:
        return f"{ {'fiber': 'fiber', 'srlg': 'SRLG', 'node': 'site'}[self.kind] } {self.id!r}"


class Path(Model):
    """A simple path. On the logical layer its nodes are routers and its links are lightpaths."""

    nodes: list[str]
    """The ids of its sites or routers, from source to target."""
    links: list[str]
    """The ids of its fibers or lightpaths, from source to target."""
    fibers: list[str]
    """The fibers under the links, in the order of travel."""
    length_km: float | None
    """Its length in km. Null where a fiber of the path has none."""
    latency_ms: float | None
    """Its one-way delay in ms. Null where a fiber of the path has none."""
    cost: float | None
    """The sum of its fibers' costs. Null where one has none."""
    hops: int
    """How many links it has."""


class RoutedDemand(NamedTuple):
    """A demand and its paths, whichever problem found them."""

    number: int
    """Its position in the result, from 1."""
    id: str | None
    source: str
    target: str
    status: Status
    reason: str | None
    paths: list[Path]
    routers: Sequence[Sequence[str]] = ()
    """In a design, the routers on each path."""
    counted: Collection[RiskKind] = ()
    """The kinds of risk that the request counted."""
    together: bool = False
    """Its paths were to be diverse from those of the other demands, not from each other."""
