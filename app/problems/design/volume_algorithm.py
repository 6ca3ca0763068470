"""Solves the master's dual roughly and fast, by the volume algorithm (Barahona and Anbil).

Each fiber's cost is shared out among the demands, and each demand pays tolls on its sites. Whatever the shares and
tolls, the sections' shortest paths less the tolls are a lower bound. They move towards the fibers and sites that the
paths have used of late, and that running mean is close to the LP's solution. SRLGs are left out, which only relaxes.
"""

from typing import NamedTuple

import numpy as np

from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel
from app.problems.design.negotiated_routing import Desk, Laid, new_desk, new_laid
from app.problems.design.pricing import Matrix, new_matrix, price_densely, price_sections
from app.problems.design.task import Sections, Task

# So that rounding cannot lift a bound above the optimum.
_ROUNDING = 1e-13


class Prices(NamedTuple):
    """A row for each demand: an entry for each fiber, then one for each site."""

    best: Floats
    usage: Floats


class _Work(NamedTuple):
    trial: Floats
    tolls: Floats
    distance: Floats
    fiber_ends: Longs
    bought: Flags
    banned: Ints
    banned_for_all: Flags
    matrix: Matrix


class Pace(NamedTuple):
    rounds: int
    step: float
    memory: float
    cooling: float


@inline_kernel
def _share_out(trial: Floats, fiber: int, cost: float) -> None:
    """Project a fiber's shares onto those that are not negative and add up to its cost (Michelot)."""
    level, count = -np.inf, -1
    while True:
        total, above = 0.0, 0
        for demand in range(len(trial)):
            if trial[demand, fiber] > level:
                total, above = total + trial[demand, fiber], above + 1
        if above == count or above == 0:
            break
        level, count = max(level, (total - cost) / above), above
    for demand in range(len(trial)):
        trial[demand, fiber] = max(0.0, trial[demand, fiber] - level)


@inline_kernel
def _bound(sections: Sections, work: _Work, desk: Desk, laid: Laid) -> float:
    fibers, bound = len(sections.cost), 0.0
    for fiber in range(fibers):
        _share_out(work.trial, fiber, 0.0 if work.bought[fiber] else sections.cost[fiber])
        bound += sections.cost[fiber] * work.bought[fiber]
    for demand in range(len(work.trial)):
        row = work.trial[demand]
        for fiber in range(fibers):
            a, b = work.fiber_ends[fiber, 0], work.fiber_ends[fiber, 1]
            toll = row[fiber] + (row[np.uint64(fibers + a)] + row[np.uint64(fibers + b)]) / 2
            work.tolls[2 * demand, fiber] = work.tolls[2 * demand + 1, fiber] = toll
        for site in range(fibers, len(row)):
            bound -= row[site] * (1 + _ROUNDING)
    if len(work.matrix.so_far):
        price_densely(sections, work.tolls, work.banned_for_all, work.matrix, laid, work.distance)
    else:
        price_sections(sections, work.tolls, work.banned, desk, laid, work.distance)
    for distance in work.distance:
        bound += distance * (1 - _ROUNDING)
    return bound


@kernel
def _ascend(
    sections: Sections, prices: Prices, work: _Work, desk: Desk, laid: Laid, pace: Pace, cutoff: float, deadline: Floats
) -> float:
    fibers, (demands, entries) = len(sections.cost), prices.best.shape
    best, step = -np.inf, pace.step
    for number in range(pace.rounds):
        for demand in range(demands):
            for i in range(entries):
                # A demand's two paths pass each of its routers once, so those never get a toll.
                change = (step if number else 0.0) * (prices.usage[demand, i] - (i >= fibers))
                work.trial[demand, i] = max(0.0, prices.best[demand, i] + change)
        bound = _bound(sections, work, desk, laid)
        improved, weight = bound > best, pace.memory
        best, step = max(best, bound), step * (1.05 if improved else pace.cooling)
        if best >= cutoff or expired(deadline):
            break
        for demand in range(demands):
            for i in range(entries):
                prices.usage[demand, i] *= 1 - weight
                if improved:
                    prices.best[demand, i] = work.trial[demand, i]
            for section in range(sections.first[demand], sections.first[demand + 1]):
                for fiber in laid.fibers[section, : laid.hops[section]]:
                    prices.usage[demand, fiber] += weight
                    for site in work.fiber_ends[fiber]:
                        inner = site != sections.ends[section, 0] and site != sections.ends[section, 1]
                        prices.usage[demand, fibers + site] += inner * weight / 2
    return best


def even_prices(task: Task) -> Prices:
    shape = len(task.stops), len(task.cost) + len(task.graph.nodes)
    return Prices(np.zeros(shape), np.zeros(shape))


def ascend(
    task: Task, start: Prices, bought: Flags, banned: Ints, pace: Pace, cutoff: float
) -> tuple[float, Prices, Laid]:
    """Return a lower bound on the designs that buy and avoid the given fibers, its prices, and the last paths."""
    prices, sections = Prices(start.best.copy(), start.usage.copy()), task.sections
    tolls, distance = np.empty((2 * len(task.stops), len(task.cost))), np.empty(len(task.demand_of))
    trial, laid = np.empty_like(start.best), new_laid(sections, [])
    for_all = banned.min(axis=0) > 0
    work = _Work(trial, tolls, distance, task.fiber_ends, bought, banned, for_all, new_matrix(sections))
    bound = _ascend(sections, prices, work, new_desk(sections, 0), laid, pace, cutoff, task.budget.deadline)
    return bound, prices, laid
