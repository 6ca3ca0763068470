"""A group's paths as an integer program: a unit flow for each path, and each risk on at most one of them.

This is the program of Sen et al., sections 3 and 6, with disjointness over both directions of a fiber, and with
shared risks, limits and `via` added.
"""

import math
from itertools import combinations, pairwise, permutations

import numpy as np

from app.graph.budget import Budget
from app.graph.exact_optimum import Proof, least
from app.graph.flows import PathFlow, risk_use, routers_by_risk
from app.graph.highs import Program, ones
from app.graph.kernel import Floats
from app.graph.precision import TOLERANCE, common_step, lenient
from app.paths.rules import LATENCY, Group, Outcome, Paths

Terms = list[tuple[int, float]]


class _Model:
    """The program, and the best paths known. The path numbered `lead` is the one that counts as the shortest."""

    def __init__(self, group: Group, lead: int | None, known: Paths, budget: Budget) -> None:
        self._group, self._budget, self._lead, self.paths = group, budget, lead, known
        rules, tasks = group.rules, group.tasks
        self.program = program = Program()
        self._flows = [PathFlow(program, rules.graph, t.rules.blocked, (t.ends[0], *t.via, t.ends[1])) for t in tasks]
        self._shared: dict[int, int] = {}
        self._fatal: dict[int, int] = {}
        self._aim = 0  # Which part of `Rules.score` is being minimised.
        if group.apart is None:
            self._add_risks()
        else:
            self._add_risks_by_pair()
        self._add_limits()
        self._alike = [i for i, task in enumerate(tasks) if group.is_one_demand and i != lead and not task.via]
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
            if self._group.counts_fatal:
                self._fatal[risk] = program.variable()
                program.row([*terms, (self._fatal[risk], -1)], upper=len(passing) - 1)
            if self._group.rules.relax and risk not in self._group.rules.unshareable:
                self._shared[risk] = program.variable()
                terms.append((self._shared[risk], room - len(passing)))
            program.row(terms, upper=room)

    def _add_risks_by_pair(self) -> None:
        """Likewise, with a row for each two demands between which the risk counts."""
        group, graph, program = self._group, self._group.rules.graph, self.program
        routers = routers_by_risk(graph)
        for risk in sorted(graph.risks_of(range(len(graph.links)))):
            uses = {
                i: risk_use(program, graph, flow, risk, routers.get(risk))
                for i, flow in enumerate(self._flows)
                if risk not in group.exempt[i]
            }
            lift = [(self._shared.setdefault(risk, program.variable()), -1.0)] if group.rules.relax else []
            for a, b in combinations(range(len(self._flows)), 2):
                if (passing := [uses[i] for i in (a, b) if i in uses]) and group.separates(risk, a, b):
                    program.row(ones(c for columns in passing for c in columns) + lift, upper=len(passing) - 1)

    def _add_limits(self) -> None:
        rules, program = self._group.rules, self.program
        for row, figures in enumerate(rules.measures):
            for flow, task in zip(self._flows, self._group.tasks, strict=True):
                if (limit := task.rules.limits[row]) < math.inf:
                    program.exact_row(flow.terms(figures), limit)
        latency = rules.measures[LATENCY]
        if rules.spread < math.inf and len(self._flows) > 1 and latency.any():
            for a, b in permutations(self._flows, 2):
                terms = a.terms(latency * (1 - TOLERANCE / 2)) + b.terms(-latency)
                program.exact_row(terms, rules.spread, finest=latency[latency > 0].min())
            for flow in self._flows:
                flow.forbid_cycles()  # A detached cycle would fake latency.

    @property
    def value(self) -> float:
        return self._group.rules.score(self.paths)[self._aim] if self.paths else math.inf

    def offer(self, values: Floats) -> None:
        paths = [flow.read(values) for flow in self._flows]
        group, rules = self._group, self._group.rules
        found, known = ((*group.rank(each)[:3], each and rules.score(each)[self._aim]) for each in (paths, self.paths))
        if found < known and group.allows(paths):
            self.paths = paths

    def start(self) -> dict[int, float] | None:
        """Deal known paths to the flows as the program's order wants them."""
        if not (paths := self.paths):
            return None
        task, rest = self._group.tasks[0], list(paths)
        dealt: dict[int, list[int]] = {}
        if task.via and self._group.is_one_demand:
            dealt[0] = rest.pop(next(i for i, path in enumerate(rest) if task.passes_via(path)))
        if self._lead is not None and self._lead not in dealt:
            dealt[self._lead] = rest.pop(int(np.argmin(task.rules.weigh(rest))))
        if (
            self._aim
            and self._lead is not None
            and task.rules.weight_of(dealt[self._lead]) > min(task.rules.weigh(paths))
        ):
            return None
        dealt.update(zip(self._alike, sorted(rest), strict=True) if self._group.is_one_demand else enumerate(rest))
        columns = [column for i, path in dealt.items() for column in self._flows[i].columns_along(path)]
        columns += [self._shared[risk] for risk in self._group.shared(paths)]
        columns += [self._fatal[risk] for risk in self._group.fatal(paths)]
        return dict.fromkeys(columns, 1.0)

    def solve(self, typical: float) -> Proof:
        """Minimise the fatal and the shared risks, then the objective, and for min-min then the total."""
        group, rules, program = self._group, self._group.rules, self.program
        for risks, found in ((self._fatal, group.fatal), (self._shared, group.shared)):
            if risks:
                solution = program.minimise(ones(risks.values()), self._budget, start=self.start())
                if solution.values is not None:
                    self.offer(solution.values)
                if not self.paths or solution.status != "optimal" or len(found(self.paths)) > solution.whole_bound:
                    return Proof(-math.inf, solution.status == "infeasible" and not self.paths)
                program.row(ones(risks.values()), upper=len(found(self.paths)))
        p, weight, step = rules.longest_share, rules.weight, common_step(rules.weight)
        total = [[term for flow in self._flows for term in flow.terms(weight)]]
        sums = total
        if p is not None:
            lead = [] if self._lead is None else self._flows[self._lead].terms((1 - p) * weight)
            sums = [lead + flow.terms(p * weight) for flow in self._flows] if p else [lead]
        proof = least(program, sums, self, self._budget, step=step * (p in (None, 0, 1)), typical=typical)
        if proof.settled and self.paths and rules.objective == "min-min" and len(self._flows) > 1:
            program.exact_row(sums[0], lenient(self.value))
            self._aim = 1
            return proof._replace(settled=least(program, total, self, self._budget, step=step, typical=typical).settled)
        return proof


def _negated(terms: Terms) -> Terms:
    return [(column, -value) for column, value in terms]


def solve_group(group: Group, known: Paths, typical: float | None, budget: Budget) -> Outcome:
    """Find the best paths, starting from any `known` ones. `typical` is about what the objective will be."""
    rules, count = group.rules, len(group.tasks)
    typical = typical or float(rules.weight[rules.weight > 0].min(initial=1e12))
    leads: list[int | None] = [None]
    if rules.longest_share not in (None, 1.0):
        leads = [0, 1] if group.tasks[0].via and count > 1 else [0]
    proofs = []
    for lead in leads:
        model = _Model(group, lead, known, budget)
        proofs.append(model.solve(typical))
        known = model.paths
    bound = min(proof.bound for proof in proofs)
    return Outcome(count, "ilp", known, bound if math.isfinite(bound) else None, all(proof.settled for proof in proofs))
