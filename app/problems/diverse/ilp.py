"""Diverse services as an integer program: a unit flow for each demand, and each risk on at most one of them."""

import math

import numpy as np

from app.graph.flows import PathFlow, risk_use, routers_by_risk
from app.graph.highs import Program, Solution, ones
from app.problems.disjoint.ilp import GAP, Terms, add_limits, scaled_weights
from app.problems.diverse.group import Group, Outcome


class _Model:
    def __init__(self, group: Group) -> None:
        self._group, self.program, graph = group, Program(), group.graph
        self.flows = [PathFlow(self.program, graph, group.rules.blocked, ends) for ends in group.ends]
        add_limits(self.program, group.rules, self.flows)
        self.shared: dict[int, int] = {}
        routers = routers_by_risk(graph)
        for risk in sorted(graph.risks_of(range(len(graph.links)))):
            passing = [flow for flow, ends in zip(self.flows, group.end_risks, strict=True) if risk not in ends]
            terms = ones(c for flow in passing for c in risk_use(self.program, graph, flow, risk, routers.get(risk)))
            room = int(len(passing) == len(self.flows))  # A site where some demand ends is taken already.
            if group.request.relax:
                self.shared[risk] = self.program.variable()
                terms.append((self.shared[risk], room - len(passing)))
            self.program.row(terms, upper=room)

    def minimise(self, terms: Terms, outcome: Outcome) -> Solution:
        """Solve, and offer what is found to the outcome."""
        group = self._group
        while True:
            start = [c for flow, path in zip(self.flows, outcome.paths, strict=False) for c in flow.columns_along(path)]
            start += [self.shared[risk] for risk in group.shared(outcome.paths)]
            solution = self.program.minimise(terms, group.budget, start=dict.fromkeys(start, 1.0) or None)
            if solution.values is None:
                return solution
            paths = [flow.read(solution.values) for flow in self.flows]
            if group.rules.within_limits(paths):
                group.offer(outcome, paths)
                return solution
            # Within HiGHS's tolerance, but over a limit.
            columns = [c for flow, path in zip(self.flows, paths, strict=True) for c in flow.columns_along(path)]
            self.program.row(ones(columns), upper=len(columns) - 1)


def solve_program(group: Group, outcome: Outcome) -> None:
    """Finish a group from what is known of it."""
    group.budget.need_programs()
    model, rules, outcome.method = _Model(group), group.rules, "ilp"
    if group.request.relax:
        fewest = model.minimise(ones(model.shared.values()), outcome)
        if fewest.status != "optimal":
            outcome.settled = fewest.status == "infeasible" and not outcome.paths
            return
        model.program.row(ones(model.shared.values()), upper=len(group.shared(outcome.paths)))
    typical = outcome.bound or float(np.min(rules.weight[rules.weight > 0], initial=1e12))
    scale, weight = scaled_weights(rules, typical)
    objective = [term for flow in model.flows for term in flow.terms(weight)]
    if group.request.objective == "min-max":
        objective = [(model.program.variable(upper=math.inf, integer=False), 1.0)]
        for flow in model.flows:
            model.program.row([*flow.terms(weight), (objective[0][0], -1)], upper=0)
    solution = model.minimise(objective, outcome)
    if solution.status == "infeasible":
        outcome.settled = not outcome.paths
        return
    outcome.bound = max(outcome.bound or 0.0, solution.bound / scale)
    if solution.status == "optimal":
        outcome.settled = group.score(rules.weigh(outcome.paths))[0] <= outcome.bound * (1 + GAP) + GAP * typical / 10
