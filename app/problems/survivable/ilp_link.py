"""`ilp-link`: the paper's link-based programs (section III)."""

from collections.abc import Iterator

import numpy as np

from app.graph.cutting_risks import count_risks
from app.graph.flows import PathFlow, risk_use, routers_by_risk
from app.graph.highs import Program, ones
from app.graph.kernel import Flags, Ints
from app.paths.rules import Paths
from app.problems.survivable.fewest_fibers import paths_within
from app.problems.survivable.task import Outcome, Task

# Up to this many risks × links the link-based program has all its flows from the start.
_ALL_FLOWS = 5000


def _limited_flow(program: Program, task: Task, blocked: Ints, *, integer: bool) -> PathFlow:
    """Add a path that keeps to `max_fibers_per_path`."""
    graph, limit = task.graph, task.rules.request.max_fibers_per_path
    flow = PathFlow(program, graph, blocked, task.ends, integer=integer or limit is not None)
    if limit is not None:
        uses = (risk_use(program, graph, flow, fiber, None) for fiber in range(graph.first_srlg))
        program.row(ones(column for columns in uses for column in columns), upper=limit)
    return flow


def link_program_for_paths(task: Task, outcome: Outcome) -> None:
    """Ask for k explicit paths with each risk on at most k − 1 of them, k rising.

    The paper's own program counts a flow over the chosen links, whose paths need not be survivable.
    """
    graph, routers = task.graph, routers_by_risk(task.graph)
    risks = sorted(graph.risks_of(range(len(graph.links))) - graph.end_risks(*task.ends))
    while outcome.bound <= len(outcome.paths):
        program = Program()
        flows = [_limited_flow(program, task, task.rules.blocked, integer=True) for _ in range(outcome.bound)]
        for risk in risks:
            uses = (risk_use(program, graph, flow, risk, routers.get(risk)) for flow in flows)
            program.row(ones(column for columns in uses for column in columns), upper=len(flows) - 1)
        solution = program.minimise([], task.budget)
        if solution.values is not None:
            outcome.paths = [flow.read(solution.values) for flow in flows]
        if solution.status != "infeasible" or outcome.bound == len(outcome.paths):
            return
        outcome.bound += 1


class LinkProgram:
    """Chooses fibers, and links that lie on chosen fibers alone. What makes them survive is added as it is missed."""

    def __init__(self, task: Task) -> None:
        self._task, self._graph = task, task.graph
        self._program = program = Program()
        self._fibers = program.variables(self._graph.first_srlg)
        self._links = program.variables(len(self._graph.links), integer=False)
        for link, route in zip(self._links, self._graph.routes, strict=True):
            for fiber in route:
                program.row([(self._fibers[fiber], 1), (link, -1)], lower=0)

    def _without(self, risk: int | None) -> Ints:
        return self._task.rules.blocked + count_risks(self._graph, [] if risk is None else [risk])

    def require(self, risk: int | None, chosen: Flags) -> None:
        """Require a path over chosen links that avoids the risk, which the `chosen` fibers lack."""
        flow = _limited_flow(self._program, self._task, self._without(risk), integer=False)
        for link, columns in flow.on_link.items():
            self._program.row([*ones(columns), (self._links[link], -1)], upper=0)

    def _unchosen(self, chosen: Flags) -> Ints:
        return count_risks(self._graph, np.flatnonzero(~chosen).tolist())

    def _missed(self, chosen: Flags) -> Iterator[int | None]:
        """Yield the risks that the chosen fibers do not survive, or None if they hold no path at all."""
        task, unchosen = self._task, self._unchosen(chosen)
        path = task.route(task.rules.weight, self._without(None) + unchosen)
        if path is None:
            yield None
            return
        for risk in sorted(task.coverer.fatal([path])):
            if task.route(task.rules.weight, self._without(risk) + unchosen) is None:
                yield risk

    def solve(self, outcome: Outcome) -> None:
        while True:
            solution = self._program.minimise(ones(self._fibers), self._task.budget)
            outcome.bound = max(outcome.bound, solution.whole_bound)
            if solution.values is None:
                return
            chosen = solution.values[self._fibers] > 0.5
            missed = list(self._missed(chosen))
            if not missed:
                outcome.paths = _fewer(self._task, paths_within(self._task, chosen), outcome.paths)
                return
            for risk in missed:
                self.require(risk, chosen)


def _fewer(task: Task, *sets: Paths) -> Paths:
    return min(filter(None, sets), key=task.rules.value)


def link_program_for_fibers(task: Task, outcome: Outcome) -> None:
    """A flow over the chosen links for each risk, which avoids that risk."""
    graph, program = task.graph, LinkProgram(task)
    risks = graph.risks_of(range(len(graph.links))) - graph.end_risks(*task.ends)
    if len(risks) * len(graph.links) <= _ALL_FLOWS and task.rules.request.max_fibers_per_path is None:
        for risk in sorted(risks):
            program.require(risk, np.zeros(graph.first_srlg, np.bool_))
    program.solve(outcome)
