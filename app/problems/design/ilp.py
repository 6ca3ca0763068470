"""The arc-flow program: a unit flow for each section, over fibers that are paid for once."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from app.graph.budget import GaveUpError
from app.graph.exact_optimum import least
from app.graph.flows import PathFlow, risk_use
from app.graph.highs import Program, ones
from app.graph.kernel import Floats
from app.problems.design.task import Outcome, Routes, Task

# The start is seldom beaten, so the time goes to the proof: a third of what the defaults take on germany50.
_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class ArcFlow:
    """The program for some of a task's demands.

    A demand's sections never share a fiber, so their sum is tied to the fiber's variable. Without `tight` each section
    is tied by itself, as in the paper.
    """

    def __init__(self, task: Task, demands: Sequence[int], *, tight: bool = True) -> None:
        self._task, self._demands, self.program = task, demands, Program()
        self.chosen = self.program.variables(len(task.cost))
        self.objective = list(zip(self.chosen, task.cost.tolist(), strict=True))
        self._flows = [self._add(demand, tight) for demand in demands]

    def _add(self, demand: int, tight: bool) -> list[PathFlow]:
        task, graph, program = self._task, self._task.graph, self.program
        if task.budget.expired:
            raise GaveUpError
        stops = task.stops[demand]
        flows = [PathFlow(program, graph, task.blocked(stops[1 - side][1:-1]), stops[side]) for side in (0, 1)]
        for site in flows[0].into.keys() & flows[1].into.keys() - {stops[0][-1]}:
            program.row(ones(flows[0].into[site] + flows[1].into[site]), upper=1)
        for srlg in range(graph.first_srlg, graph.first_site):
            if len(graph.links_of(srlg)) > 1:
                program.row(ones(c for flow in flows for c in risk_use(program, graph, flow, srlg, None)), upper=1)
        for fiber, chosen in enumerate(self.chosen):
            columns = [column for flow in flows for column in flow.on_link.get(fiber, ())]
            groups = [columns] if tight else [group for flow in flows for group in flow.by_section(fiber)]
            for group in filter(None, groups):
                program.row([*ones(group), (chosen, -1)], upper=0)
        return flows

    def start(self, routes: Routes) -> dict[int, float]:
        columns = [self.chosen[fiber] for route in routes for fiber in route]
        for demand, flows in zip(self._demands, self._flows, strict=True):
            for flow, path in zip(flows, self._task.paths(demand, routes), strict=True):
                columns += flow.columns_along(path)
        return dict.fromkeys(columns, 1.0)

    def read(self, values: Floats) -> Routes:
        """Return the sections of the program's demands."""
        paths = ([flow.read(values) for flow in flows] for flows in self._flows)
        return [
            route for demand, pair in zip(self._demands, paths, strict=True) for route in self._task.split(demand, pair)
        ]


def lay_exactly(task: Task, demand: int) -> Routes | None:
    """Return any sections for one demand, no sections if it has none, or None if the time runs out."""
    with suppress(GaveUpError):
        flow = ArcFlow(task, [demand])
        solution = flow.program.minimise([], task.budget)
        if solution.status != "unknown":
            return [] if solution.values is None else flow.read(solution.values)
    return None


class _Design(NamedTuple):
    """An outcome as the program's incumbent."""

    task: Task
    flow: ArcFlow
    outcome: Outcome

    @property
    def value(self) -> float:
        return self.outcome.value

    def start(self) -> dict[int, float]:
        return self.flow.start(self.outcome.routes)

    def offer(self, values: Floats) -> None:
        self.outcome.offer(self.task, self.flow.read(values))


def solve_program(task: Task, outcome: Outcome) -> None:
    """Improve the outcome and its bound, starting from its design."""
    budget, flow = task.budget, ArcFlow(task, range(len(task.stops)))

    def watch(best: float, bound: float) -> None:
        best, bound = min(outcome.value, best), max(outcome.bound, bound)
        budget.report(bound / best if best else 1.0, best, bound)

    best, outcome.method = _Design(task, flow, outcome), "ilp"
    proof = least(
        flow.program,
        [flow.objective],
        best,
        budget,
        step=task.step,
        typical=outcome.value,
        options=_OPTIONS,
        watch=watch,
    )
    outcome.bound = max(outcome.bound, proof.bound)
