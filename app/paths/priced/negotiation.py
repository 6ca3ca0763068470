"""Finds disjoint routes by negotiated congestion: PathFinder, by McMurchie and Ebeling.

The strands are rerouted in turn, and a claim that has been in conflict stays dear. Two strands that remain in conflict
also pay more and more for all of each other's claims: else a crossing would only slide along them.
"""

import random
from itertools import combinations

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints
from app.graph.shortest import WORK, Scratch, find_path
from app.paths.priced.strands import Strands
from app.paths.rules import Paths

# Python's share of finding a route counts as so much work.
WORK_PER_ROUTE = 1500
_FIRST_STEP, _GROWTH = 0.1, 1.3


class Negotiation:
    """The strands' routes, at first each the best by its row of `weights`. Where there is none, it is empty."""

    def __init__(self, strands: Strands, weights: Floats, blocked: Ints, scratch: Scratch) -> None:
        self._strands, self._weights, self._blocked, self._scratch = strands, weights, blocked, scratch
        self.routes: Paths = [[] for _ in strands.ends]
        self._claims = [(set[int](), set[int]()) for _ in strands.ends]
        for strand, weight in enumerate(weights):
            self._reroute(strand, weight, blocked[strand])

    def conflicts(self) -> list[tuple[int, int, set[int]]]:
        """Return each two strands that claim the same, with those claims."""
        owner, claims = self._strands.owner, self._claims
        pairs = ((a, b, owner[a] == owner[b]) for a, b in combinations(range(len(claims)), 2))
        return [(a, b, both) for a, b, kind in pairs if (both := claims[a][kind] & claims[b][kind])]

    def run(self, passes: int, rng: random.Random, budget: Budget) -> None:
        """Go on until the routes are disjoint, for so many passes at most."""
        strands, weight = self._strands, self._strands.group.rules.weight
        unit = float(np.mean(weight[[link for route in self.routes for link in route]])) or 1.0
        history, per_claim, per_pair = np.zeros(len(weight)), rng.uniform(0.5, 2), rng.uniform(0.5, 4)
        pressure = unit * rng.uniform(0.05, 0.5) * (1 - np.eye(len(self.routes)))
        held = np.array([[strands.on_links(kind) for kind in own] for own in self._claims], float)
        kinds = np.equal.outer(strands.owner, strands.owner).astype(int)
        for done in range(passes):
            if not (conflicts := self.conflicts()) or budget.expired:
                return
            # Small steps find the better routes, and large ones the only routes.
            step = unit * min(1.0, _FIRST_STEP * _GROWTH ** min(done, 100))
            history += per_claim * step * strands.on_links({claim for *_, both in conflicts for claim in both})
            for a, b, _ in conflicts:
                pressure[a, b] = pressure[b, a] = pressure[a, b] + per_pair * step
            losers = sorted({strand for a, b, _ in conflicts for strand in (a, b)})
            rng.shuffle(losers)
            for strand in losers:
                toll = history + pressure[strand] @ held[np.arange(len(held)), kinds[strand]]
                self._reroute(strand, self._weights[strand] + toll, self._blocked[strand])
                held[strand] = [strands.on_links(kind) for kind in self._claims[strand]]

    def shorten(self) -> None:
        """Give each of the disjoint routes in turn the best way that the others leave, the longest first."""
        strands, rules = self._strands, self._strands.group.rules
        for _ in range(2):
            weights = rules.weigh(strands.joined(self.routes))
            for strand in sorted(range(len(self.routes)), key=lambda strand: -weights[strands.owner[strand]]):
                self._reroute(strand, rules.weight, strands.blocked[strand] + self._held_against(strand))

    def _held_against(self, strand: int) -> Ints:
        owner = self._strands.owner
        others = (own[owner[other] == owner[strand]] for other, own in enumerate(self._claims) if other != strand)
        return self._strands.on_links(set[int]().union(*others))

    def _reroute(self, strand: int, weight: Floats, blocked: Ints) -> None:
        strands = self._strands
        self._scratch.counters[WORK] += WORK_PER_ROUTE
        if links := find_path(strands.graph.arcs, weight, blocked, strands.ends[strand], self._scratch):
            self.routes[strand], self._claims[strand] = links, strands.claims(strand, links)
