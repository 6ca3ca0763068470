"""Disjoint paths as an integer program: a unit flow for each path, and each risk on at most one of them.

This is the program of Sen et al., sections 3 and 6, with disjointness over both directions of a fiber, and with
shared risks, limits and `via` added.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from app.graph.budget import Budget
from app.graph.flows import PathFlow, add_risk_rows
from app.graph.highs import Program, ones
from app.graph.kernel import Floats
from app.problems.disjoint.exact import MAX_SIZE
from app.problems.disjoint.suurballe import relax_all
from app.problems.disjoint.task import LATENCY, Outcome, Paths, Rules, Task

Terms = list[tuple[int, float]]

# HiGHS's tolerances are absolute, so weights are scaled to put a typical path here, and capped (which only relaxes).
_TYPICAL_WEIGHT = 1e3
_LARGEST_WEIGHT = 1e9
# An answer is optimal when its true value is this close to the program's bound.
GAP = 1e-7


def scaled_weights(rules: Rules, typical: float) -> tuple[float, Floats]:
    """Return the factor for a program's weights, and the weights."""
    scale = _TYPICAL_WEIGHT / typical
    return scale, np.minimum(rules.weight * scale, _LARGEST_WEIGHT)


def add_limits(program: Program, rules: Rules, flows: Sequence[PathFlow]) -> None:
    """Hold each flow to the limits on a single path."""
    for figures, limit in zip(rules.measures, rules.limits, strict=True):
        if limit < math.inf:
            shares = np.where(figures > limit, 2.0, figures / (limit or 1.0))
            for flow in flows:
                program.row(flow.terms(shares), upper=1)


class _Model:
    """The program for `count` paths. The path numbered `lead` is the one that counts as the shortest."""

    def __init__(self, task: Task, count: int, lead: int | None, typical: float, budget: Budget) -> None:
        self._task, self._budget, self._lead = task, budget, lead
        rules, graph = task.rules, task.rules.graph
        self.program = program = Program()
        source, target = task.ends
        stops = [(source, *task.via, target)] + [task.ends] * (count - 1)
        self._flows = [PathFlow(program, graph, rules.blocked, path_stops) for path_stops in stops]
        exempt = graph.end_risks(source, target)
        self._shared = add_risk_rows(program, graph, self._flows, exempt, may_share=rules.request.relax)
        self.scale, weight = scaled_weights(rules, typical)
        self._weights = [flow.terms(weight) for flow in self._flows]
        self._add_limits()
        alike = [i for i in range(count) if i != lead and not (task.via and i == 0)]
        self._alike = alike
        for a, b in pairwise(alike):
            earlier = self._flows[a].first_link_rank() + _negated(self._flows[b].first_link_rank())
            program.row(earlier, upper=0 if rules.request.relax else -1)

    def _add_limits(self) -> None:
        rules, program = self._task.rules, self.program
        add_limits(program, rules, self._flows)
        if rules.spread < math.inf and len(self._flows) > 1:
            unit = rules.measures[LATENCY].max(initial=0.0) or 1.0
            latencies = [flow.terms(rules.measures[LATENCY] / unit) for flow in self._flows]
            for a, b in permutations(latencies, 2):
                program.row(a + _negated(b), upper=rules.spread / unit + 1e-7)
            for flow in self._flows:
                flow.forbid_cycles()  # A detached cycle would fake latency.

    def sharing(self) -> Terms:
        return ones(self._shared.values())

    def total(self) -> Terms:
        return [term for weight in self._weights for term in weight]

    def objective(self) -> Terms:
        p = self._task.rules.longest_share
        if p is None:
            return self.total()
        terms = [] if self._lead is None else [(column, (1 - p) * value) for column, value in self._weights[self._lead]]
        if p:
            longest = self.program.variable(upper=math.inf, integer=False)
            for weight in self._weights:
                self.program.row([*weight, (longest, -1)], upper=0)
            terms.append((longest, p))
        return terms

    def _start(self, paths: Paths) -> dict[int, float]:
        """Deal known paths to the flows as the program's order wants them."""
        task, rest = self._task, list(paths)
        dealt: dict[int, list[int]] = {}
        if task.via:
            dealt[0] = rest.pop(next(i for i, path in enumerate(rest) if task.passes_via(path)))
        if self._lead is not None and self._lead not in dealt:
            dealt[self._lead] = rest.pop(int(np.argmin(task.rules.weigh(rest))))
        dealt.update(zip(self._alike, sorted(rest), strict=True))
        columns = [column for i, path in dealt.items() for column in self._flows[i].columns_along(path)]
        if task.rules.request.relax:
            columns += [self._shared[risk] for risk in task.shared(paths)]
        return dict.fromkeys(columns, 1.0)

    def minimise(self, terms: Terms, known: Paths) -> tuple[Paths, float, bool]:
        """Return the paths found, the bound, and whether HiGHS finished."""
        while True:
            solution = self.program.minimise(terms, self._budget, start=self._start(known) if known else None)
            finished = solution.status in ("optimal", "infeasible")
            if solution.values is None:
                return [], solution.bound, finished
            paths = [flow.read(solution.values) for flow in self._flows]
            if self._task.allows(paths):
                return paths, solution.bound, finished
            # Within HiGHS's tolerance, but over a limit.
            columns = [c for flow, path in zip(self._flows, paths, strict=True) for c in flow.columns_along(path)]
            self.program.row(ones(columns), upper=len(columns) - 1)


