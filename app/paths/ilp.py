"""A group's paths as an integer program: a unit flow for each path, and each risk on at most one of them.

This is the program of Sen et al., sections 3 and 6, with disjointness over both directions of a fiber, and with
shared risks, limits and `via` added.
"""

import math
from itertools import pairwise, permutations

import numpy as np

from app.graph.budget import Budget
from app.graph.flows import PathFlow, risk_use, routers_by_risk
from app.graph.highs import Program, ones
from app.paths.rules import LATENCY, Group, Outcome, Paths

Terms = list[tuple[int, float]]

# HiGHS's tolerances are absolute, so weights are scaled to put a typical path here, and capped (which only relaxes).
_TYPICAL_WEIGHT = 1e3
_LARGEST_WEIGHT = 1e9
# An answer is optimal when its true value is this close to the program's bound.
_GAP = 1e-7


class _Model:
    """The program. The path numbered `lead` is the one that counts as the shortest."""

    def __init__(self, group: Group, lead: int | None, typical: float, budget: Budget) -> None:
        self._group, self._budget, self._lead = group, budget, lead
        rules, tasks = group.rules, group.tasks
        self.program = program = Program()
        self._flows = [PathFlow(program, rules.graph, rules.blocked, (t.ends[0], *t.via, t.ends[1])) for t in tasks]
        self._shared: dict[int, int] = {}
        self._add_risks()
        self.scale = _TYPICAL_WEIGHT / typical
        self._weights = [flow.terms(np.minimum(rules.weight * self.scale, _LARGEST_WEIGHT)) for flow in self._flows]
        self._add_limits()
        self._one_demand = len({task.ends for task in tasks}) == 1
        self._alike = [i for i, task in enumerate(tasks) if self._one_demand and i != lead and not task.via]
        for a, b in pairwise(self._alike):
            earlier = self._flows[a].first_link_rank() + _negated(self._flows[b].first_link_rank())
            program.row(earlier, upper=0 if rules.relax else -1)

    def _add_risks(self) -> None:
        """Put each risk on at most one path or, under `relax`, give it a variable that lifts its row."""
        graph, program = self._group.rules.graph, self.program
        routers = routers_by_risk(graph)
        for risk in sorted(graph.risks_of(range(len(graph.links)))) if len(self._flows) > 1 else ():
            passing = [flow for flow, own in zip(self._flows, self._group.exempt, strict=True) if risk not in own]
            if not passing:
                continue
            terms = ones(c for flow in passing for c in risk_use(program, graph, flow, risk, routers.get(risk)))
            room = int(len(passing) == len(self._flows))  # A site where some demand ends is taken already.
            if self._group.rules.relax:
                self._shared[risk] = program.variable()
                terms.append((self._shared[risk], room - len(passing)))
            program.row(terms, upper=room)

    def _add_limits(self) -> None:
        rules, program = self._group.rules, self.program
        for figures, limit in zip(rules.measures, rules.limits, strict=True):
            for flow in self._flows if limit < math.inf else ():
                program.row(flow.terms(np.where(figures > limit, 2.0, figures / (limit or 1.0))), upper=1)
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
        p = self._group.rules.longest_share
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
        task, rest = self._group.tasks[0], list(paths)
        dealt: dict[int, list[int]] = {}
        if task.via:
            dealt[0] = rest.pop(next(i for i, path in enumerate(rest) if task.passes_via(path)))
        if self._lead is not None and self._lead not in dealt:
            dealt[self._lead] = rest.pop(int(np.argmin(task.rules.weigh(rest))))
        dealt.update(zip(self._alike, sorted(rest), strict=True) if self._one_demand else enumerate(rest))
        columns = [column for i, path in dealt.items() for column in self._flows[i].columns_along(path)]
        columns += [self._shared[risk] for risk in self._group.shared(paths)]
        return dict.fromkeys(columns, 1.0)

    def minimise(self, terms: Terms, known: Paths) -> tuple[Paths, float, bool]:
        """Return the paths found, the bound, and whether HiGHS finished."""
        while True:
            solution = self.program.minimise(terms, self._budget, start=self._start(known) if known else None)
            finished = solution.status in ("optimal", "infeasible")
            if solution.values is None:
                return [], solution.bound, finished
            paths = [flow.read(solution.values) for flow in self._flows]
            if self._group.tasks[0].allows(paths):
                return paths, solution.bound, finished
            # Within HiGHS's tolerance, but over a limit.
            columns = [c for flow, path in zip(self._flows, paths, strict=True) for c in flow.columns_along(path)]
            self.program.row(ones(columns), upper=len(columns) - 1)


def _negated(terms: Terms) -> Terms:
    return [(column, -value) for column, value in terms]


def _solve_with_lead(group: Group, lead: int | None, known: Paths, typical: float, budget: Budget) -> Outcome:
    """Minimise the shared risks, then the objective, and for min-min then the total."""
    rules, count = group.rules, len(group.tasks)
    model = _Model(group, lead, typical, budget)
    if rules.relax:
        paths, _, finished = model.minimise(model.sharing(), known)
        known = group.best(known, paths)
        if not finished or not known:
            return Outcome(count, "ilp", known, settled=finished)
        model.program.row(model.sharing(), upper=len(group.shared(known)))
    objective = model.objective()
    paths, bound, finished = model.minimise(objective, known)
    best = group.best(known, paths)
    if finished and paths and rules.objective == "min-min" and count > 1:
        model.program.row(objective, upper=bound * (1 + _GAP / 10) + 1e-6)
        shorter, _, finished = model.minimise(model.total(), paths)
        best = group.best(best, shorter)
    if best and bound == math.inf:  # HiGHS has missed a solution that is at hand: believe none of it.
        return Outcome(count, "ilp", best)
    return Outcome(count, "ilp", best, max(0.0, bound / model.scale), finished)


def solve_group(group: Group, known: Paths, typical: float | None, budget: Budget) -> Outcome:
    """Find the best paths, starting from any `known` ones. `typical` is about what the objective will be."""
    rules, count = group.rules, len(group.tasks)
    typical = typical or float(rules.weight[rules.weight > 0].min(initial=1e12))
    leads: list[int | None] = [None]
    if rules.longest_share not in (None, 1.0):
        leads = [0, 1] if group.tasks[0].via and count > 1 else [0]
    outcomes = [_solve_with_lead(group, lead, known, typical, budget) for lead in leads]
    paths, finished = group.best(*(outcome.paths for outcome in outcomes)), all(o.settled for o in outcomes)
    bounds = [outcome.bound for outcome in outcomes if outcome.bound is not None]
    bound = min(bounds) if len(bounds) == len(leads) else None
    if paths:
        finished = finished and bound is not None and rules.score(paths)[0] <= bound * (1 + _GAP) + _GAP * typical / 10
    return Outcome(count, "ilp", paths, bound, finished)
