"""Checks a result against the network itself, by names and without the risk graph."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from app.circuits.check import Failure
from app.graph.layers import Layers
from app.model.checks import require
from app.model.network import FailureRates
from app.problems.availability.models import (
    MINUTES_PER_YEAR,
    MOST_NAMED_RISKS,
    AvailabilityRequest,
    AvailabilityResult,
    ServiceAvailability,
)
from app.problems.given_services.checker import ALWAYS, Contention, Exposure, Sharer, answered

_TOLERANCE = 1e-9
# The paths that some failures leave up, as bits, and the chances that any of those failures is there and that none is.
Group = tuple[int, float, float]


def _near(a: float, b: float, scale: float = 0.0) -> bool:
    return abs(a - b) <= _TOLERANCE * max(b, scale) + 1e-80


def _figures(request: AvailabilityRequest, layers: Layers) -> dict[Failure, tuple[float, str]]:
    network, figures = layers.network, dict[Failure, tuple[float, str]]()
    rates = network.failure_rates or FailureRates()
    for fiber in network.fibers:
        if fiber.length_km is not None:
            repair = rates.repair_hours if fiber.repair_hours is None else fiber.repair_hours
            hours = repair * fiber.length_km * rates.cuts_per_1000_km_year / 1000
            figures[f"fiber:{fiber.id}"] = hours / (hours + 8760), "length"
        if fiber.failure_probability is not None:
            figures[f"fiber:{fiber.id}"] = fiber.failure_probability, "given"
    for srlg, fibers in layers.srlgs.items():
        if request.default_srlg_failure_probability is not None:
            figures[f"srlg:{srlg}"] = request.default_srlg_failure_probability, "request"
        elif known := [figures[f"fiber:{id}"][0] for id in fibers if f"fiber:{id}" in figures]:
            figures[f"srlg:{srlg}"] = min(known), "fibers"
    for group in network.srlgs or ():
        if group.failure_probability is not None and group.id in layers.srlgs:
            figures[f"srlg:{group.id}"] = group.failure_probability, "given"
    for node in network.nodes:
        basis = "never-fails" if node.failure_probability is None else "given"
        figures[f"node:{node.id}"] = node.failure_probability or 0.0, basis
    return figures


class _Shares:
    """Each failure's share of time, and what follows for several."""

    def __init__(self, shares: dict[Failure, float]) -> None:
        self.of = shares
        self.possible = {failure for failure, p in shares.items() if p}
        self._certain = {failure for failure, p in shares.items() if p == 1}
        self._log_up = {failure: math.log1p(-p) if p < 1 else -math.inf for failure, p in shares.items()}
        self._odds = {failure: p / (1 - p) for failure, p in shares.items() if p < 1}

    def any_and_none(self, failures: Iterable[Failure]) -> tuple[float, float]:
        log_up = sum(map(self._log_up.__getitem__, failures))
        return -math.expm1(log_up), math.exp(log_up)

    def alone(self, failures: set[Failure], none: float, factor: float) -> dict[Failure, float]:
        """Return the chance of each being the only one there, times a factor. `none` is that of none being there."""
        if certain := self._certain & failures:
            return {one: factor * self.any_and_none(failures - {one})[1] for one in certain}
        factor, odds = factor * none, self._odds
        return {one: factor * odds[one] for one in failures}


def _through(chances: dict[int, float], groups: Sequence[Group]) -> dict[int, float]:
    """Return the chance of each set of paths being up, after some more groups of failures."""
    for spared, down, up in groups:
        after: dict[int, float] = {}
        for left, chance in chances.items():
            after[left] = after.get(left, 0.0) + chance * up
            after[left & spared] = after.get(left & spared, 0.0) + chance * down
        chances = after
    return chances


