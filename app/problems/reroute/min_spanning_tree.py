"""Rerouting for disasters: the fewest risks whose survival keeps the routers connected (the paper's Appendix D)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from app.crosslayer.improving.plan import Ends, Plan, Route, Rules
from app.graph.budget import Budget, GaveUpError
from app.graph.flows import PathFlow
from app.graph.highs import Program, Solution, ones
from app.problems.reroute.dual_ascent import steiner_bound
from app.problems.reroute.move_order import safe_order
from app.problems.reroute.tree_search import Branches, TreeSearch

_ROOTS = 4
# Flows × fibers. A small program needs no local search before it, and a huge one would not solve its first LP.
_SMALL, _HUGE = 500, 200_000


class Tree(NamedTuple):
    """A routing with the fibers that span it, and what is proven."""

    routes: list[Route]
    order: list[int]
    fibers: list[int]
    bound: int
    size_before: int | None


def _connect(
    program: Program, ends: Sequence[Ends], chosen: Sequence[int], terminals: Sequence[int], budget: Budget
) -> None:
    """Make the chosen links connect the terminals, as a tree directed away from the first.

    A flow for each terminal bounds far better than the paper's single flow.
    """
    arcs = [*ends, *((b, a) for a, b in ends)]
    directed = program.variables(len(arcs), integer=False)
    for link, column in enumerate(chosen):
        program.row([(directed[link], 1), (directed[link + len(ends)], 1), (column, -1)], upper=0)
    for terminal in terminals[1:]:
        if budget.expired:
            raise GaveUpError
        balance = defaultdict(list)
        for (tail, head), column, way in zip(arcs, program.variables(len(arcs), integer=False), directed, strict=True):
            program.row([(column, 1), (way, -1)], upper=0)
            balance[tail].append((column, 1.0))
            balance[head].append((column, -1.0))
        for node, terms in balance.items():
            supply = (node == terminals[0]) - (node == terminal)
            program.row(terms, lower=supply, upper=supply)


def _steiner(program: Program, rules: Rules) -> range:
    """Add a variable for each fiber, such that the fibers chosen connect the routers' sites."""
    survives = program.variables(len(rules.room))
    program.row(ones(survives[fiber] for fiber in np.flatnonzero(rules.room == 0)), upper=0)
    _connect(program, rules.fibers.ends, survives, rules.site_of, rules.budget)
    return survives


class _TreeProgram:
    """Chooses fibers that survive, and lightpaths over them that span the routers.

    A lightpath stays, moves onto the tree, or moves aside to free a wavelength. A `cautious` program counts on no
    freed wavelength, so that its moves work in any order.
    """

    def __init__(self, start: Plan, movable: Collection[int], *, cautious: bool = False) -> None:
        self._rules = rules = start.rules
        self.program = program = Program()
        self.survives = _steiner(program, rules)
        spans = program.variables(len(rules.original))
        _connect(program, rules.logical.ends, spans, range(len(rules.site_of)), rules.budget)
        self.moves: list[tuple[int, int, PathFlow]] = []
        self._load: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for link, route in enumerate(rules.original):
            stays = [(spans[link], 1.0)]
            if link in movable:
                onto, flow = self._move(link, cautious)
                stays.append((onto, -1))
                for fiber, columns in flow.on_link.items():
                    program.row([*ones(columns), (self.survives[fiber], -1)], upper=0)
                if not cautious and np.isfinite(rules.room[list(route)]).any():
                    program.row([(self._move(link, cautious)[0], 1), (spans[link], 1)], upper=1)
                program.row(stays, lower=0)
            for fiber in route:
                program.row([*stays, (self.survives[fiber], -1)], upper=0)
        for fiber, terms in self._load.items():
            program.row(terms, upper=start.free[fiber])
        self.moved = ones(column for _, column, _ in self.moves)
        program.row(self.moved, upper=rules.most_moves)

    def _move(self, link: int, cautious: bool) -> tuple[int, PathFlow]:
        rules, moves = self._rules, self.program.variable()
        if rules.budget.expired:
            raise GaveUpError
        sites, old = rules.sites(rules.logical.ends[link]), rules.original[link]
        flow = PathFlow(self.program, rules.fibers, (rules.room == 0).astype(np.int32), sites, when=moves)
        self.program.exact_row(flow.terms(rules.ground.length), rules.ground.max_length)
        for fiber, columns in flow.on_link.items():
            self._load[fiber] += [] if cautious and fiber in old else ones(columns)
        for fiber in () if cautious else old:
            self._load[fiber].append((moves, -1))
        self.moves.append((link, moves, flow))
        return moves, flow

    def routes_on(self, fibers: Collection[int]) -> list[Route] | None:
        """Return a routing with the fewest moves that the given fibers span."""
        self.program.row(ones(column for fiber, column in enumerate(self.survives) if fiber not in fibers), upper=0)
        return self.routes(self.program.minimise(self.moved, self._rules.budget))

    def routes(self, solution: Solution) -> list[Route] | None:
        if solution.values is None:
            return None
        routes = list(self._rules.original)
        for link, moves, flow in self.moves:
            if solution.values[moves] > 0.5:
                routes[link] = flow.read(solution.values)
        return routes


