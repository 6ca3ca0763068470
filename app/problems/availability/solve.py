"""Answers an availability request, service by service."""

import math
from collections import Counter

from app.circuits.failures import BROKEN
from app.circuits.risks import ALL_KINDS
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.network import FailureRates
from app.problems.availability.contention import Rivals
from app.problems.availability.figures import assumptions, risk_figures
from app.problems.availability.models import (
    MINUTES_PER_YEAR,
    MOST_NAMED_RISKS,
    AvailabilityRequest,
    AvailabilityResult,
    RankedRisk,
    RiskCost,
    ServiceAvailability,
)
from app.problems.availability.outage import Chances, Outage, outage
from app.problems.given_services.reader import Placed, ServiceReader, broken_warnings
from app.problems.given_services.together import Together

# A cost below this part of a service's downtime is rounding noise.
_NOISE = 1e-12
_VERDICTS = {True: "met", False: "missed", None: "undecided"}


def solve(request: AvailabilityRequest, layers: Layers, budget: Budget) -> AvailabilityResult:
    """At the time limit, return the services judged so far."""
    reader, services = ServiceReader(layers, ALL_KINDS), request.with_paths
    figures = risk_figures(layers, request.default_srlg_failure_probability)
    chances = Chances([figure.share if figure else 0.0 for figure in figures])
    together = Together(reader, services, budget)
    sharing = together.sharing
    rivals = Rivals(sharing.sizes, chances)
    answers: list[ServiceAvailability] = []
    weights, used = [0.0] * len(chances.shares), set[int]()
    for position, service in enumerate(map(together.place, range(len(services)))):
        if budget.expired:
            break
        paths, denial = service.risks(), 0.0
        used.update(*paths)
        if claim := sharing.claims.get(position):
            if rivals.never_fits(claim):
                del paths[1]
            else:
                denial = rivals.denial(claim)
                rivals.enter(claim)
        found = outage(paths, chances)
        for risks, weight in found.weights:
            for risk in risks:
                weights[risk] += weight
        answers.append(_answer(request, service, found, denial, chances))
        budget.report(len(answers) / len(services))
    ranked = [
        RankedRisk(
            risk=reader.top.risk(risk),
            downtime_minutes_per_year=chances.cost(risk, weights[risk]) * MINUTES_PER_YEAR,
            failure_probability=figure.share,
            basis=figure.basis,
        )
        for risk, figure in enumerate(figures)
        if figure
    ]
    verdicts = Counter("no_target" if a.target_availability is None else _VERDICTS[a.meets_target] for a in answers)
    return AvailabilityResult(
        algorithm="auto",
        complete=len(answers) == len(services),
        summary={key: verdicts[key] for key in (*_VERDICTS.values(), "no_target")},
        services=answers,
        without_paths=request.without_paths,
        risks=sorted(ranked, key=lambda risk: -risk.downtime_minutes_per_year),
        failure_rates=layers.network.failure_rates or FailureRates(),
        warnings=[*broken_warnings(answers), *reader.slot_warnings(services), *assumptions(reader.top, figures, used)],
    )


def _answer(
    request: AvailabilityRequest, service: Placed, found: Outage, denial: float, chances: Chances
) -> ServiceAvailability:
    low, high, odds = found.share, min(1.0, found.share + denial), chances.odds
    costs = sorted(
        (-odds[risk] * weight, risk)
        for risks, weight in found.weights
        for risk in sorted(risks, key=odds.__getitem__)[-MOST_NAMED_RISKS:]
        if risk != BROKEN
    )
    target = service.given.target_availability
    target = request.target_availability if target is None else target
    meets = None
    if target is not None:
        meets = False if service.broken or not _meets(low, target) else _meets(high, target) or None
    return ServiceAvailability(
        **service.described(),
        unavailability=high,
        availability=1 - high,
        nines=abs(math.log10(high)) if high else None,
        downtime_minutes_per_year=high * MINUTES_PER_YEAR,
        exact=low == high,
        low=low,
        high=high,
        target_availability=target,
        meets_target=meets,
        risks=[
            RiskCost(risk=service.graph.risk(risk), downtime_minutes_per_year=-cost * MINUTES_PER_YEAR)
            for cost, risk in costs[:MOST_NAMED_RISKS]
            if -cost > _NOISE * low
        ],
    )


def _meets(share: float, target: float) -> bool:
    """A share of 0.0001 meets 0.9999, however the two were rounded. Only a share of 0 meets 1."""
    return share <= (1 - target) * (1 + _NOISE) + (math.ulp(0.5) if target < 1 else 0)
