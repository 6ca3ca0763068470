"""Branch-and-price: best bound first, on the fibers and then on the risks that a demand's sections share.

At each node the prices are first raised by the volume algorithm. Where that neither prunes the node nor points to a
fiber to branch on, the LP is solved by column generation.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from app.graph.budget import GaveUpError
from app.graph.kernel import Flags, Floats, Ints
from app.problems.design.heuristic import Heuristic
from app.problems.design.master import Master, Relaxation
from app.problems.design.negotiated_routing import Laid
from app.problems.design.task import Outcome, Task
from app.problems.design.volume_algorithm import Pace, Prices, ascend, even_prices

_ROOT_PACE = Pace(rounds=3000, step=0.15, memory=0.015, cooling=0.99)
_NODE_PACE = Pace(rounds=300, step=0.1, memory=0.01, cooling=0.99)
# Fixed, so that the tree is the same on any number of cores.
_NODES_AT_ONCE = 4
# Up to so many demands × fibers the root's LP is always solved.
_SMALL_LP = 600
# Past this, nodes start from the prices that their parents started from, so that memory stays level.
_MOST_PRICE_BYTES = 2**28
_CLEARLY_FRACTIONAL = 0.2
_NODES_PER_HEURISTIC = 50
_MOST_MOVES = 8000

_Ban = tuple[Sequence[int], Sequence[int]]  # Sections, and the fibers that they must avoid.


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    prices: Prices = field(compare=False)
    bought: tuple[int, ...] = field(compare=False, default=())
    bans: tuple[_Ban, ...] = field(compare=False, default=())
    origin: tuple[int, int, float, float] | None = field(compare=False, default=None)
    """The fiber branched on, 1 if it was bought, how far that moved its share, and the bound before."""


class _Tree:
    def __init__(self, task: Task, outcome: Outcome) -> None:
        self._task, self._outcome, self._numbers = task, outcome, count(1)
        self._master, self._heuristic = Master(task), Heuristic(task)
        self._master.add(enumerate(outcome.routes))
        self._unit = outcome.value / len({fiber for route in outcome.routes for fiber in route})
        self.open = [_Node(outcome.bound, 0, even_prices(task))]
        self.solved = 0
        # What banning and buying each fiber has raised the bound by, for each unit of its share (pseudo-costs).
        self._gains, self._tries = np.zeros((2, 2, len(task.cost)))

    @property
    def columns(self) -> int:
        return self._master.columns

    @property
    def bound(self) -> float:
        least = self.open[0].bound if self.open else math.inf
        return least if least < self._cutoff else self._outcome.value

    @property
    def _cutoff(self) -> float:
        return self._task.cutoff(self._outcome.value)

    def grow(self, threads: ThreadPoolExecutor) -> None:
        """Solve the next few nodes. Those that the time limit interrupts stay open."""
        nodes = [heapq.heappop(self.open) for _ in range(min(_NODES_AT_ONCE, len(self.open)))]
        try:
            inherited = [node.prices for node in nodes]
            for laid, prices in zip(list(threads.map(self._ascend, nodes)), inherited, strict=True):
                children = self._children(nodes[0], laid)
                del nodes[0]
                self.solved += 1
                for child in children:
                    if len(self.open) * prices.best.nbytes > _MOST_PRICE_BYTES:
                        child.prices = prices
                    heapq.heappush(self.open, child)
        finally:
            for node in nodes:
                heapq.heappush(self.open, node)

    def _limits(self, node: _Node) -> tuple[Flags, Ints]:
        task = self._task
        bought, banned = task.cost == 0, np.tile(task.excluded, (len(task.demand_of), 1))
        bought[list(node.bought)] = True
        for sections, fibers in node.bans:
            banned[np.ix_(sections, fibers)] = 1
        return bought, banned

    def _ascend(self, node: _Node) -> Laid | None:
        if node.bound >= self._cutoff:
            return None
        pace = _NODE_PACE if node.number else _ROOT_PACE
        pace = pace._replace(step=pace.step * self._unit)
        bound, node.prices, laid = ascend(self._task, node.prices, *self._limits(node), pace, self._cutoff)
        node.bound = max(node.bound, bound)
        return laid

    def _children(self, node: _Node, laid: Laid | None) -> list[_Node]:
        task = self._task
        if laid is not None and node.origin is not None:
            fiber, way, moved, before = node.origin
            self._gains[way, fiber] += (min(node.bound, self._outcome.value) - before) / moved
            self._tries[way, fiber] += 1
        if laid is None or node.bound >= self._cutoff:
            return []
        bought, banned = self._limits(node)
        chosen = node.prices.usage[:, : len(task.cost)].max(axis=0)
        doubt = np.where(bought | banned.all(axis=0), 0.0, np.minimum(chosen, 1 - chosen))
        if self.solved % _NODES_PER_HEURISTIC == 0:
            self._follow(chosen, moves=min(_MOST_MOVES, len(task.demand_of) ** 2))
        if doubt.max() > _CLEARLY_FRACTIONAL and (node.number or len(task.stops) * len(task.cost) > _SMALL_LP):
            return self._on_fiber(node, chosen, doubt > _CLEARLY_FRACTIONAL)

        self._master.add(enumerate(laid.routes()))
        relaxation = self._master.solve(bought, banned, self._cutoff)
        node.bound = max(node.bound, relaxation.bound)
        if node.bound < self._cutoff:
            self._follow(relaxation.chosen, moves=0)
        if node.bound >= self._cutoff:
            return []
        doubt = np.where(bought, 0.0, np.minimum(relaxation.chosen, 1 - relaxation.chosen))
        if doubt.max() > 1e-6:
            return self._on_fiber(node, relaxation.chosen, doubt > 1e-6)
        return self._on_clash(node, relaxation, bought)

    def _follow(self, chosen: Floats, moves: int) -> None:
        """Look for a design on the fibers that a relaxation favours."""
        routes = self._heuristic.in_turn(self._task.cost * np.maximum(0.0, 1 - chosen) / (chosen + 0.05), tries=2)
        if all(routes):
            self._outcome.offer(self._task, self._heuristic.improved(routes, moves, heat=0.7) if moves else routes)

    def _child(self, node: _Node, **changes: Any) -> _Node:
        return replace(node, number=next(self._numbers), **changes)

    def _on_fiber(self, node: _Node, chosen: Floats, doubtful: Flags) -> list[_Node]:
        """Branch on the fiber that promises to raise both children's bounds. An untried one is judged by its cost."""
        cost, moved = self._task.cost, np.stack([chosen, 1 - chosen])
        usual = (self._gains.sum(axis=1) + self._unit) / ((self._tries * cost).sum(axis=1) + self._unit)
        rates = (self._gains + usual[:, None] * cost) / (self._tries + 1)
        fiber = int(np.argmax(np.where(doubtful, (rates * moved).prod(axis=0), -1.0)))
        return self._buy_or_ban(node, fiber, [(fiber, way, moved[way, fiber], node.bound) for way in (0, 1)])

    def _buy_or_ban(self, node: _Node, fiber: int, origins: Sequence[object]) -> list[_Node]:
        ban = range(len(self._task.demand_of)), [fiber]
        return [
            self._child(node, bought=(*node.bought, fiber), origin=origins[1]),
            self._child(node, bans=(*node.bans, ban), origin=origins[0]),
        ]

    def _on_clash(self, node: _Node, relaxation: Relaxation, bought: Flags) -> list[_Node]:
        """With whole fibers, deny a risk either to one of its users or to all that user's rivals.

        Without a clash any choice of the LP's paths is a design. None under this node is cheaper, unless by less than
        HiGHS can tell: while the bound does not prove that, branch on the design's dearest fiber.
        """
        task, graph = self._task, self._task.graph
        users: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for section, route, share in relaxation.paths:
            for risk in graph.risks_of(route) - graph.end_risks(*task.sections.ends[section]):
                party = task.sections.side[section] if graph.first_srlg <= risk < graph.first_site else section
                users[task.demand_of[section], risk][int(party)] += share
        if clashes := [(sorted(shares.values())[-2], key) for key, shares in users.items() if len(shares) > 1]:
            demand, risk = max(clashes)[1]
            owner, own = max(users[demand, risk], key=users[demand, risk].__getitem__), task.sections_of(demand)
            parties = task.sections.side[own].tolist() if graph.first_srlg <= risk < graph.first_site else own
            groups = (
                [q for q, party in zip(own, parties, strict=True) if (party == owner) == flag] for flag in (True, False)
            )
            return [
                self._child(node, bans=(*node.bans, (group, graph.links_of(risk))), origin=None) for group in groups
            ]
        routes = {section: list(route) for section, route, _ in relaxation.paths}
        if len(routes) < len(task.demand_of):
            raise GaveUpError  # An artificial column at full share would have put the bound past the cutoff.
        self._outcome.offer(task, [routes[section] for section in sorted(routes)])
        unpaid = {fiber for route in routes.values() for fiber in route if not bought[fiber]}
        if node.bound >= self._cutoff or not unpaid:
            return []
        return self._buy_or_ban(node, max(unpaid, key=task.cost.__getitem__), (None, None))


def branch_and_price(task: Task, outcome: Outcome) -> None:
    """Improve the outcome and its bound until they meet or the time is up."""
    tree = _Tree(task, outcome)
    with suppress(GaveUpError), ThreadPoolExecutor(task.budget.threads) as threads:
        while tree.bound < outcome.value and not task.budget.expired:
            tree.grow(threads)
            outcome.root_bound = tree.bound if outcome.root_bound is None else outcome.root_bound
            task.budget.report(tree.bound / outcome.value if outcome.value else 1.0, outcome.value, tree.bound)
    outcome.method, outcome.bound = "branch-and-price", tree.bound
    outcome.columns, outcome.nodes = tree.columns, tree.solved
