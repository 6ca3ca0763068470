"""Checks a result against the network itself, by names and without the risk graph."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from app.crosslayer.router_check import group_leaders
from app.graph.layers import Layers
from app.model.checks import require
from app.model.routing import Routing
from app.problems.what_if.models import MOST_NAMED_ROUTERS, FailureEffect, ServiceAnswer, WhatIfRequest, WhatIfResult

# A risk as its kind, a colon and its id. Unlike a tuple, a string remembers its hash.
Failure = str


class _Exposure:
    """The failures that each link of each layer goes down with."""

    def __init__(self, layers: Layers, kinds: Collection[str]) -> None:
        fibers, lightpaths = layers.network.fibers, layers.routing.lightpaths if layers.routing else []
        self.fibers: dict[str, set[Failure]] = {}
        for fiber in fibers:
            named = {"fiber": [fiber.id], "srlg": fiber.srlgs, "node": [fiber.source, fiber.target]}
            self.fibers[fiber.id] = {f"{kind}:{id}" for kind in kinds for id in named[kind]}
        self.lightpaths = {link.id: set[Failure]().union(*(self.fibers[f] for f in link.route)) for link in lightpaths}
        self._ends = {
            "fiber": {link.id: (link.source, link.target) for link in fibers},
            "logical": {link.id: (link.source, link.target) for link in lightpaths},
        }

    def of_paths(self, answer: ServiceAnswer, paths: Sequence[Sequence[str]]) -> list[set[Failure]]:
        """Return each path's failures, and insist that the first path has the ends that the answer tells."""
        links, ends = self.fibers if answer.layer == "fiber" else self.lightpaths, self._ends[answer.layer]
        require(paths[0][0] in links, f"service {answer.id!r} is not on the {answer.layer} layer")
        loose = set[str]()
        for link in paths[0]:
            loose.symmetric_difference_update(ends[link])
        require(loose == {answer.source, answer.target}, f"service {answer.id!r} has other ends")
        return [set[Failure]().union(*map(links.__getitem__, path)) for path in paths]


Exposed = Iterator[tuple[ServiceAnswer, list[set[Failure]]]]


def check(request: WhatIfRequest, layers: Layers, result: WhatIfResult) -> None:
    """Raise `WrongAnswerError` unless every fate, risk, count and group is true, and none is missing."""
    asked = [service for service in request.services or () if service.paths]
    without = [service.id for service in request.services or () if not service.paths]
    require(result.without_paths == without, "`without_paths` is untrue")
    if len(result.services) < len(asked):
        require(not result.complete and not result.failures, "services are missing")
        asked = asked[: len(result.services)]
    require([s.id for s in asked] == [a.id for a in result.services], "the answers are not for the services")
    pairs = list(zip(asked, result.services, strict=True))
    require(all(s.layer in (None, a.layer) for s, a in pairs), "a service was read on the wrong layer")
    exposure = _Exposure(layers, request.kinds)
    exposed = ((answer, exposure.of_paths(answer, service.paths)) for service, answer in pairs)
    if request.failures is None:
        _check_sweep(request, layers, result, exposure, exposed)
    else:
        _check_scenario({f"{risk.kind}:{risk.id}" for risk in request.failures}, layers, result, exposure, exposed)


def _check_scenario(
    failed: set[Failure], layers: Layers, result: WhatIfResult, exposure: _Exposure, exposed: Exposed
) -> None:
    summary = {"unaffected": 0, "switched": 0, "down": 0}
    for answer, paths in exposed:
        works = [failed.isdisjoint(path) for path in paths]
        fate = "unaffected" if works[0] else "switched" if any(works) else "down"
        carrier = works.index(True) if any(works) else None
        require((answer.fate, answer.path) == (fate, carrier), f"the fate of service {answer.id!r} is untrue")
        summary[fate] += 1
    require(result.summary == summary, "the summary is untrue")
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
    request: WhatIfRequest, layers: Layers, result: WhatIfResult, exposure: _Exposure, exposed: Exposed
) -> None:
    down, switched, ending, at_risk = Counter[Failure](), Counter[Failure](), Counter[Failure](), 0
    for answer, paths in exposed:
        fatal = set.intersection(*paths)
        ends = fatal & {f"node:{answer.source}", f"node:{answer.target}"}
        told = [f"{risk.kind}:{risk.id}" for risk in answer.fatal_risks or ()]
        true = fatal - ends
        require(len(told) == len(true) and set(told) == true, f"the fatal risks of {answer.id!r} are untrue")
        down.update(fatal)
        switched.update(paths[0] - fatal)
        ending.update(ends)
        at_risk += bool(true)
    require(result.summary == {"protected": len(result.services) - at_risk, "at_risk": at_risk}, "untrue summary")
    effects = result.failures or []
    listed = [f"{effect.risk.kind}:{effect.risk.id}" for effect in effects]
    known: dict[str, Collection[str]] = {"fiber": layers.fibers, "srlg": layers.srlgs, "node": layers.sites}
    lost: dict[Failure, list[str]] = {f"{kind}:{id}": [] for kind in request.kinds for id in known[kind]}
    require(len(lost.keys() & listed) == len(listed), "a failure is repeated, or was not asked for")
    require(len(listed) == len(lost) or not result.complete, "failures are missing")
    for lightpath, risks in exposure.lightpaths.items():
        for risk in risks:
            lost[risk].append(lightpath)
    for risk, e in zip(listed, effects, strict=True):
        counts = e.services_down, e.services_switched, e.services_ending_here, e.lightpaths_lost
        require(counts == (down[risk], switched[risk], ending[risk], len(lost[risk])), f"untrue counts for {e.risk}")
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
