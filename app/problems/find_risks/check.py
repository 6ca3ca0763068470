"""Checks a result against the network's own positions."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import and_
from typing import TypeVar

import numpy as np

from app.graph.layers import Layers
from app.model.checks import require
from app.paths.ground_check import PRECISION_KM, Ground, Trace, km_between, km_to_line, places
from app.problems.find_risks.models import FindRisksRequest, FindRisksResult

T = TypeVar("T")
# Distances are measured again for about so many fibers of groups, spread over the answer.
_MOST_MEASURED = 1500
_PAIRS_MEASURED, _SAMPLES = 4, 32


def check(request: FindRisksRequest, layers: Layers, result: FindRisksResult) -> None:
    """Raise `WrongAnswerError` unless the groups are where they are said to be, and the patch adds just them."""
    ground = Ground.of(layers)
    require(len({srlg.id for srlg in result.srlgs}) == len(result.srlgs), "two groups have one id")
    _check_patch(layers, result)
    reach_km = request.radius_km or request.within_m / 1000 * 1.01 + 1e-4
    centres = dict(zip((s.id for s in result.srlgs), places([s.position for s in result.srlgs]), strict=True))
    memberships = [(srlg, fiber) for srlg in result.srlgs for fiber in srlg.fibers]
    for srlg, fiber in _spread(memberships, _MOST_MEASURED):
        apart = km_to_line(centres[srlg.id], ground[fiber])
        require(apart <= reach_km * (1 + 1e-6) + PRECISION_KM, f"{fiber!r} does not pass {srlg.id!r}")
    if request.radius_km is None:
        _check_corridors(request, ground, result)
    else:
        _check_disks(request.radius_km, layers, ground, result)


def _spread(items: Sequence[T], most: int) -> Sequence[T]:
    return items[:: 1 + len(items) // (most + 1)]


def _check_patch(layers: Layers, result: FindRisksResult) -> None:
    members = defaultdict(set, {id: set(fibers) for id, fibers in layers.srlgs.items()})
    for fiber, change in result.patch["fibers"].items():
        require(set(change["srlgs"]) >= set(layers.fibers[fiber].srlgs), "the patch takes a fiber out of an SRLG")
        for id in change["srlgs"]:
            members[id].add(fiber)
    found = {srlg.id: set(srlg.fibers) for srlg in result.srlgs}
    require(members == {id: set(fibers) for id, fibers in layers.srlgs.items()} | found, "the patch has other groups")


def _check_corridors(request: FindRisksRequest, ground: Ground, result: FindRisksResult) -> None:
    pairs = {frozenset(pair.fibers) for pair in result.pairs}
    grouped = {frozenset(two) for srlg in result.srlgs for two in combinations(srlg.fibers, 2)}
    require(grouped <= pairs, "two fibers of a group do not run together")
    require(grouped == pairs or not result.complete, "two fibers that run together are in no group")
    require(all((s.shared_km or 0) >= request.min_km * (1 - 1e-8) - 1e-3 for s in result.srlgs), "a corridor is short")
    for pair in _spread(result.pairs, _PAIRS_MEASURED):
        a, b = Trace.through(ground[pair.fibers[0]]), ground[pair.fibers[1]]
        piece = a.km[-1] / _SAMPLES
        apart = [km_to_line(point, b) for point in a.at((np.arange(_SAMPLES) + 0.5) * piece)]
        most = piece * sum(km <= request.within_m / 1000 * 1.01 + 1e-4 + piece / 2 for km in apart)
        require(pair.shared_km <= most * (1 + 1e-6) + 1e-3, "two fibers run together for less than is said")


def _check_disks(radius_km: float, layers: Layers, ground: Ground, result: FindRisksResult) -> None:
    holders: dict[str, int] = defaultdict(int)
    for number, srlg in enumerate(result.srlgs):
        for fiber in srlg.fibers:
            holders[fiber] |= 1 << number
        if srlg.covers:
            apart = km_between(np.stack([ground.sites[site] for site in srlg.covers]), places([srlg.position]))
            require(apart.max() <= radius_km * (1 + 1e-6) + PRECISION_KM, f"{srlg.id!r} covers a site out of reach")

    def groups_with(fibers: Sequence[str]) -> int:
        return reduce(and_, map(holders.__getitem__, fibers)).bit_count()

    require(all(groups_with(srlg.fibers) == 1 for srlg in result.srlgs), "a group is within another")
    at_site = defaultdict(list)
    for own in layers.network.fibers if result.complete else ():
        ends = [site for site in (own.source, own.target) if site in ground.sites]
        for site in ends if own.route or len(ends) == 2 else ():
            at_site[site].append(own.id)
    require(all(map(groups_with, at_site.values())), "no disk takes all the fibers of some site")
