"""`ilp`: an arc-flow program with a layer for each slot that a path may begin in."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise, product

import numpy as np

from app.graph.budget import Budget
from app.graph.exact_optimum import Proof, least
from app.graph.highs import Program, ones
from app.graph.kernel import Floats, Ints
from app.graph.precision import common_step
from app.spectrum.board import (
    CEILING,
    FREE,
    NO_SLOT,
    NOTHING,
    SHARED,
    TAKEN,
    UNPLACED,
    Plan,
    new_plan,
)
from app.spectrum.task import Found, Task, copied, route, set_route

Sum = list[tuple[int, float]]
Arc = tuple[int, int, int]
"""A fiber, with the sites that it leads from and to."""

MAX_SIZE = 2_000_000


def program_size(task: Task, demands: Ints, ceiling: int | None = None) -> int:
    """Return about how many variables and rows the program would have."""
    wants, fibers, risks = task.wants, len(task.weight), len(task.graph.risk_ids)
    layers = min(task.slots, ceiling or task.slots) if task.continuity else 1
    paths, sharers = (
        len(demands) + int(np.count_nonzero(wants.protection[demands])),
        int((wants.protection[demands] == SHARED).sum()),
    )
    sharing = sharers * sharers * layers // 2 if task.continuity else sharers * risks
    return fibers * (2 * paths * layers + sharing)


class SpectrumProgram:
    """Takes objectives one after the other, each among the optima of those before. `best` is the latest plan."""

    def __init__(self, task: Task, start: Plan, demands: Ints, ceiling: int | None, budget: Budget) -> None:
        self._task, self._budget, self._demands = task, budget, demands.tolist()
        wide = new_plan(len(start.slot), len(task.graph.nodes))
        wide.fibers[:, : start.fibers.shape[1]], wide.hops[:] = start.fibers, start.hops
        self._board = task.new_board(wide)
        task.set_ceiling(self._board, ceiling)
        self._program = Program()
        self.best: Found | None = None
        self.served = dict(zip(self._demands, self._program.variables(len(demands)), strict=True))
        self._flows: dict[int, dict[int, dict[Arc, int]]] = {}
        """By path and slot."""
        self._starts: dict[int, dict[int, int]] = {}
        self._added: list[Sum] = [[] for _ in task.weight]
        self._cells: dict[tuple[int, int], Sum] = defaultdict(list)
        self._risks: dict[int, dict[int, int]] = {}
        """For each shared protection path, whether its working path has a risk."""
        for demand in self._demands:
            self._add_demand(demand)
        self._share_slots([path for path in self._risks if task.wants.slotted[path]])
        self._share_amounts([path for path in self._risks if not task.wants.slotted[path]])
        table = self._board.table
        for terms in self._cells.values():
            self._program.row(terms, upper=1)
        for terms, room in zip(self._added, (table.capacity - table.load).tolist(), strict=True):
            if sum(amount for _, amount in terms) > room >= 0:
                self._program.row(terms, upper=room)

    def _usable(self, path: int, slot: int) -> list[Arc]:
        task, table, demand = self._task, self._board.table, path >> 1
        open_ = (task.excluded == 0) & (table.load <= table.capacity)
        if slot != NO_SLOT:
            owners = table.owner[slot : slot + task.wants.width[demand]]
            sharing = path & 1 and task.wants.protection[demand] == SHARED
            open_ &= (owners != TAKEN if sharing else owners == FREE).all(axis=0)
            open_ &= slot + task.wants.width[demand] <= task.plant.size
        fibers = np.flatnonzero(open_).tolist()
        if task.wants.keeps[path] != NOTHING:
            fibers = sorted(set(fibers).intersection(route(self._board.plan, path)))
        source, target = task.wants.ends[demand].tolist()
        ways = ((f, *task.graph.ends[f][::way]) for f in fibers for way in (1, -1)[: 2 - int(task.graph.one_way[f])])
        return [(fiber, tail, head) for fiber, tail, head in ways if tail != target and head != source]

    def _add_path(self, path: int) -> None:
        task, program, demand = self._task, self._program, path >> 1
        (source, target), width = task.wants.ends[demand].tolist(), int(task.wants.width[demand])
        slots = range(self._board.table.marks[CEILING] - width + 1) if task.wants.slotted[path] else [NO_SLOT]
        self._starts[path] = dict(zip(slots, program.variables(len(slots)), strict=True))
        program.row([*ones(self._starts[path].values()), (self.served[demand], -1)], lower=0, upper=0)
        self._flows[path], entering = {}, defaultdict(list)
        for slot, start in self._starts[path].items():
            arcs = self._usable(path, slot)
            self._flows[path][slot] = flow = dict(zip(arcs, program.variables(len(arcs)), strict=True))
            balance: dict[int, Sum] = defaultdict(list, {source: [(start, -1.0)], target: [(start, 1.0)]})
            for (_, tail, head), column in flow.items():
                balance[tail].append((column, 1))
                balance[head].append((column, -1))
                entering[head].append(column)
            for terms in balance.values():
                program.row(terms, lower=0, upper=0)
        for columns in entering.values():
            program.row([*ones(columns), (self.served[demand], -1)], upper=0)
        for figures, limit in zip(task.plant.measures.tolist(), task.wants.limits[demand].tolist(), strict=True):
            program.exact_row([(c, figures[f]) for f, columns in self._on_fibers(path).items() for c in columns], limit)

    def _on_fibers(self, path: int) -> dict[int, list[int]]:
        columns = defaultdict(list)
        for flow in self._flows[path].values():
            for (fiber, _, _), column in flow.items():
                columns[fiber].append(column)
        return columns

    def _on_cells(self, path: int) -> dict[tuple[int, int], list[int]]:
        columns = defaultdict(list)
        for slot, flow in self._flows[path].items():
            for row, ((fiber, _, _), column) in product(range(self._task.wants.width[path >> 1]), flow.items()):
                columns[slot + row, fiber].append(column)
        return columns

    def _add_demand(self, demand: int) -> None:
        task, program, wish = self._task, self._program, self._task.wishes[demand]
        having: list[dict[int, int]] = []
        for path in range(2 * demand, 2 * demand + task.sides(demand)):
            self._add_path(path)
            having.append(defaultdict(lambda: program.variable(integer=False)))
            sharing = path & 1 and wish.demand.protection == "shared"
            for fiber, columns in self._on_fibers(path).items():
                self._added[fiber] += [] if sharing else ones(columns, float(task.wants.width[demand]))
                for risk in task.ledger.risks(wish.demand, [fiber]) if task.sides(demand) == 2 else ():
                    program.row([*ones(columns), (having[-1][risk], -1)], upper=0)
            if sharing:
                self._risks[path] = dict(having[0])
            elif task.wants.slotted[path]:
                for cell, columns in self._on_cells(path).items():
                    self._cells[cell] += ones(columns)
        for risk in having[0].keys() & having[-1].keys():
            program.row([(having[0][risk], 1), (having[1][risk], 1), (self.served[demand], -1)], upper=0)

    def _share_slots(self, paths: list[int]) -> None:
        program, covers = self._program, {path: self._on_cells(path) for path in paths}
        for cell in sorted(set().union(*covers.values())):
            sharers = [path for path in paths if cell in covers[path]]
            old = frozenset[int]().union(*self._task.ledger.sharing(cell[1], cell[0]).values())
            for path in sharers:
                for risk in old & self._risks[path].keys():
                    program.row([*ones(covers[path][cell]), (self._risks[path][risk], 1)], upper=1)
            if self._board.table.owner[cell] == FREE:
                used = program.variable()
                self._cells[cell].append((used, 1))
                self._added[cell[1]].append((used, 1))
                for path in sharers:
                    program.row([*ones(covers[path][cell]), (used, -1)], upper=0)
        for a, b in combinations(paths, 2):
            clash = program.variable(integer=False)
            for risk in self._risks[a].keys() & self._risks[b].keys():
                program.row([(self._risks[a][risk], 1), (self._risks[b][risk], 1), (clash, -1)], upper=1)
            for cell in covers[a].keys() & covers[b].keys():
                program.row([*ones(covers[a][cell]), *ones(covers[b][cell]), (clash, 1)], upper=2)

    def _share_amounts(self, paths: list[int]) -> None:
        program, table, widths = self._program, self._board.table, self._task.wants.width.tolist()
        uses = {path: self._on_fibers(path) for path in paths}
        for fiber in sorted(set().union(*uses.values())):
            bits = program.variables(sum(widths[path >> 1] for path in paths).bit_length())
            self._added[fiber] += [(bit, 2.0**i) for i, bit in enumerate(bits)]
            spare = [(bit, -(2.0**i)) for i, bit in enumerate(bits)]
            calls: dict[int, Sum] = defaultdict(list)
            for path in (path for path in paths if fiber in uses[path]):
                program.row([*ones(uses[path][fiber], widths[path >> 1]), *spare], upper=int(table.spare[fiber]))
                for risk, has in self._risks[path].items():
                    called = program.variable(integer=False)
                    program.row([*ones(uses[path][fiber]), (has, 1), (called, -1)], upper=1)
                    calls[risk].append((called, widths[path >> 1]))
            for risk, terms in calls.items():
                program.row([*terms, *spare], upper=int(table.spare[fiber] - table.calls[fiber, risk]))

    def staying(self, path: int, fibers: Sequence[int], slot: int | None) -> list[int]:
        """Return a variable that is 1 only if a path has this route and slot, or none if it cannot."""
        flow = self._flows[path].get(NO_SLOT if slot is None else slot, {})
        sites = self._task.graph.nodes_along(int(self._task.wants.ends[path >> 1, 0]), fibers)
        if not set(arcs := list(zip(fibers, sites, sites[1:], strict=False))) <= flow.keys():
            return []
        stays = self._program.variable()
        for arc in arcs:
            self._program.row([(stays, 1), (flow[arc], -1)], upper=0)
        return [stays]

    def at_least(self, columns: Sequence[int], count: int) -> None:
        self._program.row(ones(columns), lower=count)

    def most(self, columns: Sequence[int]) -> tuple[int, bool]:
        """Have as many variables 1 as can be. Return a bound on that, −1 if infeasible, and whether it is reached."""
        solution = self._program.minimise(ones(columns, -1), self._budget)
        if solution.values is not None:
            self.best = self._read(solution.values)
            self.at_least(columns, round(-solution.objective))
        if solution.status == "infeasible":
            return -1, True
        bound = -solution.whole_bound if math.isfinite(solution.bound) else len(columns)
        return min(bound, len(columns)), solution.status == "optimal"

    def cheapest(self) -> Proof:
        """Minimise the task's objective. `best` must be a solution, or None."""
        task, program = self._task, self._program
        if task.objective == "capacity":
            pairs = zip(task.weight.tolist(), self._added, strict=True)
            cost = [(column, weight * amount) for weight, terms in pairs for column, amount in terms]
            step, typical = common_step(task.weight), float(task.weight.sum()) or 1.0
            return least(program, [cost], self, self._budget, step=step, typical=typical)
        top = program.variable(upper=math.inf)
        if task.continuity:
            self._open_slots(top)
        else:
            for terms, load in zip(self._added, task.ledger.load.tolist(), strict=True):
                program.row([*terms, (top, -1)], upper=-load)
        solution = program.minimise([(top, 1)], self._budget)
        if solution.values is not None:
            self.offer(solution.values)
        return Proof(min(self.value, solution.whole_bound), solution.status == "optimal")

    def _open_slots(self, top: int) -> None:
        program = self._program
        opened = program.variables(int(self._board.table.marks[CEILING]))
        program.row([*ones(opened), (top, -1)], upper=0)
        for lower, higher in pairwise(opened):
            program.row([(higher, 1), (lower, -1)], upper=0)
        for (slot, _), terms in self._cells.items():
            program.row([*terms, (opened[slot], -1)], upper=0)
        for path, starts in self._starts.items():
            for slot, start in starts.items():
                program.row([(start, 1), (opened[slot + self._task.wants.width[path >> 1] - 1], -1)], upper=0)

    @property
    def value(self) -> float:
        return math.inf if self.best is None else self.best.value

    def start(self) -> Mapping[int, float] | None:
        return None if self.best is None else {}

    def offer(self, values: Floats) -> None:
        if (found := self._read(values)).value < self.value:
            self.best = found

    def _read(self, values: Floats) -> Found:
        """Follow each flow from its source, which leaves out any detached cycle."""
        plan = copied(self._board.plan)
        plan.slot[:] = UNPLACED
        for path, starts in self._starts.items():
            for slot in (slot for slot, start in starts.items() if values[start] > 0.5):
                steps = {tail: (f, head) for (f, tail, head), c in self._flows[path][slot].items() if values[c] > 0.5}
                (site, target), fibers = self._task.wants.ends[path >> 1].tolist(), []
                while site != target:
                    fiber, site = steps[site]
                    fibers.append(fiber)
                set_route(plan, path, fibers, slot)
        board = self._task.new_board(plan)
        self._task.lay(board, plan)
        return self._task.found(board)