def _smallest(program: Program, survives: range, rules: Rules, share: float) -> tuple[Solution, list[int], int]:
    """Minimise the fibers' risks within a share of the time left. Return the solution, its fibers and a bound."""
    options = {"time_limit": share * rules.budget.remaining_s}
    columns = [*survives, *program.variables(len(rules.risks) - len(survives))]
    for fiber, risks in enumerate(rules.risks.of_fiber):
        for risk in risks[1:]:
            program.row([(survives[fiber], 1), (columns[risk], -1)], upper=0)
    solution = program.minimise(ones(columns), rules.budget, options=options)
    fibers = [] if solution.values is None else np.flatnonzero(solution.values[survives] > 0.5).tolist()
    return solution, fibers, solution.whole_bound


class _Best:
    """The smallest tree so far."""

    def __init__(self, start: Plan, least_size: int, fibers: list[int]) -> None:
        self._start, self._least_size = start, least_size
        self.tree = Tree(list(start.rules.original), [], fibers, 0, None)

    def size_of(self, fibers: list[int]) -> int:
        return len(self._start.rules.risks.along(fibers))

    @property
    def size(self) -> int:
        return self.size_of(self.tree.fibers)

    def beaten_by(self, fibers: list[int]) -> bool:
        return 0 < self.size_of(fibers) < self.size

    def prove(self, bound: int) -> None:
        self.tree = self.tree._replace(bound=max(bound, self.tree.bound))
        self._start.rules.budget.report(self.tree.bound / self.size, self.size, self.tree.bound)

    def offer(self, routes: list[Route] | None, fibers: list[int]) -> None:
        """Keep a routing whose tree is smaller, or as small with fewer moves, if its moves can be put in order."""
        if not routes or not fibers:
            return
        moves = sum(new != old for new, old in zip(routes, self._start.routes, strict=True))
        for least in (self._least_size, 0) if (self.size_of(fibers), moves) < (self.size, len(self.tree.order)) else ():
            with suppress(GaveUpError):
                if (order := safe_order(self._start, routes, least)) is not None:
                    self.tree = self.tree._replace(routes=routes, order=order, fibers=fibers)
                    return


def _fibers_of(branches: Branches) -> list[int]:
    return sorted({fiber for branch in branches.values() for fiber in branch.route})


def smallest_tree(start: Plan, least_size: int) -> Tree:
    """Solve for a connected logical layer: by local search and dual ascent, and then by programs that are not huge."""
    rules, search = start.rules, TreeSearch(start)
    bound = max(steiner_bound(rules, root) for root in rules.site_of[:_ROOTS])
    flows = len(rules.site_of) + len(rules.movable)
    small, huge = flows * len(rules.room) <= _SMALL, flows * len(rules.room) > _HUGE
    branches = search.improved({}, 0, bound, 0.0 if small else 0.2)
    best = _Best(start, least_size, _fibers_of(branches))
    best.prove(bound)
    if best.size == bound:
        return best.tree._replace(size_before=bound)
    if rules.most_moves and not small:
        branches = search.improved(branches, rules.most_moves, bound, 0.8)
        routes = [branches[link].route if link in branches else old for link, old in enumerate(rules.original)]
        best.offer(routes, _fibers_of(branches))
    if not huge or rules.request.algorithm == "ilp":
        with suppress(GaveUpError):
            _solve_programs(start, best)
    return best.tree


def _solve_programs(start: Plan, best: _Best) -> None:
    rules, searched = start.rules, best.tree.routes if best.tree.order else None
    staying = _TreeProgram(start, ())
    _, fibers, bound = _smallest(staying.program, staying.survives, rules, 0.3)
    best.offer(list(rules.original), fibers)
    if fibers and bound == best.size_of(fibers):
        best.tree = best.tree._replace(size_before=bound)
    if best.tree.bound < best.size:
        # No routing has fewer fibers than a Steiner tree of the routers' sites, and without limits all can follow one.
        program = Program()
        _, fibers, bound = _smallest(program, _steiner(program, rules), rules, 0.3)
        best.prove(bound)
        if best.beaten_by(fibers):
            best.offer(_TreeProgram(start, rules.movable).routes_on(fibers), fibers)
    for cautious in (False, True):
        if best.tree.bound >= best.size:
            break
        whole = _TreeProgram(start, rules.movable, cautious=cautious)
        solution, fibers, bound = _smallest(whole.program, whole.survives, rules, 0.7)
        best.prove(0 if cautious else bound)
        if best.beaten_by(fibers):
            best.offer(whole.routes_on(fibers) or whole.routes(solution), fibers)
        if not best.beaten_by(fibers):
            break
    if best.tree.routes is searched:  # Fewer moves may lead onto the local search's tree.
        best.offer(_TreeProgram(start, rules.movable).routes_on(best.tree.fibers), best.tree.fibers)
