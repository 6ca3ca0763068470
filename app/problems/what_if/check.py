"""Checks a result against the network itself, by names and without the risk graph."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.circuits.check import Failure
from app.crosslayer.router_check import group_leaders
from app.graph.layers import Layers
from app.model.checks import require
from app.model.routing import Routing
from app.problems.given_services.checker import ALWAYS, Contention, Exposure, answered
from app.problems.what_if.models import MOST_NAMED_ROUTERS, FailureEffect, ServiceAnswer, WhatIfRequest, WhatIfResult


class _Judged(NamedTuple):
    """A service's answer, the failures of its paths and of its own ends, and the kinds that it is to survive."""

    answer: ServiceAnswer
    paths: list[set[Failure]]
    ends: set[Failure]
    kinds: tuple[str, ...]

    def holds(self, fatal: set[Failure]) -> bool:
        """Tell whether none of the failures that would take it down counts."""
        return not any(failure.startswith(self.kinds) for failure in fatal - self.ends)


class _State:
    """Some failures, and what they do to shared protection."""

    def __init__(self, contention: Contention, failed: set[Failure]) -> None:
        self.failed = failed | {ALWAYS}
        self._denied, self._denying = contention.denied(self.failed), contention.denying(self.failed)

    def left(self, one: _Judged) -> list[set[Failure]]:
        return [] if one.answer.id in self._denied else [path for path in one.paths if self.failed.isdisjoint(path)]

    def fatal(self, one: _Judged, left: list[set[Failure]]) -> set[Failure]:
        return set.intersection(*left) | self._denying.get(one.answer.id, set())

    def protects(self, one: _Judged) -> bool:
        left = self.left(one)
        return bool(left) and one.holds(self.fatal(one, left))


def check(request: WhatIfRequest, layers: Layers, result: WhatIfResult) -> None:
    """Raise `WrongAnswerError` unless every fate, risk, count and group is true, and none is missing."""
    asked = answered(request, result.services, result.without_paths, result.complete or bool(result.failures))
    exposure = Exposure(layers, request.kinds, request.with_paths)
    contention = Contention(exposure, request.with_paths if asked else [])
    judged = (
        _Judged(
            answer,
            exposure.of_paths(service, answer),
            {f"node:{answer.source}", f"node:{answer.target}"},
            ("fiber", *(request.survive if service.survive is None else service.survive)),
        )
        for service, answer in zip(asked, result.services, strict=True)
    )
    before = _State(contention, set())
    if request.failures is None:
        _check_sweep(("fiber", *request.survive), result, exposure, judged, before)
    else:
        now = _State(contention, {f"{risk.kind}:{risk.id}" for risk in request.failures})
        _check_fates(judged, before, now)
        _check_losses(now.failed, layers, result, exposure)
    _check_sums(result, request.failures is None)


def _check_sums(result: WhatIfResult, swept: bool) -> None:
    keys = ("protected", "at_risk") if swept else ("unaffected", "switched", "down")
    tallies: dict[str | None, Counter[str | None]] = defaultdict(Counter)
    for answer in result.services:
        tally = tallies[answer.customer]
        tally[keys[bool(answer.fatal_risks) or answer.fate == "down"] if swept else answer.fate] += 1
        tally["exposed"] += bool(answer.exposed)

    def sums(tally: Counter[str | None]) -> tuple[dict[str, int], int | None]:
        return {key: tally[key] for key in keys}, None if swept else tally["exposed"]

    require((result.summary, result.exposed) == sums(sum(tallies.values(), Counter())), "the summary is untrue")
    true = {name: sums(tally) for name, tally in tallies.items()} if tallies.keys() - {None} else {}
    told = {one.customer: (one.summary, one.exposed) for one in result.customers}
    counted = all(one.services == sum(one.summary.values()) for one in result.customers)
    require(counted and told == true and len(told) == len(result.customers), "the sums by customer are untrue")


def _check_fates(judged: Iterator[_Judged], before: _State, now: _State) -> None:
    for one in judged:
        answer, left = one.answer, now.left(one)
        carrier = one.paths.index(left[0]) if left else None
        fate = "unaffected" if carrier == 0 else "switched" if left else "down"
        require((answer.fate, answer.path) == (fate, carrier), f"the fate of service {answer.id!r} is untrue")
        exposed = bool(left) and before.protects(one) and not now.protects(one)
        require(answer.exposed == exposed, f"`exposed` of service {answer.id!r} is untrue")


