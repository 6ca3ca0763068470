"""Rips up and reroutes: takes a fiber away, lays its sections again where others already lie, and anneals."""

import math
from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.kernel import Flags, Floats, Ints, expired, inline_kernel, kernel
from app.graph.shortest import WORK
from app.problems.design.negotiated_routing import Desk, Laid, chance, lay_demand
from app.problems.design.task import Sections

_ROUNDS = 12


class Trial(NamedTuple):
    """The design in hand, its state before the move, and the best one seen."""

    now: Laid
    before: Laid
    best: Laid
    users: Ints  # For each fiber: the sections on it.
    asking: Floats  # For each fiber: what it seems to cost in this move.
    ripped: Flags  # For each demand.


@inline_kernel
def _copy(source: Laid, target: Laid, first: int, end: int) -> None:
    for section in range(first, end):
        target.hops[section] = source.hops[section]
        for i in range(source.hops[section]):
            target.fibers[section, i] = source.fibers[section, i]


@inline_kernel
def _use(sections: Sections, trial: Trial, demand: int, change: int) -> float:
    """Count a demand's sections in or out, and return what that does to the cost."""
    cost = 0.0
    for section in range(sections.first[demand], sections.first[demand + 1]):
        for fiber in trial.now.fibers[section, : trial.now.hops[section]]:
            trial.users[fiber] += change
            cost += change * sections.cost[fiber] * (trial.users[fiber] == (change > 0))
    return cost


@inline_kernel
def _pick_used(sections: Sections, trial: Trial, desk: Desk, site: int) -> int:
    """Draw a fiber in use, the dear and little used ones more often; at one site, unless that is −1."""
    arcs, picked, total = sections.arcs, -1, 0.0
    for arc in range(
        arcs.begin[FORWARD, site] if site >= 0 else 0, arcs.end[FORWARD, site] if site >= 0 else len(arcs.head)
    ):
        fiber = arcs.link[arc]
        if trial.users[fiber] and sections.cost[fiber]:
            share = sections.cost[fiber] / math.sqrt(trial.users[fiber])
            total += share
            picked = arc if chance(desk.dice) * total < share else picked
    return picked


@inline_kernel
def _rip(sections: Sections, trial: Trial, desk: Desk, dropped: tuple[int, int]) -> float:
    """Lift the sections on two fibers, and at times the rest of their demands."""
    cost = 0.0
    for demand in range(len(trial.ripped)):
        first, end = sections.first[demand], sections.first[demand + 1]
        trial.ripped[demand], whole = False, chance(desk.dice) < 0.2
        for section in range(first, end):
            for fiber in trial.now.fibers[section, : trial.now.hops[section]]:
                if fiber == dropped[0] or fiber == dropped[1]:
                    if not trial.ripped[demand]:
                        trial.ripped[demand] = True
                        _copy(trial.now, trial.before, first, end)
                        cost += _use(sections, trial, demand, -1)
                    trial.now.hops[section] = 0
        for section in range(first, end if trial.ripped[demand] else 0):
            trial.now.hops[section] *= not whole
            for fiber in trial.now.fibers[section, : trial.now.hops[section]]:
                trial.asking[fiber] = 0.0
    return cost


@kernel
def anneal(
    sections: Sections, trial: Trial, desk: Desk, unit: float, heat: float, moves: int, work: int, deadline: Floats
) -> None:
    """Improve the design in `trial.now`, and leave the best one in `trial.best`."""
    demands, fibers, arcs, cost = len(trial.ripped), len(sections.cost), sections.arcs, 0.0
    for demand in range(demands):
        cost += _use(sections, trial, demand, 1)
    least, work_before = cost, desk.scratch.counters[WORK]
    for move in range(moves):
        done = max(move / moves, (desk.scratch.counters[WORK] - work_before) / work)
        arc = _pick_used(sections, trial, desk, -1)
        if arc < 0 or done >= 1 or expired(deadline):
            break
        site = arcs.head[arc]
        second = _pick_used(sections, trial, desk, site) if chance(desk.dice) < 0.4 else -1
        dropped = int(arcs.link[arc]), int(arcs.link[arc if second < 0 else second])
        # A fiber that many sections would share is worth more than it seems to the first of them.
        for fiber in range(fibers):
            trial.asking[fiber] = sections.cost[fiber] * (0.3 + 0.7 * chance(desk.dice))
        desk.scratch.counters[WORK] += fibers // 8
        new_cost = cost + _rip(sections, trial, desk, dropped)
        allowed = cost - heat * (1 - done) * math.log(1 - chance(desk.dice))
        start, laid = int(demands * chance(desk.dice)), 0
        desk.blocked[dropped[0]] += 1
        while laid < demands and new_cost <= allowed:
            demand = (start + laid) % demands
            if trial.ripped[demand]:
                for fiber in range(fibers):
                    users = trial.users[fiber]
                    desk.price[fiber] = (
                        sections.cost[fiber] / (20 * users) if users else trial.asking[fiber] + unit / 1000
                    )
                if not lay_demand(sections, trial.now, desk, demand, unit, _ROUNDS):
                    break
                new_cost += _use(sections, trial, demand, 1)
            laid += 1
        desk.blocked[dropped[0]] -= 1
        if laid == demands and new_cost <= allowed:
            cost = new_cost
            if cost < least:
                least = cost
                _copy(trial.now, trial.best, 0, len(sections.ends))
            continue
        for i in range(demands):
            demand = (start + i) % demands
            if trial.ripped[demand]:
                if i < laid:
                    _use(sections, trial, demand, -1)
                _copy(trial.before, trial.now, sections.first[demand], sections.first[demand + 1])
                _use(sections, trial, demand, 1)


def new_trial(sections: Sections, now: Laid) -> Trial:
    fibers = len(sections.cost)
    before, best = (Laid(np.empty_like(now.fibers), now.hops.copy()) for _ in range(2))
    width = int(now.hops.max())
    best.fibers[:, :width] = now.fibers[:, :width]
    return Trial(
        now, before, best, np.zeros(fibers, np.int32), np.empty(fibers), np.zeros(len(sections.first) - 1, np.bool_)
    )
