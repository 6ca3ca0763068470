"""Lays one demand's sections apart from each other, by negotiation (as PathFinder routes chips).

Sections may clash at first. A site or SRLG that they share grows dearer each round, until all but one give way.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.cutting_risks import block_risk
from app.graph.kernel import Floats, Ints, Words, inline_kernel, kernel
from app.graph.shortest import Scratch, new_scratch, shortest_path, trace
from app.problems.design.task import Routes, Sections


class Laid(NamedTuple):
    """Section q lies on `fibers[q, :hops[q]]`; without hops it is not laid."""

    fibers: Ints
    hops: Ints

    def routes(self) -> Routes:
        return [row[:hops].tolist() for row, hops in zip(self.fibers, self.hops.tolist(), strict=True)]


class Desk(NamedTuple):
    """The work arrays. The caller sets `price` and `blocked`."""

    price: Floats
    blocked: Ints
    weight: Floats
    held: Ints  # For each side and risk: the fibers of the demand's laid sections that have it.
    history: Floats
    no_estimate: Floats
    scratch: Scratch
    dice: Words


def new_laid(sections: Sections, routes: Routes) -> Laid:
    laid = Laid(
        np.empty((len(sections.ends), sections.arcs.begin.shape[1]), np.int32), np.zeros(len(sections.ends), np.int32)
    )
    for section, route in enumerate(routes):
        laid.fibers[section, : len(route)], laid.hops[section] = route, len(route)
    return laid


def new_desk(sections: Sections, seed: int) -> Desk:
    risks = len(sections.risks.links.first) - 1
    return Desk(
        price=sections.cost.copy(),
        blocked=sections.excluded.copy(),
        weight=np.empty(len(sections.cost)),
        held=np.zeros((2, risks), np.int32),
        history=np.zeros(risks),
        no_estimate=np.zeros(sections.arcs.begin.shape[1]),
        scratch=new_scratch(sections.arcs),
        dice=np.array([seed], np.uint64),
    )


@inline_kernel
def chance(dice: Words) -> float:
    """Draw from [0, 1) by Knuth's linear congruence."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(dice[0] >> np.uint64(11)) / 2.0**53


@inline_kernel
def _hold(sections: Sections, laid: Laid, desk: Desk, section: int, change: int) -> None:
    of_link = sections.risks.of_link
    for fiber in laid.fibers[section, : laid.hops[section]]:
        for i in range(of_link.first[fiber], of_link.first[fiber + 1]):
            desk.held[sections.side[section], of_link.items[i]] += change


@inline_kernel
def _taken(sections: Sections, desk: Desk, section: int, risk: int) -> bool:
    """Tell whether the other sections have a risk that this one must not share. An SRLG is shared within a side."""
    side, site = sections.side[section], risk - sections.srlgs[1]
    if site == sections.ends[section, 0] or site == sections.ends[section, 1]:
        return False
    return bool(desk.held[1 - side, risk] or (desk.held[side, risk] and (site >= 0 or risk < sections.srlgs[0])))


@inline_kernel
def _clashes(sections: Sections, laid: Laid, desk: Desk, section: int, growth: float) -> bool:
    of_link, found = sections.risks.of_link, False
    for fiber in laid.fibers[section, : laid.hops[section]]:
        for i in range(of_link.first[fiber], of_link.first[fiber + 1]):
            if _taken(sections, desk, section, of_link.items[i]):
                desk.history[of_link.items[i]] += growth
                found = True
    return found


@inline_kernel
def close_routers(sections: Sections, demand: int, section: int, change: int, blocked: Ints) -> None:
    """Keep a section off the demand's routers, its own two aside."""
    for other in range(sections.first[demand], sections.first[demand + 1]):
        for site in sections.ends[other]:
            if site != sections.ends[section, 0] and site != sections.ends[section, 1]:
                block_risk(sections.risks, sections.srlgs[1] + site, change, blocked)


@kernel
def _lay_section(sections: Sections, laid: Laid, desk: Desk, demand: int, section: int, pressure: float) -> bool:
    """Lay a section on its cheapest route. Under infinite pressure it keeps clear of the others, and has no memory."""
    for fiber in range(len(desk.weight)):
        desk.weight[fiber] = desk.price[fiber]
    links = sections.risks.links
    for risk in range(len(desk.history)):
        if desk.history[risk] or desk.held[0, risk] or desk.held[1, risk]:
            toll = desk.history[risk] if pressure < np.inf else 0.0
            if _taken(sections, desk, section, risk):
                toll += pressure + toll
            for i in range(links.first[risk], links.first[risk + 1] if toll else 0):
                desk.weight[links.items[i]] += toll
    close_routers(sections, demand, section, 1, desk.blocked)
    ends = sections.ends[section, 0], sections.ends[section, 1]
    found = (
        shortest_path(sections.arcs, FORWARD, desk.weight, desk.blocked, desk.no_estimate, ends, desk.scratch) < np.inf
    )
    close_routers(sections, demand, section, -1, desk.blocked)
    laid.hops[section] = trace(sections.arcs, ends, desk.scratch, laid.fibers[section], 0) if found else 0
    return found


@kernel
def lay_demand(sections: Sections, laid: Laid, desk: Desk, demand: int, unit: float, rounds: int) -> bool:
    """Lay the demand's missing sections, moving the others as needed. `unit` is the first toll for a clash."""
    first, count = sections.first[demand], sections.first[demand + 1] - sections.first[demand]
    for risk in range(len(desk.history)):
        desk.history[risk], desk.held[0, risk], desk.held[1, risk] = 0.0, 0, 0
    for section in range(first, first + count):
        _hold(sections, laid, desk, section, 1)
    settled, tolls = False, False
    for number in range(rounds):
        settled, start, pressure = True, int(count * chance(desk.dice)), unit * (1 + number)
        for i in range(count):
            section = first + (start + i) % count
            _hold(sections, laid, desk, section, -1)
            # Now and then a section that clashes with none moves too: it may be in the way of the only way round.
            if not laid.hops[section] or _clashes(sections, laid, desk, section, 0.0) or number % 8 == 7:
                if not _lay_section(sections, laid, desk, demand, section, pressure):
                    return False
                if _clashes(sections, laid, desk, section, pressure * chance(desk.dice) / 2):
                    settled, tolls = False, True
            _hold(sections, laid, desk, section, 1)
        if settled:
            break
    for section in range(first, first + count if settled and tolls else 0):
        _hold(sections, laid, desk, section, -1)
        _lay_section(sections, laid, desk, demand, section, np.inf)
        _hold(sections, laid, desk, section, 1)
    return settled
