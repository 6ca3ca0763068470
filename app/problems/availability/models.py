"""The request and result of availability."""

from typing import Literal

from app.model.base import Model, Probability
from app.model.network import FailureRates
from app.model.paths import Risk
from app.model.solving import Result
from app.problems.given_services.models import JudgedService, ServicesRequest

MINUTES_PER_YEAR = 8760 * 60
MOST_PATHS = 12
MOST_NAMED_RISKS = 3

Basis = Literal["given", "length", "request", "fibers", "never-fails"]


class AvailabilityRequest(ServicesRequest):
    """Find the share of time that each service is down. A service may have up to 12 paths."""

    default_srlg_failure_probability: Probability | None = None
    """The share of time down of each SRLG that has no `failure_probability`. By default the least of its fibers'."""
    target_availability: Probability | None = None
    """For the services that have no target of their own."""
    algorithm: Literal["auto"] = "auto"
    """There is one. It counts any number of failures at a time."""


class RiskCost(Model):
    """The downtime that a risk causes."""

    risk: Risk
    """A fiber, an SRLG or a site."""
    downtime_minutes_per_year: float
    """The minutes a year that would be saved if it never failed. An outage by two risks counts for both, so these do
    not add up to the whole. Waiting for shared protection is not counted."""


class RankedRisk(RiskCost):
    """A risk, the figure that was taken for it, and the downtime that it causes, summed over the services."""

    failure_probability: float
    """Its share of time down."""
    basis: Basis
    """Where that figure is from. `given`: the network has it. All others are assumed. `length`: a fiber's length and
    `failure_rates`; `request`: `default_srlg_failure_probability`; `fibers`: the least of an SRLG's fibers' figures;
    `never-fails`: a site without a figure."""


class ServiceAvailability(JudgedService):
    """How much of the time one service is down."""

    unavailability: float
    """The share of time that it is down. Where that is not `exact`, this is `high`, the safe side."""
    availability: float
    """1 − `unavailability`."""
    nines: float | None
    """−log10 of `unavailability`: 5 for 99.999%. Null if it is never down."""
    downtime_minutes_per_year: float
    """`unavailability` in a year of 8,760 hours."""
    exact: bool
    """Whether `low` and `high` are equal. Only shared protection can part them."""
    low: float
    """A proven lower bound on the share of time down: that with its protection path to itself."""
    high: float
    """A proven upper bound: it also counts the time in which earlier services may have taken its shared protection."""
    target_availability: float | None
    """Its own target, or else the request's."""
    meets_target: bool | None
    """Null without a target, or where the target lies between the bounds. A service with a broken path misses it."""
    risks: list[RiskCost]
    """Up to three risks that cost it the most, the costliest first."""


class AvailabilityResult(Result):
    """The availability of services, and what costs them the most."""

    complete: bool
    """False if the time limit left the last services out. `summary` and `risks` are then of those that are listed."""
    summary: dict[str, int]
    """How many services have their target `met`, `missed` or left `undecided` by the bounds, or have `no_target`."""
    services: list[ServiceAvailability]
    """In request order."""
    without_paths: list[str]
    """The services, or the job's demands, that have no path to judge. They are in no other list or count."""
    risks: list[RankedRisk]
    """Every risk that has a figure, the costliest first."""
    failure_rates: FailureRates
    """The rates for the fibers without a `failure_probability`: the network's, or else the defaults."""
    warnings: list[str]
    """The figures that the services' paths rest on and that were assumed, and any broken paths."""
