"""Runs the method, names what it finds, and writes the patch."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from typing import Any

from app.graph.budget import Budget
from app.graph.courses import fiber_courses, position_of, unplaced_fibers
from app.graph.kernel import Floats
from app.graph.layers import Layers
from app.model.faults import listing
from app.model.network import Fiber, route_km
from app.model.words import rounded, shortened
from app.paths.reasons import DISK_PREFIX
from app.problems.find_risks.corridor import Corridors
from app.problems.find_risks.disk import maximal_disks
from app.problems.find_risks.models import FindRisksRequest, FindRisksResult, FoundSrlg, SharedStretch

MOST_MEMBERSHIPS = 300_000
"""The most fibers that the SRLGs of one answer have together, so that its patch is within the default limits."""


def solve(request: FindRisksRequest, layers: Layers, budget: Budget) -> FindRisksResult:
    fibers, nodes = layers.network.fibers, layers.network.nodes
    pairs = []
    budget.reserve(budget.remaining_s / 5)
    found: list[tuple[list[int], Floats, float | None, list[int]]]
    if request.radius_km is not None:
        disks, complete = maximal_disks(layers, request.radius_km, budget)
        found = [(disk.fibers, disk.centre, None, disk.sites) for disk in disks]
    else:
        corridors = Corridors(fiber_courses(layers), request.within_m, request.min_km, budget)
        groups, complete = sorted(corridors.groups(), key=lambda group: -round(group.km, 3)), corridors.complete
        found = [(group.fibers, group.middle, round(group.km, 3), []) for group in groups]
        pairs = [
            SharedStretch(fibers=[fibers[a].id, fibers[b].id], shared_km=round(km, 3))
            for (a, b), km in corridors.pairs.items()
        ]
    warnings = list(_warnings(request, layers, complete))
    room = sum(total <= MOST_MEMBERSHIPS for total in accumulate(len(group[0]) for group in found))
    if room < len(found):
        warnings.append(
            f"Only the first {room:,} of {len(found):,} groups fit in one answer. Ask for a smaller distance."
        )
    namer = _Namer(request, layers)
    srlgs = [
        namer.srlg([fibers[i] for i in members], position_of(point), km, [nodes[i].id for i in sites])
        for members, point, km, sites in found[:room]
    ]
    return FindRisksResult(
        algorithm=request.algorithm,
        method=request.method,
        srlgs=srlgs,
        pairs=pairs,
        patch=_patch(layers, srlgs),
        complete=complete and room == len(found),
        warnings=warnings,
    )


class _Namer:
    def __init__(self, request: FindRisksRequest, layers: Layers) -> None:
        self._layers, self._radius_km = layers, request.radius_km
        taken = {*layers.srlgs, *(srlg.id for srlg in layers.network.srlgs or ())}
        prefix = "corridor-" if request.radius_km is None else DISK_PREFIX
        self._new_ids = (id for number in count(1) if (id := f"{prefix}{number}") not in taken)
        self._places = {n.id: [n.lon, n.lat] for n in layers.network.nodes if n.lon is not None and n.lat is not None}

    def srlg(self, fibers: Sequence[Fiber], position: list[float], km: float | None, covers: list[str]) -> FoundSrlg:
        layers, places = self._layers, self._places
        holding = set(fibers[0].srlgs).intersection(*(fiber.srlgs for fiber in fibers))
        listed = min(holding, key=lambda id: (len(layers.srlgs[id]), id), default=None)
        same = listed is not None and len(layers.srlgs[listed]) == len(fibers)
        ends = covers or dict.fromkeys(site for fiber in fibers for site in (fiber.source, fiber.target))
        near = min(ends, key=lambda site: route_km([position, places[site]]) if site in places else math.inf)
        what = f"Disk of {self._radius_km:.12g} km" if km is None else f"Corridor of {rounded(km)} km"
        return FoundSrlg(
            id=listed if listed and same else next(self._new_ids),
            name=f"{what} near {shortened(layers.network.nodes[layers.sites[near]].name or near, 200)}",
            fibers=[fiber.id for fiber in fibers],
            position=position,
            near=near,
            shared_km=km,
            covers=covers,
            listed_in=listed,
        )


def _patch(layers: Layers, srlgs: Sequence[FoundSrlg]) -> dict[str, Any]:
    new = [srlg for srlg in srlgs if srlg.id not in layers.srlgs]
    fibers: dict[str, dict[str, list[str]]] = {}
    for srlg in new:
        for fiber in srlg.fibers:
            if fiber not in fibers:
                fibers[fiber] = {"srlgs": list(layers.fibers[fiber].srlgs)}
            fibers[fiber]["srlgs"].append(srlg.id)
    return {"fibers": fibers, "srlgs": {srlg.id: {"name": srlg.name} for srlg in new}}


def _warnings(request: FindRisksRequest, layers: Layers, complete: bool) -> Iterator[str]:
    if unplaced := unplaced_fibers(layers):
        yield f"The fibers {listing(unplaced)} have no route and no coordinates, so their risks are not known."
    known = set(unplaced)
    if straight := [fiber.id for fiber in layers.network.fibers if not fiber.route and fiber.id not in known]:
        yield f"The fibers {listing(straight)} have no `route`, and are taken to run straight between their sites."
    if request.method == "disk":
        yield (
            "Every site lies under some disk, and a disk over a demand's own end cuts every path: with all these SRLGs "
            "no demand has diverse paths. They serve what-if and availability. To route around disasters, give "
            f"disjoint-paths a min_separation_km of {2 * (request.radius_km or 0):.12g}, twice the radius."
        )
    if not complete:
        yield "The search stopped at its time or size limit. There may be more groups, and larger ones."