def _negated(terms: Terms) -> Terms:
    return [(column, -value) for column, value in terms]


def _best(task: Task, *candidates: Paths) -> Paths:
    return min(candidates, key=task.rank)


def _solve_with_lead(task: Task, count: int, lead: int | None, known: Paths, typical: float, budget: Budget) -> Outcome:
    """Minimise the shared risks, then the objective, and for min-min then the total."""
    rules = task.rules
    model = _Model(task, count, lead, typical, budget)
    if rules.request.relax:
        paths, _, finished = model.minimise(model.sharing(), known)
        known = _best(task, known, paths)
        if not finished or not known:
            return Outcome(count, "ilp", known, settled=finished)
        model.program.row(model.sharing(), upper=len(task.shared(known)))
    objective = model.objective()
    paths, bound, finished = model.minimise(objective, known)
    best = _best(task, known, paths)
    if finished and paths and rules.request.objective == "min-min" and count > 1:
        model.program.row(objective, upper=bound * (1 + GAP / 10) + 1e-6)
        shorter, _, finished = model.minimise(model.total(), paths)
        best = _best(task, best, shorter)
    if best and bound == math.inf:  # HiGHS has missed a solution that is at hand: believe none of it.
        return Outcome(count, "ilp", best)
    return Outcome(count, "ilp", best, max(0.0, bound / model.scale), finished)


def _solve_count(task: Task, count: int, known: Paths, budget: Budget) -> Outcome:
    rules = task.rules
    if count * len(rules.blocked) > MAX_SIZE or (flow := relax_all([task], 1, budget)[0]) is None:
        return Outcome(count, "ilp", known)
    positive = rules.weight[rules.weight > 0]
    typical = flow.total or float(positive.min(initial=1e12))
    leads: list[int | None] = [None]
    if rules.longest_share not in (None, 1.0):
        leads = [0, 1] if task.via and count > 1 else [0]
    outcomes = [_solve_with_lead(task, count, lead, known, typical, budget) for lead in leads]
    paths, finished = _best(task, *(outcome.paths for outcome in outcomes)), all(o.settled for o in outcomes)
    bounds = [outcome.bound for outcome in outcomes if outcome.bound is not None]
    bound = min(bounds) if len(bounds) == len(leads) else None
    if paths:
        finished = finished and bound is not None and rules.score(paths)[0] <= bound * (1 + GAP) + GAP * typical / 10
    return Outcome(count, "ilp", paths, bound, finished)


def solve_program(task: Task, start: Outcome, budget: Budget) -> Outcome:
    """Finish a demand from what is known of it."""
    count = start.count
    while True:
        known = start.paths if len(start.paths) == count else []
        outcome = _solve_count(task, count, known, budget)
        if task.rules.request.paths != "max" or outcome.paths or not outcome.settled or count == 1:
            break
        count -= 1
    if not outcome.paths and not outcome.settled:
        return replace(start, count=count, bound=start.bound if count == start.count else None)
    if count == start.count and start.bound is not None:
        outcome.bound = max(outcome.bound or 0.0, start.bound)
    return outcome
