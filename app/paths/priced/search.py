"""Branch and bound over who may have each claim, best bound first.

A branch keeps a set of links from each strand. Prices give its bound, rule out the links that are too dear for any
better answer, and guide the negotiation that finds answers. A branch whose shortest routes are disjoint is solved.
"""

import heapq
import math
import random
from collections.abc import Iterator
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.budget import Budget
from app.graph.kernel import Flags, Floats, Ints, Longs
from app.graph.layers import Layers
from app.graph.min_cost_flow import Capacities
from app.graph.precision import common_step, cutoff
from app.graph.shortest import WORK, Scratch, distances_to, new_scratch
from app.paths.priced.branching import split
from app.paths.priced.crossing import must_cross
from app.paths.priced.narrowing import narrow, too_dear
from app.paths.priced.negotiation import Negotiation
from app.paths.priced.prices import Ascent, Market, Prices, ascend
from app.paths.priced.strands import Strands
from app.paths.requests import RiskOptions
from app.paths.rules import Group, Outcome, Paths, Rules, Task

_FIRST_STEPS, _STEPS = 200, 25
# Every other branch is negotiated briefly. While there is no answer, one in so many is for so many times as long.
_PASSES, _EARNEST = 12, 16
# The test for a crossing costs as much as many branches, so it waits until so many have brought no answer.
_BEFORE_CROSSING = 20


class _Sparse(NamedTuple):
    places: Longs
    values: Floats

    @classmethod
    def of(cls, array: Floats, least: float = 0.0) -> "_Sparse":
        places = np.flatnonzero(array > least)
        return cls(places, array.flat[places])

    def dense(self, *shape: int) -> Floats:
        array = np.zeros(shape)
        array.flat[self.places] = self.values
        return array


class _Branch(NamedTuple):
    """With the prices that its parent ended on."""

    bound: float
    number: int
    blocked: bytes
    price: _Sparse
    share: Floats
    use: _Sparse


def can_price(group: Group) -> bool:
    """Tell whether the objective is one that prices bound, and every risk counts between every two paths."""
    graph = group.rules.graph
    if group.apart is not None:
        kinds = {graph.risk(risk).kind for risk in graph.risks_of(range(len(graph.links)))}
        if not all(kinds.issubset(group.apart.get(pair, ())) for pair in combinations(range(len(group.tasks)), 2)):
            return False
    return group.rules.objective in ("min-sum", "min-max")


