"""Local search for a small spanning tree: takes a few lightpaths out of it, joins the parts again, and anneals."""

import math
import random
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from app.crosslayer.improving.plan import Plan, Route
from app.graph.shortest import find_path, new_scratch

_ROUNDS_PER_LIGHTPATH = 15
_MOST_OUT = 6
_MOVES_TRIED = 4
_HEAT = 0.5  # Risks.
_LENGTH_WEIGHTS = 0.1, 10.0, 1e6  # What all of `max_length_km` counts, in risks, in each try at a route within it.


class Branch(NamedTuple):
    """A lightpath of the tree."""

    route: Route
    risks: int  # A bit set.
    moved: bool


Branches = dict[int, Branch]


def _risks(tree: Branches) -> int:
    risks = 0
    for branch in tree.values():
        risks |= branch.risks
    return risks


def _rank(tree: Branches) -> tuple[int, int]:
    return _risks(tree).bit_count(), sum(branch.moved for branch in tree.values())


class TreeSearch:
    """Finds trees, and proves nothing. No move counts on a wavelength that another frees, so any order will do."""

    def __init__(self, start: Plan) -> None:
        self._rules = rules = start.rules
        self._free, self._dice = start.free, random.Random(rules.request.seed)
        self._movable, self._scratch = set(rules.movable), new_scratch(rules.ground.arcs)
        self._staying = [self._branch(link, route) for link, route in enumerate(rules.original)]
        self._span = min(rules.ground.max_length, float(rules.ground.length.sum())) or 1.0

    def _branch(self, link: int, route: Route) -> Branch:
        risks = sum(1 << risk for risk in set(self._rules.risks.along(route)))
        return Branch(route, risks, route != self._rules.original[link])

    def improved(self, tree: Branches, most_moves: int, bound: int, share: float) -> Branches:
        """Complete a tree and anneal it, until it meets the bound or has used a share of the time left."""
        budget, dice = self._rules.budget, self._dice
        # With many moves a fresh start does better: each new route follows the earlier ones.
        best = tree = min(self._joined(tree, 0), self._joined({}, most_moves), key=_rank)
        rounds, stop = _ROUNDS_PER_LIGHTPATH * len(self._staying), (1 - share) * budget.remaining_s
        for number in range(rounds):
            if _rank(best)[0] <= bound or budget.expired or budget.remaining_s < stop:
                break
            trial = self._joined(self._thinned(tree), most_moves)
            (size, moves), (old_size, old_moves) = _rank(trial), _rank(tree)
            # Where moves are scarce, one that saves little is given back for a better use.
            worse = size - old_size + (moves - old_moves) * (0.9 if most_moves < len(tree) else 0.1)
            if worse <= _HEAT * (1 - number / rounds) * dice.expovariate(1):
                tree = trial
            best = min(best, trial, key=_rank)
        return self._with_fewer_moves(best)

    def _with_fewer_moves(self, tree: Branches) -> Branches:
        for link in [link for link, branch in tree.items() if branch.moved]:
            if not self._rules.budget.expired:
                tree = min(tree, self._joined({k: v for k, v in tree.items() if k != link}, 0), key=_rank)
        return tree

    def _thinned(self, tree: Branches) -> Branches:
        """Take out some lightpaths that meet or share a risk, and at times one that has moved."""
        dice, ends = self._dice, self._rules.logical.ends
        out = [dice.choice(list(tree))]
        for _ in range(dice.randrange(_MOST_OUT)):
            link = dice.choice(out)
            a, b = ends[link]
            near = [k for k, v in tree.items() if v.risks & tree[link].risks or a in ends[k] or b in ends[k]]
            out.append(dice.choice(near))
        if dice.random() < 0.3 and (moved := [link for link, branch in tree.items() if branch.moved]):
            out.append(dice.choice(moved))
        return {link: branch for link, branch in tree.items() if link not in out}

    def _joined(self, forest: Branches, most_moves: int) -> Branches:
        """Add the lightpath that brings the fewest new risks, give or take chance, until the routers are connected."""
        rules, dice, tree, ends = self._rules, self._dice, dict(forest), self._rules.logical.ends
        parts: UnionFind[int] = UnionFind()
        for link in tree:
            parts.union(*ends[link])
        part = [parts[router] for router in range(len(rules.site_of))]
        between, reluctance = list(range(len(ends))), 2 * dice.random()
        while between := [link for link in between if part[ends[link][0]] != part[ends[link][1]]]:
            offers = [(link, self._staying[link]) for link in between]
            if sum(branch.moved for branch in tree.values()) < most_moves and not rules.budget.expired:
                movable = [link for link in between if link in self._movable]
                offers += self._moves(tree, dice.sample(movable, min(len(movable), _MOVES_TRIED)))
            unpaid = ~_risks(tree)
            prices = [
                (new.risks & unpaid).bit_count() + reluctance * new.moved + 1.5 * dice.random() for _, new in offers
            ]
            link, branch = offers[prices.index(min(prices))]
            tree[link] = branch
            gone, kept = (part[end] for end in ends[link])
            part = [kept if label == gone else label for label in part]
        return tree

    def _moves(self, tree: Branches, links: Collection[int]) -> list[tuple[int, Branch]]:
        """Return, for each lightpath that has one, a route with few risks that the tree lacks."""
        rules, ground, free, offers = self._rules, self._rules.ground, self._free.copy(), []
        for link, branch in tree.items():
            if branch.moved:
                free[list({*branch.route} - {*rules.original[link]})] -= 1
        bits = np.frombuffer(_risks(tree).to_bytes(len(rules.risks) // 8 + 1, "little"), np.uint8)
        unpaid, of_fiber = 1.0 - np.unpackbits(bits, bitorder="little"), rules.risks.by_fiber
        new_risks = np.add.reduceat(unpaid[of_fiber.items], of_fiber.first[:-1])
        for link in links:
            full, sites = (free <= 0).astype(np.int32), rules.sites(rules.logical.ends[link])
            full[list(rules.original[link])] = 0
            for weight in _LENGTH_WEIGHTS:
                route = find_path(
                    ground.arcs, new_risks + weight / self._span * ground.length, full, sites, self._scratch
                )
                if route and (ground.max_length == math.inf or rules.length(route) <= ground.max_length):
                    offers.append((link, self._branch(link, route)))
                    break
        return offers
