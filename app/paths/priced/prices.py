"""A lower bound on disjoint strands from prices on what they must not share: Lagrangian relaxation.

Each strand takes its cheapest route with the tolls. Disjoint routes together pay each price once at most, so the
routes' costs less all prices bound them. Under min-max each path counts with a share, the shares summing to 1: the
longest path is no shorter than any such mean. Subgradient steps with momentum raise the bound.

A node's price lies half on each of its links. A risk's price is split among its links, for each path as it has used
them of late: whatever the split, no path pays more than the whole.
"""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD, Arcs, Risks
from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel
from app.graph.shortest import WORK, Scratch, shortest_path

# How much the latest route counts in `use`, and what a link counts that is not used.
_LATEST, _UNUSED = 0.1, 1e-3
# A step aims at so many times the best bound. It grows after a success and shrinks after a failure.
_AIM, _BOLDER, _WARIER, _MOMENTUM = 1.1, 1.1, 0.95, 0.8
_LEAST_SHARE = 1e-3
# Of the sums that a bound is the difference of, so much may be rounding.
_ROUNDING = 1e-13


class Market(NamedTuple):
    """The strands. Those of path p are `first[p]` to `first[p + 1]`."""

    arcs: Arcs
    risks: Risks
    weight: Floats
    priced: Flags  # By risk.
    single_node: Flags
    ends: Longs
    first: Longs
    min_max: bool
    blocked: Ints  # By strand.
    estimate: Floats  # By strand: the distances to its target.


class Prices(NamedTuple):
    price: Floats  # Of each risk, of each node for all paths, and then of each node for each path's own strands.
    share: Floats  # By path.
    cost: Floats  # By path: each link's weight plus its tolls over the path's share.


class Ascent(NamedTuple):
    now: Prices
    best: Prices
    use: Floats  # By strand: how often it has taken each link of late.
    slope: Floats  # By price, and then by share.
    direction: Floats


@inline_kernel
def _node_price(market: Market, path: int, node: int) -> int:
    row = 0 if market.single_node[node] else path + 1
    return len(market.priced) + row * len(market.single_node) + node


@inline_kernel
def _use(market: Market, use: Floats, path: int, link: int) -> float:
    total = _UNUSED
    for strand in range(market.first[path], market.first[path + 1]):
        total += use[strand, link]
    return total


@inline_kernel
def _risk_use(market: Market, use: Floats, path: int, risk: int) -> float:
    total, links = 0.0, market.risks.links
    for i in range(links.first[risk], links.first[risk + 1]):
        total += _use(market, use, path, links.items[i])
    return total


@inline_kernel
def _set_costs(market: Market, ascent: Ascent, path: int) -> None:
    arcs, links, price, cost = market.arcs, market.risks.links, ascent.now.price, ascent.now.cost[path]
    scale = 1 / ascent.now.share[path]
    for link in range(len(cost)):
        cost[link] = market.weight[link]
    for risk in range(len(market.priced)):
        if price[risk] > 0:
            rate = scale * price[risk] / _risk_use(market, ascent.use, path, risk)
            for i in range(links.first[risk], links.first[risk + 1]):
                cost[links.items[i]] += rate * _use(market, ascent.use, path, links.items[i])
    for node in range(len(market.single_node)):
        half = scale * price[_node_price(market, path, node)] / 2
        if half > 0:
            for arc in range(arcs.begin[0, node], arcs.end[1, node]):
                cost[arcs.link[arc]] += half


@inline_kernel
def _route(market: Market, ascent: Ascent, path: int, strand: int, scratch: Scratch) -> float:
    """Return what the strand's best route adds to the bound, and add the route to the slope."""
    arcs, of_link, now = market.arcs, market.risks.of_link, ascent.now
    ends = source, node = market.ends[strand, 0], market.ends[strand, 1]
    cost = shortest_path(arcs, FORWARD, now.cost[path], market.blocked[strand], market.estimate[strand], ends, scratch)
    # The route does not pass its own ends, so it gets their halves back.
    refund = (now.price[_node_price(market, path, source)] + now.price[_node_price(market, path, node)]) / 2
    use = ascent.use[strand]
    for link in range(len(use)):
        use[link] *= 1 - _LATEST
    while node != source:
        arc = scratch.parent[node]
        link, node = arcs.link[arc], arcs.head[arcs.twin[arc]]
        use[link] += _LATEST
        ascent.slope[len(now.price) + path] += market.weight[link]
        ascent.slope[_node_price(market, path, node)] += node != source
        for i in range(of_link.first[link], of_link.first[link + 1]):
            risk = of_link.items[i]
            if market.priced[risk]:
                ascent.slope[risk] += _use(market, ascent.use, path, link) / _risk_use(market, ascent.use, path, risk)
    return float(cost * now.share[path] * (1 - _ROUNDING) - refund)


@inline_kernel
def _step(market: Market, ascent: Ascent, rise: float, size: float) -> bool:
    """Move as far as would raise the bound by `rise` if it were linear. Return false if no move can raise it.

    A share times `size` is comparable to a price.
    """
    (price, share, _), slope, direction = ascent.now, ascent.slope, ascent.direction
    mean, norm, steep = 0.0, 0.0, False
    for path in range(len(share)):
        mean += slope[len(price) + path] / len(share)
    for i in range(len(slope)):
        if i >= len(price):
            slope[i] = (slope[i] - mean) / size if market.min_max else 0.0
        moved = slope[i] + _MOMENTUM * direction[i]
        at_floor = price[i] == 0 if i < len(price) else share[i - len(price)] <= _LEAST_SHARE
        direction[i] = 0.0 if at_floor and moved < 0 else moved
        steep |= slope[i] > 0 or (slope[i] < 0 and not at_floor)
        norm += direction[i] ** 2
    length = rise / max(norm, 1.0)
    for i in range(len(price)):
        price[i] = max(0.0, price[i] + length * direction[i])
    if market.min_max:
        total = 0.0
        for path in range(len(share)):
            share[path] = max(_LEAST_SHARE, share[path] + length * direction[len(price) + path] / size)
            total += share[path]
        for path in range(len(share)):
            share[path] /= total
    return steep


@kernel
def ascend(market: Market, ascent: Ascent, enough: float, steps: int, scratch: Scratch, deadline: Floats) -> float:
    """Return the best bound of so many steps, or the first that is `enough`, and leave its prices in `best`.

    Every strand must have a route.
    """
    now, best, slope = ascent.now, ascent.best, ascent.slope
    bound, boldness = -np.inf, 1.0
    for _ in range(steps):
        value = 0.0
        for i in range(len(slope)):
            slope[i] = -1.0 if i < len(now.price) else 0.0
        for price in now.price:
            value -= price
        for path in range(len(now.share)):
            _set_costs(market, ascent, path)
            for strand in range(market.first[path], market.first[path + 1]):
                value += _route(market, ascent, path, strand, scratch)
        scratch.counters[WORK] += len(now.share) * (len(market.priced) + len(market.weight)) // 16
        if value > bound:
            bound, boldness = value, min(2.0, boldness * _BOLDER)
            for i in range(len(now.price)):
                best.price[i] = now.price[i]
            for path in range(len(now.share)):
                best.share[path] = now.share[path]
                for link in range(len(market.weight)):
                    best.cost[path, link] = now.cost[path, link]
        else:
            boldness *= _WARIER
        aim = min(enough * 1.001, bound * _AIM)
        if bound >= enough or aim <= 0 or expired(deadline):
            break
        if not _step(market, ascent, boldness * min(aim, aim - value), aim / 10):
            break
    return bound
