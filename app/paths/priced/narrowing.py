"""Rules out the links that a strand cannot take in any better answer."""

import math

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.cutting_risks import cutting_risks
from app.graph.kernel import Flags, Floats, Ints
from app.graph.shortest import WORK, Scratch, distances_to
from app.paths.priced.negotiation import WORK_PER_ROUTE, Negotiation
from app.paths.priced.prices import Prices
from app.paths.priced.strands import Strands
from app.paths.rules import WEIGHT

_ROUNDING = 1 + 1e-9


def narrow(strands: Strands, blocked: Ints, enough: float, scratch: Scratch) -> Negotiation | None:
    """Add to `blocked` for an objective below `enough`. Return the shortest routes, or None if a strand has none."""
    rules, owner = strands.group.rules, np.array(strands.owner)
    for path, task in enumerate(strands.group.tasks):
        own = np.flatnonzero(owner == path).tolist()
        limits = [enough if rules.objective == "min-max" else math.inf, *task.rules.limits[WEIGHT + 1 :]]
        for figure, limit in zip(rules.measures, limits, strict=True):
            if limit < math.inf:
                over = np.array([_over_links(strands, strand, figure, blocked, scratch) for strand in own])
                if (least := over.min(axis=1, keepdims=True)).max() == math.inf:
                    return None
                # A path over a link is no shorter than its strands' best routes, one of them over that link.
                blocked[own] |= over - least + least.sum() > limit * _ROUNDING
    weights = np.tile(rules.weight, (len(owner), 1))
    while all((shortest := Negotiation(strands, weights, blocked, scratch)).routes):
        suspects: dict[int, set[int]] = {}
        for a, b, both in shortest.conflicts():
            for strand in (a, b) if owner[a] != owner[b] else ():
                suspects.setdefault(strand, set()).update(both)
        forced = False
        for strand, risks in suspects.items():
            # A risk that one path cannot avoid is closed to the others.
            if cutting := cutting_risks(strands.graph, blocked[strand], strands.ends[strand], risks, scratch):
                blocked[owner != owner[strand]] |= strands.on_links(cutting) > 0
                forced = True
        if not forced:
            return shortest
    return None


def too_dear(strands: Strands, blocked: Ints, prices: Prices, room: float, scratch: Scratch) -> Flags:
    """Return the links that would raise the prices' bound by more than `room`, for each strand."""
    rows = []
    for strand, path in enumerate(strands.owner):
        # With the link, the bound holds with the best route over it in place of the best of all.
        over = _over_links(strands, strand, prices.cost[path], blocked, scratch)
        rows.append(over > (over.min() + room / prices.share[path]) * _ROUNDING)
    return np.array(rows)


def _over_links(strands: Strands, strand: int, figure: Floats, blocked: Ints, scratch: Scratch) -> Floats:
    """Bound from below the figure of the strand's routes over each link."""
    graph, tails, heads = strands.graph, strands.tails, strands.heads
    before, after = np.empty((2, len(graph.nodes)))
    for way, end, row in zip((BACKWARD, FORWARD), strands.ends[strand], (before, after), strict=True):
        distances_to(graph.arcs, way, figure, blocked[strand], end, row, scratch)
    scratch.counters[WORK] += WORK_PER_ROUTE
    against = np.where(graph.one_way, math.inf, before[heads] + after[tails])
    return np.where(blocked[strand], math.inf, figure + np.minimum(before[tails] + after[heads], against))