class PricedSearch:
    """Searches for a group's disjoint paths under min-sum or min-max. It can be continued."""

    def __init__(self, group: Group, capacities: Capacities, scratch: Scratch, budget: Budget) -> None:
        self._group, self._rules, self._scratch, self._budget = group, group.rules, scratch, budget
        self._strands = strands = Strands(group)
        graph, paths, min_max = strands.graph, len(group.tasks), group.rules.longest_share == 1
        priced = np.ones(strands.first_node, np.bool_)
        priced[list(strands.free)] = False
        if not graph.logical:  # There a site is a node, and has that price.
            priced[graph.risks.of_node[graph.risks.of_node >= 0]] = False
        self._market = Market(
            arcs=graph.arcs,
            risks=graph.risks,
            weight=group.rules.weight,
            priced=priced,
            single_node=capacities.single_node,
            ends=np.array(strands.ends, np.int64),
            first=np.searchsorted(strands.owner, np.arange(paths + 1)),
            min_max=min_max,
            blocked=strands.blocked.copy(),
            estimate=np.empty((len(strands.ends), len(graph.nodes))),
        )
        self._step = common_step(group.rules.weight)
        self._numbers, self._rng, self._visits = count(0, -1), random.Random(0), 0
        nothing, share = _Sparse.of(np.empty(0)), np.full(paths, 1 / paths if min_max else 1.0)
        self._open = [_Branch(0.0, next(self._numbers), _packed(strands.blocked), nothing, share, nothing)]
        self._stuck = math.inf  # The least bound of a branch whose best routes are disjoint but break a limit.
        self.overlapping: Paths = []
        """Under `relax`: the best paths that came by and share some risks."""

    def improve(self, outcome: Outcome, work: int) -> int:
        """Better the outcome's paths and bound, settle it if the work suffices, and return the work done."""
        counters, single_node = self._scratch.counters, self._market.single_node
        before = int(counters[WORK])
        while self._open and self._open[0].bound < min(self._stuck, self._enough(outcome)):
            if counters[WORK] - before >= work or self._budget.expired:
                break
            if (
                self._visits == _BEFORE_CROSSING
                and not outcome.paths
                and must_cross(self._strands, single_node, self._budget)
            ):
                self._open.clear()
                break
            for child in self._visit(heapq.heappop(self._open), outcome):
                heapq.heappush(self._open, child)
        bound = min(self._stuck, self._open[0].bound if self._open else math.inf)
        outcome.settled = bound >= self._enough(outcome)
        if not outcome.settled:
            outcome.bound = max(outcome.bound or 0.0, bound)
        return int(counters[WORK]) - before

    def _enough(self, outcome: Outcome) -> float:
        """Return the bound from which a branch holds nothing better. No path weighs more than all links."""
        if outcome.paths:
            return cutoff(self._rules.score(outcome.paths)[0], self._step)
        return self._rules.score_weights([self._rules.weight.sum()] * outcome.count)[0] * 1.001 + 1

    def _visit(self, branch: _Branch, outcome: Outcome) -> Iterator[_Branch]:
        strands, market, rules, blocked = self._strands, self._market, self._rules, self._market.blocked
        blocked[:] = np.unpackbits(np.frombuffer(branch.blocked, np.uint8), count=blocked.size).reshape(blocked.shape)
        self._visits += 1
        if (shortest := narrow(strands, blocked, self._enough(outcome), self._scratch)) is None:
            return
        paths = strands.joined(shortest.routes)
        bound = max(branch.bound, rules.score(paths)[0])
        if not shortest.conflicts():
            self._offer(shortest, outcome)
            self._stuck = min(self._stuck, math.inf if self._group.allows(paths) else bound)
            return
        for (_, target), own, estimate in zip(strands.ends, blocked, market.estimate, strict=True):
            distances_to(market.arcs, FORWARD, rules.weight, own, target, estimate, self._scratch)
        ascent = self._ascent(branch)
        steps = _STEPS if branch.number else _FIRST_STEPS
        priced = ascend(market, ascent, self._enough(outcome), steps, self._scratch, self._budget.deadline)
        bound = max(bound, priced)
        if bound < self._enough(outcome):
            talks = Negotiation(strands, ascent.best.cost[strands.owner], blocked, self._scratch)
            in_earnest = not outcome.paths and self._visits % _EARNEST == 0
            passes = _PASSES * _EARNEST if in_earnest else _PASSES * (self._visits % 2)
            talks.run(passes, self._rng, self._budget)
            self._offer(talks, outcome)
        if bound >= (enough := self._enough(outcome)):
            return
        for strand, links in enumerate(shortest.routes):
            ascent.use[strand, links] += 1e-3  # So that their conflict is there to branch on, if no other is.
        dear = too_dear(strands, blocked, ascent.best, enough - priced, self._scratch)
        warm = _Sparse.of(ascent.best.price), ascent.best.share, _Sparse.of(ascent.use, 0.01)
        for child in split(strands, blocked > 0, ascent.use, ascent.best.price):
            yield _Branch(bound, next(self._numbers), _packed(child | dear), *warm)

    def _offer(self, talks: Negotiation, outcome: Outcome) -> None:
        if conflicts := talks.conflicts():
            owner, paths = self._strands.owner, self._strands.joined(talks.routes)
            if self._rules.relax and all(owner[a] != owner[b] for a, b, _ in conflicts) and self._group.allows(paths):
                self.overlapping = self._group.best(self.overlapping, paths)
            return
        as_agreed = self._strands.joined(talks.routes)
        talks.shorten()
        for paths in (as_agreed, self._strands.joined(talks.routes)):
            if self._group.allows(paths):
                outcome.paths = min(outcome.paths, paths, key=self._rules.rank)

    def _ascent(self, branch: _Branch) -> Ascent:
        market, paths = self._market, len(branch.share)
        prices, links = len(market.priced) + (paths + 1) * len(market.single_node), len(market.weight)
        now, best = (Prices(branch.price.dense(prices), branch.share.copy(), np.empty((paths, links))) for _ in "nb")
        slope, direction = np.zeros((2, prices + paths))
        return Ascent(now, best, branch.use.dense(*market.blocked.shape), slope, direction)


def warm_prices(layers: Layers) -> None:
    """Compile or load the kernel, which no small request reaches. The first fiber must lie on a cycle."""
    rules = Rules(layers, RiskOptions(survive=[]))
    search = PricedSearch(
        Group.of_paths(Task(rules, rules.graph.ends[0]), 2), rules.capacities, new_scratch(rules.graph.arcs), Budget(60)
    )
    search.improve(Outcome(2, "search"), 1)


def _packed(blocked: Ints | Flags) -> bytes:
    return np.packbits(blocked).tobytes()
