"""Branch-and-price: best bound first, on fibers and degrees and then on the risks that a demand's sections share.

Nodes are bounded by the volume algorithm. Where its mean solution points to nothing to branch on, the LP is solved by
column generation.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from app.graph.budget import GaveUpError
from app.graph.kernel import Floats
from app.problems.design.bounding import Bounder, Node
from app.problems.design.branching import PseudoCosts, Split
from app.problems.design.diving import dive, laid_on
from app.problems.design.heuristic import Heuristic, moves_for
from app.problems.design.master import Master, Relaxation
from app.problems.design.task import Outcome, Routes, Task
from app.problems.design.volume_algorithm import Pace

_FIRST_PACE = Pace(1000, 100, 30.0, step=0.05, heating=1.05, cooling=0.99, jump=1.0, drift=0.0, memory=0.03, fading=1.0)
_ROOT_PACE = Pace(
    2500, 400, 1000.0, step=0.1, heating=1.0, cooling=0.999, jump=0.5, drift=0.1, memory=0.012, fading=0.999
)
_NODE_PACE = Pace(400, 40, 8.0, step=0.14, heating=1.0, cooling=0.995, jump=0.5, drift=0.2, memory=0.016, fading=0.995)
# Fixed, so that the tree is the same on any number of cores.
_NODES_AT_ONCE = 24
_DIVES_AT_ROOT = 4
_MOST_TRIALS = 6
# While the gap is more than a typical fiber the tree may not end, and longer annealing is worth a share of the time.
_NODES_PER_POLISH, _POLISH_GROWTH, _POLISH_HEAT = 200, 0.04, 0.75
_TRIALS_PER_GAP = 4.0  # For the square of the gap, in typical fibers.
# Up to so many demands × fibers the root's LP is always solved.
_SMALL_LP = 600
# Past this the tree is searched depth first, so that memory stays level.
_MOST_PRICE_BYTES = 2**28


class _Branching(NamedTuple):
    children: list[Node]
    gains: list[tuple[Split, int, float]]  # For each child of each split that was tried.


class _Tree:
    def __init__(self, task: Task, outcome: Outcome, threads: ThreadPoolExecutor) -> None:
        self._task, self._outcome, self._threads = task, outcome, threads
        self._numbers, self._runs, self._heuristic = count(), count(1), Heuristic(task)
        self._unit = outcome.value / len({fiber for route in outcome.routes for fiber in route})
        self._bounder, self._costs = Bounder(task, self._unit), PseudoCosts(task, self._unit)
        self._open: list[tuple[float, int, Node]] = []
        self._deep: list[Node] = []
        self.solved, self.columns = 1, 0
        self._next_dive, self._next_polish, self._dived = 0.0, float(_NODES_PER_POLISH), outcome.routes

    @cached_property
    def _master(self) -> Master:
        return Master(self._task)

    @property
    def bound(self) -> float:
        least = min([self._open[0][0] if self._open else math.inf, *(node.bound for node in self._deep)])
        return least if least < self._cutoff else self._outcome.value

    @property
    def _cutoff(self) -> float:
        return self._task.cutoff(self._outcome.value)

    def plant(self) -> None:
        """Bound the root: roughly, which is enough to guide the first dives, and then closely."""
        task, whole = self._task, self._bounder.root(self._outcome.bound)
        root = self._bounder.bounded(whole, _FIRST_PACE, self._cutoff)
        if len(task.stops) * len(task.cost) <= _SMALL_LP:
            with suppress(GaveUpError):
                root = root._replace(bound=max(root.bound, self._relax(whole).bound))
        elif root.bound < self._cutoff:
            dives = self._threads.submit(self._dives, [root] * _DIVES_AT_ROOT)
            root = self._threads.submit(self._bounder.bounded, root, _ROOT_PACE, self._cutoff).result()
            self._outcome.offer(task, dives.result())
        self._keep([root])

    def _keep(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node.bound >= self._cutoff:
                continue
            if 2 * node.prices.shares.nbytes * len(self._open) < _MOST_PRICE_BYTES:
                heapq.heappush(self._open, (node.bound, next(self._numbers), node))
            else:
                self._deep.append(node)

    def grow(self) -> None:
        """Branch at the next few nodes. Those that the time limit interrupts stay open."""
        nodes = [self._deep.pop() for _ in range(min(_NODES_AT_ONCE, len(self._deep)))]
        while self._open and len(nodes) < min(_NODES_AT_ONCE, 2 + self.solved // 20):
            nodes.append(heapq.heappop(self._open)[2])
        try:
            dives: Future[Routes] | None = None
            if self.solved >= self._next_dive:
                self._next_dive = self.solved + 20 + 0.8 * math.sqrt(self.solved)
                dives = self._threads.submit(self._dives, nodes[:2])
            branchings = list(self._threads.map(self._branch, nodes))
            if dives is not None:
                self._dived = dives.result()
                self._outcome.offer(self._task, self._dived)
            for children, gains in branchings:
                for gain in gains:
                    self._costs.learn(*gain)
                found = children or self._by_lp(nodes[0])
                self.solved += len(found)
                self._keep(found)
                del nodes[0]
        finally:
            self._keep(nodes)
        if self.solved >= self._next_polish and self.bound + self._unit < self._outcome.value:
            self._next_polish = self.solved * (1 + _POLISH_GROWTH) + _NODES_PER_POLISH
            self._polish()

    def _polish(self) -> None:
        """Anneal the best design, and the latest dive's."""

        def anneal(routes: Routes, run: int) -> Routes:
            return Heuristic(self._task, run).improved(routes, moves_for(routes), _POLISH_HEAT)

        starts = self._outcome.routes, self._dived
        for routes in list(self._threads.map(anneal, starts, [next(self._runs) for _ in starts])):
            self._outcome.offer(self._task, routes)

    def _dives(self, nodes: Sequence[Node]) -> Routes:
        task, best = self._task, self._outcome.routes
        return min((dive(task, self._bounder, node, best, next(self._runs)) for node in nodes), key=task.value)

    def _bounded(self, nodes: Iterable[Node]) -> list[Node]:
        return [self._bounder.bounded(node, _NODE_PACE, self._cutoff) for node in nodes]

    def _branch(self, node: Node) -> _Branching:
        """Try splits and keep the best: more of them where the gap is wide, since a large tree hangs on the choice."""
        cutoff, merit, best, gains = self._cutoff, 0.0, [], []
        trials = min(_MOST_TRIALS, 1 + _TRIALS_PER_GAP * ((cutoff - node.bound) / self._unit) ** 2)
        for split in self._costs.splits(node, int(trials)) if node.bound < cutoff else ():
            children = self._bounded(split.children(node))
            down, up = (min(child.bound, cutoff) - node.bound for child in children)
            gains += [(split, way, gain) for way, gain in enumerate((down, up))]
            if max(child.bound for child in children) >= cutoff or self._task.budget.expired:
                return _Branching(children, gains)
            if (product := (down / self._unit + 0.01) * (up / self._unit + 0.01)) > merit:
                merit, best = product, children
        return _Branching(best, gains)

    def _relax(self, node: Node) -> Relaxation:
        """Solve a node's LP. That leaves the limits on degrees out, which only relaxes."""
        if self._task.budget.expired:
            raise GaveUpError
        self._master.add(enumerate(self._outcome.routes))
        relaxation = self._master.solve(node.limits.bought, node.banned(self._task), self._cutoff)
        self.columns = self._master.columns
        if relaxation.bound < self._cutoff:
            self._follow(relaxation.chosen)
        return relaxation

    def _by_lp(self, node: Node) -> list[Node]:
        if node.bound < self._cutoff:
            self._follow(node.prices.chosen)
        if node.bound >= self._cutoff:
            return []
        relaxation = self._relax(node)
        node = node._replace(bound=max(node.bound, relaxation.bound))
        if node.bound >= self._cutoff:
            return []
        doubt = np.where(node.limits.bought, 0.0, np.minimum(relaxation.chosen, 1 - relaxation.chosen))
        if doubt.max() > 1e-6:
            return self._bounded(Split(int(np.argmax((doubt > 1e-6) * doubt * self._task.cost))).children(node))
        return self._bounded(self._on_clash(node, relaxation))

    def _follow(self, chosen: Floats) -> None:
        if routes := laid_on(self._task, self._heuristic, chosen):
            self._outcome.offer(self._task, routes)

    def _on_clash(self, node: Node, relaxation: Relaxation) -> list[Node]:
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
            return [node._replace(bans=(*node.bans, (group, graph.links_of(risk)))) for group in groups]
        routes = {section: list(route) for section, route, _ in relaxation.paths}
        if len(routes) < len(task.demand_of):
            raise GaveUpError  # An artificial column at full share would have put the bound past the cutoff.
        self._outcome.offer(task, [routes[section] for section in sorted(routes)])
        unpaid = {fiber for route in routes.values() for fiber in route if not node.limits.bought[fiber]}
        if node.bound >= self._cutoff or not unpaid:
            return []
        return Split(max(unpaid, key=task.cost.__getitem__)).children(node)


def branch_and_price(task: Task, outcome: Outcome) -> None:
    """Improve the outcome and its bound until they meet or the time is up."""
    with ThreadPoolExecutor(task.budget.threads) as threads, suppress(GaveUpError):
        tree = _Tree(task, outcome, threads)
        tree.plant()
        outcome.root_bound = tree.bound
        while tree.bound < outcome.value:
            task.budget.report(tree.bound / outcome.value, outcome.value, tree.bound)
            if task.budget.expired:
                break
            tree.grow()
    outcome.method, outcome.bound = "branch-and-price", tree.bound
    outcome.columns, outcome.nodes = tree.columns, tree.solved
