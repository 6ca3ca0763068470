"""Solves the master's dual roughly and fast, by a form of the volume algorithm (Barahona and Anbil).

Each fiber's cost is shared out among the demands, and each demand pays tolls on its sites. Whatever the shares and
tolls, the sections' shortest paths less the tolls are a lower bound. They move towards the fibers and sites that the
paths have used of late, and that running mean is close to the LP's solution. SRLGs are left out, which only relaxes.

A site whose degree is limited has a rebate on its fibers, or if negative a surcharge. A design within the limits gets
at least rebate × limit, so that is added back.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD, Arcs
from app.graph.kernel import Flags, Floats, Longs, expired, inline_kernel, kernel
from app.problems.design.bellman_ford import Batches, Sweep, keep_arcs, search
from app.problems.design.lanes import WIDTH, Rows, every, fill, if_less, load, store, total

_EPSILON = 2.0**-23  # Twice what one operation in single precision is off by.
_TINY = 1e-12  # Running means stop here, short of the denormal numbers, which are slow.
_UNDERFLOW = 1e-30
_REBATE_STEP = 4.0


class Prices(NamedTuple):
    """Rows for each block of demands: one for each fiber, then one for each site."""

    shares: Rows  # The parts of a fiber's cost, which add up to 1, and the tolls of a site.
    usage: Rows
    rebates: Floats
    chosen: Floats  # How much of each fiber the mean solution buys.


class Limits(NamedTuple):
    """Which designs a node stands for. A design has all fibers that are bought, whether it uses them or not."""

    bought: Flags
    banned: Flags
    degrees: Longs  # The least and the most fibers at each site.


class Pace(NamedTuple):
    rounds: int
    window: int
    patience: float  # It stops when so many windows like the last would not reach the goal.
    step: float
    heating: float  # The step's factor after a gain, and then after a loss.
    cooling: float
    jump: float  # How far the prices follow a trial that gained, and then one that lost.
    drift: float
    memory: float  # The weight of a round in the mean.
    fading: float


class Work(NamedTuple):
    """The caller sets `cost`, which is 0 where bought, and `stride`, a factor of the step. It gets `bound_with`."""

    deadline: Floats
    arcs: Arcs
    ends: Longs
    cost: Floats
    stride: Floats
    bound_with: Floats  # For each fiber that is not bought: a bound on the designs that have it.
    net: Floats  # The cost after rebates.
    gratis: Floats  # How often of late that was negative.
    in_play: Longs  # The fibers that are bought or not banned.
    rebates: Floats
    degree: Floats
    trial: Rows
    tolls: Rows
    own_tolls: Rows
    onward: Rows
    needed: Rows


@inline_kernel
def _share_out(prices: Prices, work: Work, fiber: int, step: float) -> None:
    """Step along the usage, and project onto the shares that add up to 1 (Michelot's method, cut short)."""
    zero, one, level = every(0.0), every(1.0), np.float32(0.0)
    rows = range(fiber, len(work.trial), len(work.cost) + len(work.degree))
    for row in rows:
        store(work.trial, row, load(prices.shares, row) + every(step) * load(prices.usage, row))
    for _ in range(2):
        above, count = zero, zero
        for row in rows:
            excess = max(load(work.trial, row) - every(level), zero)
            above, count = above + excess, count + if_less(every(1e-6), excess, one, zero)
        level += max(total(above) - np.float32(1.0), np.float32(0.0)) / max(total(count), np.float32(1.0))
    above = zero
    for row in rows:
        store(work.trial, row, max(load(work.trial, row) - every(level), zero))
        above = above + load(work.trial, row)
    part = every(np.float32(1.0) / total(above))
    for row in rows:
        store(work.trial, row, load(work.trial, row) * part)
        store(work.tolls, row, load(work.trial, row) * every(max(0.0, work.net[fiber])))


@inline_kernel
def _step(batches: Batches, limits: Limits, prices: Prices, work: Work, count: int, step: float) -> tuple[float, float]:
    """Set the trial prices. Return what they add to the paths' cost, and the size of the terms in that."""
    fibers, sites, constant, size = len(work.cost), len(work.degree), 0.0, 0.0
    for site in range(sites):
        least, most = limits.degrees[0, site], limits.degrees[1, site]
        rebate = prices.rebates[site] + step * _REBATE_STEP * (least - work.degree[site])
        work.rebates[site] = rebate = rebate if rebate > 0 else min(0.0, rebate + step * _REBATE_STEP * (most - least))
        constant, size = constant + rebate * (least if rebate > 0 else most), size + abs(rebate)
    for fiber in work.in_play[:count]:
        work.net[fiber] = net = work.cost[fiber] - work.rebates[work.ends[fiber, 0]] - work.rebates[work.ends[fiber, 1]]
        constant += net if net < 0 or limits.bought[fiber] else 0.0
        if not limits.bought[fiber]:
            _share_out(prices, work, fiber, step * work.stride[fiber])
    for block in range(len(work.trial) // (fibers + sites)):
        for site in range(sites):
            row = block * (fibers + sites) + fibers + site
            toll = max(load(prices.shares, row) + every(step) * (load(prices.usage, row) - every(1.0)), every(0.0))
            store(work.trial, row, toll)
            store(work.tolls, row, toll + load(batches.routers, block * sites + site))
            constant, size = constant - total(toll), size + total(toll)
    return constant, size


@inline_kernel
def _search(batches: Batches, batch: int, way: int, bans: Rows, work: Work, sweep: Sweep) -> None:
    fibers = len(work.cost)
    tolls = work.tolls[batches.block[batch] * (fibers + len(work.degree)) :]
    for fiber in range(fibers if len(bans) else 0):
        store(work.own_tolls, fiber, load(tolls, fiber) + load(bans, batch * fibers + fiber))
    search(batches, batch, way, work.own_tolls if len(bans) else tolls, tolls[fibers:], sweep)


@inline_kernel
def _route(batches: Batches, bans: Rows, prices: Prices, work: Work, sweep: Sweep, weight: float) -> float:
    """Lay each section by itself, add it to the usage, and return the sum of the distances: −∞ if time runs out."""
    fibers, distance = len(work.cost), 0.0
    for batch in range(len(batches.block)):
        if expired(work.deadline):
            return -np.inf
        _search(batches, batch, FORWARD, bans, work, sweep)
        distance += total(load(sweep.distance, 0))
        usage = prices.usage[batches.block[batch] * (fibers + len(work.degree)) :]
        for lane in range(WIDTH if distance < np.inf else 0):
            source, site = batches.ends[batch, 0, lane], batches.ends[batch, 1, lane]
            while site != source:
                fiber = np.uint32(sweep.parent[np.uint64(site), lane])
                site = work.ends[fiber, 0] + work.ends[fiber, 1] - site
                usage[fiber, lane] += weight
                usage[np.uint64(fibers + site), lane] += weight * (site != source)
    return distance


@inline_kernel
def _follow_trial(prices: Prices, work: Work, entry: int, weight: float, pull: float) -> float:
    """Move a fiber's or site's prices towards the trial's, and age its usage. Return that, weighed by the shares."""
    used = every(0.0)
    for row in range(entry, len(work.trial), len(work.cost) + len(work.degree)):
        share, trial, usage = load(prices.shares, row), load(work.trial, row), load(prices.usage, row)
        store(prices.shares, row, max(share + every(pull) * (trial - share), every(_TINY)))
        store(prices.usage, row, max(usage * every(1 - weight), every(_TINY)))
        used = used + usage * trial
    return float(total(used))


@inline_kernel
def _settle(limits: Limits, prices: Prices, work: Work, count: int, weight: float, pull: float) -> None:
    """Follow the trial, and read the mean solution."""
    for site in range(len(work.degree)):
        work.degree[site] = 0.0
        prices.rebates[site] += pull * (work.rebates[site] - prices.rebates[site])
        _follow_trial(prices, work, len(work.cost) + site, weight, pull)
    for fiber in work.in_play[:count]:
        used = _follow_trial(prices, work, fiber, weight, pull)
        work.gratis[fiber] += weight * ((work.net[fiber] < 0) - work.gratis[fiber])
        prices.chosen[fiber] = part = 1.0 if limits.bought[fiber] else used + (1 - used) * work.gratis[fiber]
        work.degree[work.ends[fiber, 0]] += part
        work.degree[work.ends[fiber, 1]] += part


@inline_kernel
def _bound_each(batches: Batches, bans: Rows, work: Work, sweep: Sweep, count: int, bound: float) -> None:
    """Bound the designs that have a given fiber.

    A demand's share of it can fall to the most that one of its sections would gain by crossing it for free, and no
    distance changes. What the shares then leave of its cost is paid on top of the bound.
    """
    fibers = len(work.cost)
    fill(work.needed, len(work.needed), 0.0)
    for batch in range(len(batches.block)):
        if expired(work.deadline):
            return
        _search(batches, batch, BACKWARD, bans, work, sweep)
        for site in range(len(work.onward)):
            store(work.onward, site, load(sweep.departure, site))
        _search(batches, batch, FORWARD, bans, work, sweep)
        for fiber in work.in_play[:count]:
            a, b, row = work.ends[fiber, 0], work.ends[fiber, 1], batches.block[batch] * fibers + fiber
            free = min(load(sweep.departure, a) + load(work.onward, b), load(sweep.departure, b) + load(work.onward, a))
            store(work.needed, row, max(load(sweep.distance, 0) - free, load(work.needed, row)))
    for fiber in work.in_play[:count]:
        work.bound_with[fiber] = bound + work.net[fiber]
        for row in range(fiber, len(work.needed), fibers):
            work.bound_with[fiber] -= total(load(work.needed, row))


@kernel
def ascend(
    batches: Batches, limits: Limits, bans: Rows, prices: Prices, work: Work, sweep: Sweep, pace: Pace, goal: float
) -> float:
    """Improve the prices, and return a bound. `bans` is empty, or infinite for each batch and fiber that is banned."""
    keep_arcs(work.arcs, limits.banned, sweep)
    fill(work.tolls, len(work.tolls), 0.0)
    # A path has two sums for each site, and a fiber's shares one for each block and a few more.
    error = _EPSILON * (2 * len(work.degree) + batches.block[-1] + 16)
    best, earlier, step, weight = -np.inf, -np.inf, pace.step, pace.memory
    number, count, last = 0, 0, False
    for fiber in range(len(work.cost)):
        work.in_play[count], work.bound_with[fiber], work.gratis[fiber] = fiber, -np.inf, 0.0
        count += limits.bought[fiber] or not limits.banned[fiber]
    while True:
        constant, size = _step(batches, limits, prices, work, count, 0.0 if last or not number else step)
        distance = _route(batches, bans, prices, work, sweep, 0.0 if last else weight)
        bound = distance * (1 - error) + constant - size * error - _UNDERFLOW
        if bound >= goal or distance < 0:
            return float(max(best, bound))
        if last:
            # A gain comes from three sums along paths, each of which is off by less than `error`.
            _bound_each(batches, bans, work, sweep, count, bound - 3 * error * distance)
            return float(max(best, bound))
        gained = bound > best
        weight *= pace.fading
        _settle(limits, prices, work, count, weight, pace.jump if gained else pace.drift)
        best, step, number = max(best, bound), step * (pace.heating if gained else pace.cooling), number + 1
        last = number >= pace.rounds
        if number % pace.window == 0:
            last, earlier = last or (best - earlier) * pace.patience < goal - best, best