def _check_losses(failed: set[Failure], layers: Layers, result: WhatIfResult, exposure: Exposure) -> None:
    for told, links in ((result.fibers_lost, exposure.fibers), (result.lightpaths_lost, exposure.lightpaths)):
        require(told == [link for link, risks in links.items() if risks & failed], "the lost links are untrue")
    lost: list[str] = []
    groups: dict[int, list[str]] = {}
    if layers.routing:
        (leaders,) = group_leaders(layers.routing, [result.lightpaths_lost or []])
        for router, leader in zip(layers.routing.routers, leaders.tolist(), strict=True):
            (lost if f"node:{router}" in failed else groups.setdefault(leader, [])).append(router)
    require(result.routers_lost == lost, "`routers_lost` is untrue")
    require(result.router_groups == sorted(groups.values(), key=lambda group: -len(group)), "the groups are untrue")


def _check_sweep(
    kinds: tuple[str, ...], result: WhatIfResult, exposure: Exposure, judged: Iterator[_Judged], state: _State
) -> None:
    layers = exposure.layers
    down, switched, ending, exposed = (Counter[Failure]() for _ in range(4))
    customers: dict[Failure, set[str | None]] = defaultdict(set)
    for one in judged:
        answer, left = one.answer, state.left(one)
        fatal = state.fatal(one, left) if left else set()
        told = [f"{risk.kind}:{risk.id}" for risk in answer.fatal_risks or ()]
        true = {failure for failure in fatal - one.ends if failure.startswith(kinds)}
        require(len(told) == len(true) and set(told) == true, f"the fatal risks of {answer.id!r} are untrue")
        require(answer.fate == (None if left else "down"), f"the fate of service {answer.id!r} is untrue")
        if not left:
            continue
        down.update(fatal)
        switched.update(left[0] - fatal)
        ending.update(fatal & one.ends)
        for failure in fatal if answer.customer is not None else ():
            customers[failure].add(answer.customer)
        if one.holds(fatal):
            hits = set.union(*left) - fatal
            if len(left) > 2:
                hits = {hit for hit in hits if not one.holds(set.intersection(*(p for p in left if hit not in p)))}
            exposed.update(hits)
    effects = result.failures or []
    listed = [f"{effect.risk.kind}:{effect.risk.id}" for effect in effects]
    known: dict[str, Collection[str]] = {"fiber": layers.fibers, "srlg": layers.srlgs, "node": layers.sites}
    lost: dict[Failure, list[str]] = {f"{kind}:{id}": [] for kind in kinds for id in known[kind]}
    require(len(lost.keys() & listed) == len(listed), "a failure is repeated, or was not asked for")
    require(len(listed) == len(lost) or not result.complete, "failures are missing")
    for lightpath, risks in exposure.lightpaths.items():
        for risk in lost.keys() & risks:
            lost[risk].append(lightpath)
    for risk, e in zip(listed, effects, strict=True):
        counts = e.services_down, e.services_switched, e.services_ending_here, e.lightpaths_lost
        require(counts == (down[risk], switched[risk], ending[risk], len(lost[risk])), f"untrue counts for {e.risk}")
        more = exposed[risk], len(customers[risk])
        require((e.services_exposed, e.customers_down) == more, f"untrue counts for {e.risk}")
    harm = [(e.services_down, e.routers_cut_off, e.services_switched, e.lightpaths_lost) for e in effects]
    require(harm == sorted(harm, reverse=True), "the failures are not worst first")
    if layers.routing:
        _check_splits(layers.routing, effects, [lost[risk] for risk in listed])
    else:
        require(not any(e.splits_routers or e.router_group_count or e.routers_cut_off for e in effects), "no routers")


def _check_splits(routing: Routing, effects: Sequence[FailureEffect], losses: Sequence[Collection[str]]) -> None:
    routers = routing.routers
    position = {router: i for i, router in enumerate(routers)}
    floods = group_leaders(routing, [(), *losses])
    before = len(set(next(floods).tolist()))
    for effect, leaders in zip(effects, floods, strict=True):
        sizes = np.bincount(leaders, minlength=len(routers))
        if effect.risk.kind == "node" and effect.risk.id in position:
            sizes[position[effect.risk.id]] = 0  # With all its lightpaths lost, it led a group of one.
        outside = np.flatnonzero((leaders != sizes.argmax()) & (sizes[leaders] > 0))
        count = int(np.count_nonzero(sizes))
        true = count > before, count, len(outside), [routers[i] for i in outside[:MOST_NAMED_ROUTERS]]
        told = effect.splits_routers, effect.router_group_count, effect.routers_cut_off, effect.first_cut_off
        require(told == true, f"{effect.risk} splits the routers in another way")