def _without_each(chances: dict[int, float], groups: Sequence[Group]) -> Iterator[dict[int, float]]:
    """Yield, for each group, what all the others leave."""
    if len(groups) == 1:
        yield chances
    elif groups:
        first, second = groups[: len(groups) // 2], groups[len(groups) // 2 :]
        yield from _without_each(_through(chances, second), first)
        yield from _without_each(_through(chances, first), second)


def _downtime(paths: Sequence[set[Failure]], shares: _Shares) -> tuple[float, dict[Failure, float]]:
    """Return the share of time that all paths are down, and the minutes a year that each failure alone decides it."""
    every = (1 << len(paths)) - 1
    members = [(every, set.union(*paths) & shares.possible)]
    for i, path in enumerate(paths):
        members = [
            part for bits, some in members for part in ((bits, some - path), (bits ^ 1 << i, some & path)) if part[1]
        ]
    groups = [(spared, *shares.any_and_none(failures)) for spared, failures in members]
    share, costs = 0.0, dict[Failure, float]()
    for (spared, down, up), (_, failures), rest in zip(
        groups, members, _without_each({every: 1.0}, groups), strict=True
    ):
        decisive = sum([chance for left, chance in rest.items() if left and not left & spared])
        share = rest.get(0, 0.0) + down * decisive
        costs |= shares.alone(failures, up, decisive * MINUTES_PER_YEAR)
    costs.pop(ALWAYS, None)
    return share, costs


class _Queue:
    """The services that came earlier to each slot and spare amount."""

    def __init__(self, supply: dict[str, int], shares: _Shares) -> None:
        self._supply, self._shares = supply, shares
        self._asked = Counter[str]()
        self._woken: dict[str, Counter[Failure]] = defaultdict(Counter)
        self._waking: dict[str, set[Failure]] = defaultdict(set)

    def may_wait(self, one: Sharer) -> float:
        """Return the chance of the states in which the earlier services may leave one too little, and enter it."""
        shares, own = self._shares, one.working - one.protection
        rooms = ((need, self._supply[need] - one.amount) for need in one.needs)
        tight = [(need, room) for need, room in rooms if self._asked[need] > room]
        rivals = set[Failure]().union(*(self._waking[need] for need, _ in tight))
        enough = own & rivals
        for need, room in tight:
            woken = self._woken[need]
            enough -= {f for f in enough & self._waking[need] if woken[f] > room}
        outside = shares.any_and_none(rivals.difference(one.working, one.protection))[0]
        # By the first failure that is there, from the last to the first: one that is safe alone needs a second.
        chance, second = shares.any_and_none(own - rivals)[0] * outside, outside
        for p in map(shares.of.__getitem__, enough):
            chance, second = p * second + (1 - p) * chance, p + (1 - p) * second
        unsafe, safe = shares.any_and_none((own & rivals) - enough)
        for need in one.needs:
            self._asked[need] += one.amount
            self._waking[need] |= one.working
            self._woken[need].update(one.working if one.amount == 1 else dict.fromkeys(one.working, one.amount))
        return shares.any_and_none(one.protection)[1] * (unsafe + safe * chance)


def check(request: AvailabilityRequest, layers: Layers, result: AvailabilityResult) -> None:
    """Raise `WrongAnswerError` unless every figure, bound, verdict and ranking is true."""
    asked = answered(request, result.services, result.without_paths, result.complete)
    figures, exposure = _figures(request, layers), Exposure(layers, ("fiber", "srlg", "node"), request.with_paths)
    shares = _Shares({failure: share for failure, (share, _) in figures.items()} | {ALWAYS: 1.0})
    contention = Contention(exposure, request.with_paths)
    sharers, queue = {one.id: one for one in contention.sharers}, _Queue(contention.supply, shares)
    totals, verdicts = dict.fromkeys(figures, 0.0), Counter[str]()
    for service, answer in zip(asked, result.services, strict=True):
        paths, waiting = exposure.of_paths(service, answer), 0.0
        if one := sharers.get(service.id):
            if one.amount <= min(map(contention.supply.__getitem__, one.needs)):
                waiting = queue.may_wait(one)
            else:
                paths = paths[:1]
        low, costs = _downtime(paths, shares)
        require(_near(answer.low, low) and _near(answer.high, low + waiting), f"the bounds of {answer.id!r} are untrue")
        target = request.target_availability if service.target_availability is None else service.target_availability
        verdicts[_verdict(answer, target)] += 1
        _check_derived(answer, costs)
        for failure, cost in costs.items():
            totals[failure] += cost
    require(Counter(result.summary) == verdicts, "the summary is untrue")
    listed = {f"{ranked.risk.kind}:{ranked.risk.id}": ranked for ranked in result.risks}
    require(listed.keys() == figures.keys() and len(listed) == len(result.risks), "risks are missing or repeated")
    noise = 1e-3 * MINUTES_PER_YEAR * sum(answer.low for answer in result.services)
    for failure, ranked in listed.items():
        share, basis = figures[failure]
        require(_near(ranked.failure_probability, share) and ranked.basis == basis, f"untrue figure for {ranked.risk}")
        require(_near(ranked.downtime_minutes_per_year, totals[failure], noise), f"untrue downtime for {ranked.risk}")
    minutes = [ranked.downtime_minutes_per_year for ranked in result.risks]
    require(minutes == sorted(minutes, reverse=True), "the risks are not costliest first")
    require(result.failure_rates == (layers.network.failure_rates or FailureRates()), "`failure_rates` is untrue")


def _verdict(answer: ServiceAvailability, target: float | None) -> str:
    """Insist that the verdict follows from the bounds, and return its key in the summary."""
    require(answer.target_availability == target, f"the target of {answer.id!r} is untrue")
    if target is None:
        require(answer.meets_target is None, f"service {answer.id!r} has no target to meet")
        return "no_target"
    if answer.broken_paths:
        require(answer.meets_target is False, f"service {answer.id!r} is broken, and so misses its target")
        return "missed"
    least, most = 1 - target, (1 - target) * (1 + _TOLERANCE) + 2e-16
    key, true = {
        True: ("met", answer.high <= most),
        False: ("missed", answer.low > least),
        None: ("undecided", answer.low <= most and answer.high > least and not answer.exact),
    }[answer.meets_target]
    require(true, f"`meets_target` of {answer.id!r} is untrue")
    return key


def _check_derived(answer: ServiceAvailability, costs: dict[Failure, float]) -> None:
    """Insist on the figures that follow from the bounds, and on the costliest risks."""
    high, minutes = answer.high, answer.low * MINUTES_PER_YEAR
    told = answer.unavailability, answer.availability, answer.downtime_minutes_per_year, answer.exact
    require(told == (high, 1 - high, high * MINUTES_PER_YEAR, answer.low == high), f"untrue figures for {answer.id!r}")
    require(_near(0.0 if answer.nines is None else 10**-answer.nines, high), f"untrue nines for {answer.id!r}")
    named = {f"{cost.risk.kind}:{cost.risk.id}": cost.downtime_minutes_per_year for cost in answer.risks}
    highest = sorted(costs.values(), reverse=True)[:MOST_NAMED_RISKS]
    true = len(named) == len(answer.risks) <= MOST_NAMED_RISKS and all(
        _near(cost, costs.get(failure, 0.0), minutes) for failure, cost in named.items()
    )
    ranks = zip(chain(named.values(), [0.0] * MOST_NAMED_RISKS), highest, strict=False)
    require(true and all(_near(a, b, minutes) for a, b in ranks), f"the costliest risks of {answer.id!r} are untrue")
