"""Searches first, hands what is left to the integer program, and builds the response."""

from contextlib import suppress

from app.graph.budget import Budget, GaveUpError
from app.graph.cutting_risks import cutting_risks
from app.graph.layers import Layers
from app.graph.shortest import Scratch, find_path, new_scratch
from app.paths.group_search import SEARCH_WORK, search_diverse
from app.paths.ilp import solve_group
from app.paths.limited_path import LimitedRouter
from app.paths.reasons import name_ends, name_risks, overfill_warnings
from app.paths.rules import Group, Outcome, Rules, Task
from app.problems.diverse.models import DiverseAnswer, DiverseRequest, DiverseResult


def solve(request: DiverseRequest, layers: Layers, budget: Budget, work: int = SEARCH_WORK) -> DiverseResult:
    """Answer the group. `work` is how much it may search before the integer program takes over."""
    group = _group(request, layers)
    rules = group.rules
    graph, scratch = rules.graph, new_scratch(rules.graph.arcs)
    outcome = search_diverse(group, work if request.algorithm == "auto" else 0, scratch, budget)
    if request.algorithm == "ilp":
        bound = rules.score(outcome.paths)[0] if outcome.settled and outcome.paths else outcome.bound
        outcome = Outcome(outcome.count, "search", bound=None if request.relax else bound)
    if not outcome.settled and not budget.expired:
        budget.need_programs()
        bound, outcome = outcome.bound, solve_group(group, outcome.paths, outcome.bound, budget)
        outcome.bound = max((known for known in (bound, outcome.bound) if known is not None), default=None)
    (status, value, bound), reason, blocking = outcome.verdict(rules), None, list[int]()
    if status == "infeasible":
        reason, blocking = _why_infeasible(request, group, outcome, scratch, budget)
    elif status == "unknown":
        reason = "The time ran out before paths were found or ruled out."
    paths = [[graph.path(task.ends[0], path)] for task, path in zip(group.tasks, outcome.paths, strict=False)]
    return DiverseResult(
        algorithm=request.algorithm,
        metric=rules.metric,
        objective=request.objective,
        status=status,
        objective_value=value,
        bound=bound,
        shared_risks=[graph.risk(risk) for risk in sorted(group.shared(outcome.paths))],
        demands=[
            DiverseAnswer(**dict(demand), paths=paths[i] if paths else []) for i, demand in enumerate(request.demands)
        ],
        reason=reason,
        blocking_risks=[graph.risk(risk) for risk in blocking],
        method="ilp" if outcome.method == "ilp" else "search",
        warnings=overfill_warnings(layers, (path for own in paths for path in own)),
    )


def _group(request: DiverseRequest, layers: Layers) -> Group:
    tasks = []
    for d, own in zip(request.demands, request.own_constraints(), strict=True):
        rules = Rules(
            layers, request.options_with(own), own.limits or request, objective=request.objective, relax=request.relax
        )
        number = rules.graph.node_number
        tasks.append(Task(rules, (number[d.source], number[d.target]), tuple(number[site] for site in own.via)))
    differ = request.pairs or request.constraints
    return Group(tasks, apart=request.kinds_by_pair() if differ else None)


def _why_infeasible(
    request: DiverseRequest, group: Group, outcome: Outcome, scratch: Scratch, budget: Budget
) -> tuple[str, list[int]]:
    graph, unavoidable = group.rules.graph, []
    names = [f"{demand.id or i!r}" for i, demand in enumerate(request.demands)]
    limits = " within the limits" if any(task.rules.limited for task in group.tasks) else ""
    limits += " over the sites to pass" if any(task.via for task in group.tasks) else ""
    for name, (rules, ends, _), own in zip(names, group.tasks, group.exempt, strict=True):
        path = find_path(graph.arcs, rules.weight, rules.blocked, ends, scratch)
        if path is None:
            return f"Demand {name} has no usable path {name_ends(graph, ends)}.", []
        unavoidable.append({*own, *cutting_risks(graph, rules.blocked, ends, graph.risks_of(path), scratch)})
    if not request.relax and (conflicts := list(group.conflicts(unavoidable))):
        _, a, b = conflicts[0]
        risks = name_risks(graph, [risk for risk, *pair in conflicts if pair == [a, b]])
        return f"The demands {names[a]} and {names[b]} both depend on {risks}.", sorted({c[0] for c in conflicts})
    with suppress(GaveUpError):
        for name, task in zip(names, group.tasks, strict=True):
            if LimitedRouter(task, scratch, budget, exact=True)(task.rules.weight, task.rules.blocked) is None:
                return f"Demand {name} has no path {name_ends(graph, task.ends)}{limits}.", []
    over = f": they cannot divide {name_risks(graph, outcome.knot)} among them" if outcome.knot else ""
    return f"Whatever their paths{limits}, some two demands share a risk{over}. `relax` finds the least overlap.", []
