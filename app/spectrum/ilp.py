"""`ilp`: the objectives of the integer program, and the plans that come of it."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from app.graph.budget import Budget
from app.graph.exact_optimum import Proof, least
from app.graph.highs import ones
from app.graph.kernel import Floats, Ints
from app.graph.precision import common_step
from app.spectrum.ilp_rows import SpectrumRows
from app.spectrum.search_state import (
    CEILING,
    NO_SLOT,
    SHARED,
    UNPLACED,
    UNPROTECTED,
    Plan,
    new_plan,
)
from app.spectrum.task import Found, SpectrumTask, copied, set_route

MAX_SIZE = 2_000_000
TOO_LARGE = "The integer program would be too large to build, so this is the plan that it would have started from."


def program_size(task: SpectrumTask, demands: Ints, ceiling: int | None = None) -> int:
    """Return about how many variables and terms the program would have."""
    wants, fibers, risks = task.wants, len(task.weight), len(task.graph.risk_ids)
    layers = min(task.slots, ceiling or task.slots) if task.continuity else 1
    widths = np.where(wants.slotted[2 * demands], wants.width[demands], 1).astype(np.int64)
    paths = int((widths * (1 + (wants.protection[demands] != UNPROTECTED))).sum())
    sharers = widths[wants.protection[demands] == SHARED]
    sharing = len(sharers) * int(sharers.sum()) * layers // 2 if task.continuity else len(sharers) * risks
    return fibers * (2 * paths * layers + sharing)


class SpectrumProgram:
    """Takes objectives one after the other, each among the optima of those before. `best` is the latest plan."""

    def __init__(self, task: SpectrumTask, start: Plan, demands: Ints, ceiling: int | None, budget: Budget) -> None:
        self._task, self._budget = task, budget
        wide = new_plan(len(start.slot), len(task.graph.nodes))
        wide.fibers[:, : start.fibers.shape[1]], wide.hops[:] = start.fibers, start.hops
        self._state = task.new_state(wide)
        task.set_ceiling(self._state, ceiling)
        self.best: Found | None = None
        self._rows = rows = SpectrumRows(task, self._state, demands.tolist(), budget)
        self._program, self.served = rows.program, rows.served

    def staying(self, path: int, fibers: Sequence[int], slot: int | None) -> int:
        """Return a variable that is 1 only if a path has this route and slot."""
        flows = [layer.flow for layer in self._rows.layers[path] if layer.slot == (NO_SLOT if slot is None else slot)]
        sites = self._task.graph.nodes_along(int(self._task.wants.ends[path >> 1, 0]), fibers)
        stays = self._program.variable()
        for arc in zip(fibers, sites, sites[1:], strict=False):
            self._program.row([(stays, 1), *((flow[arc], -1) for flow in flows if arc in flow)], upper=0)
        return stays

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
            pairs = zip(task.weight.tolist(), self._rows.added, strict=True)
            cost = [(column, weight * amount) for weight, terms in pairs for column, amount in terms]
            step, typical = common_step(task.weight), float(task.weight.sum()) or 1.0
            return least(program, [cost], self, self._budget, step=step, typical=typical)
        top = program.variable(upper=math.inf)
        if task.continuity:
            self._open_slots(top)
        else:
            for terms, load in zip(self._rows.added, task.occupancy.load.tolist(), strict=True):
                program.row([*terms, (top, -1)], upper=-load)
        solution = program.minimise([(top, 1)], self._budget)
        if solution.values is not None:
            self.offer(solution.values)
        return Proof(min(self.value, solution.whole_bound), solution.status == "optimal")

    def _open_slots(self, top: int) -> None:
        program = self._program
        opened = program.variables(int(self._state.table.marks[CEILING]))
        program.row([*ones(opened), (top, -1)], upper=0)
        for lower, higher in pairwise(opened):
            program.row([(higher, 1), (lower, -1)], upper=0)
        for (slot, _), terms in self._rows.cells.items():
            program.row([*terms, (opened[slot], -1)], upper=0)
        for path, layers in self._rows.layers.items():
            for slot, start, _, _ in layers:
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
        plan = copied(self._state.plan)
        plan.slot[:] = UNPLACED
        for path, layers in self._rows.layers.items():
            for slot, _, flow, _ in (layer for layer in layers if values[layer.start] > 0.5):
                steps = {tail: (f, head) for (f, tail, head), c in flow.items() if values[c] > 0.5}
                (site, target), fibers = self._task.wants.ends[path >> 1].tolist(), []
                while site != target:
                    fiber, site = steps[site]
                    fibers.append(fiber)
                set_route(plan, path, fibers, slot)
        state = self._task.new_state(plan)
        self._task.lay(state, plan)
        return self._task.found(state)
