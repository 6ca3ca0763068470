"""Rerouting for disasters: the fewest risks whose survival keeps the routers connected (the paper's Appendix D)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from app.crosslayer.improving.plan import Ends, Plan, Route, Rules
from app.graph.budget import GaveUpError
from app.graph.flows import PathFlow
from app.graph.highs import Program, Solution, ones
from app.problems.reroute.move_order import safe_order


class Tree(NamedTuple):
    """A routing with the fibers that span it, and what is proven."""

    routes: list[Route]
    order: list[int]
    fibers: list[int]
    bound: int
    size_before: int | None


def _connect(program: Program, ends: Sequence[Ends], chosen: Sequence[int], terminals: Sequence[int]) -> None:
    """Make the chosen links connect the terminals, as a tree directed away from the first.

    A flow for each terminal bounds far better than the paper's single flow.
    """
    arcs = [*ends, *((b, a) for a, b in ends)]
    directed = program.variables(len(arcs), integer=False)
    for link, column in enumerate(chosen):
        program.row([(directed[link], 1), (directed[link + len(ends)], 1), (column, -1)], upper=0)
    for terminal in terminals[1:]:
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
    _connect(program, rules.fibers.ends, survives, rules.site_of)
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
        _connect(program, rules.logical.ends, spans, range(len(rules.site_of)))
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


def smallest_tree(start: Plan, least_size: int) -> Tree:
    """Solve for a connected logical layer. Raises `GaveUpError` if not even the present tree is found in time."""
    rules = start.rules

    def size(fibers: list[int]) -> int:
        return len(rules.risks.along(fibers))

    staying = _TreeProgram(start, ())
    _, fibers, bound = _smallest(staying.program, staying.survives, rules, 0.3)
    if not fibers:
        raise GaveUpError
    best = Tree(list(rules.original), [], fibers, 0, bound if bound == size(fibers) else None)

    def consider(routes: list[Route] | None, fibers: list[int]) -> None:
        nonlocal best
        for least in (least_size, 0) if routes and size(fibers) < size(best.fibers) else ():
            if routes and (order := safe_order(start, routes, least)) is not None:
                best = best._replace(routes=routes, order=order, fibers=fibers)
                return

    # No routing needs fewer fibers than a Steiner tree of the routers' sites, and without limits all can follow one.
    program = Program()
    _, fibers, bound = _smallest(program, _steiner(program, rules), rules, 0.3)
    if 0 < size(fibers) < size(best.fibers):
        consider(_TreeProgram(start, rules.movable).routes_on(fibers), fibers)
    for cautious in (False, True):
        if bound >= size(best.fibers) or rules.budget.expired:
            break
        whole = _TreeProgram(start, rules.movable, cautious=cautious)
        solution, fibers, least = _smallest(whole.program, whole.survives, rules, 0.7)
        bound = bound if cautious else max(bound, least)
        if 0 < size(fibers) < size(best.fibers):
            consider(whole.routes_on(fibers) or whole.routes(solution), fibers)
        if size(best.fibers) <= size(fibers) or not fibers:
            break
    return best._replace(bound=bound)
