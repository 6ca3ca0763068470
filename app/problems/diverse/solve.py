"""Searches first, hands what is left to the integer program, and words the answer."""

from contextlib import suppress

from app.graph.budget import Budget, GaveUpError
from app.graph.cuts import cutting_risks
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.graph.shortest import find_path
from app.model.paths import Status
from app.problems.diverse.group import Group, Outcome
from app.problems.diverse.ilp import solve_program
from app.problems.diverse.models import DiverseAnswer, DiverseRequest, DiverseResult
from app.problems.diverse.search import SEARCH_WORK, Search
from app.problems.reasons import name_ends, name_risks


def solve(request: DiverseRequest, layers: Layers, budget: Budget, work: int = SEARCH_WORK) -> DiverseResult:
    """Answer the group. `work` is how much it may search before the integer program takes over."""
    group = Group(request, layers, budget)
    graph, outcome = group.graph, Search(group).run(work if request.algorithm == "auto" else 0)
    if request.algorithm == "ilp":
        outcome = Outcome(bound=None if request.relax else outcome.bound)
    if not outcome.settled and not budget.expired:
        solve_program(group, outcome)
    status: Status = "infeasible" if outcome.settled else "unknown"
    value, reason, blocking = None, None, list[int]()
    if outcome.paths:
        status, value = "optimal" if outcome.settled else "feasible", group.score(group.rules.weigh(outcome.paths))[0]
        outcome.bound = value if outcome.settled else outcome.bound and min(outcome.bound, value)
    elif outcome.settled:
        outcome.bound, (reason, blocking) = None, _why_infeasible(group, outcome)
    else:
        reason = "The time ran out before paths were found or ruled out."
    paths = [[graph.path(ends[0], path)] for ends, path in zip(group.ends, outcome.paths, strict=False)]
    return DiverseResult(
        algorithm=request.algorithm,
        metric=group.rules.metric,
        objective=request.objective,
        status=status,
        objective_value=value and shown(value),
        bound=outcome.bound and shown(outcome.bound),
        shared_risks=[graph.risk(risk) for risk in sorted(group.shared(outcome.paths))],
        demands=[
            DiverseAnswer(**dict(demand), paths=paths[i] if paths else []) for i, demand in enumerate(request.demands)
        ],
        reason=reason,
        blocking_risks=[graph.risk(risk) for risk in blocking],
        method=outcome.method,
    )


def _why_infeasible(group: Group, outcome: Outcome) -> tuple[str, list[int]]:
    graph, rules, unavoidable = group.graph, group.rules, []
    names = [f"{demand.id or i!r}" for i, demand in enumerate(group.request.demands)]
    limits = " within the limits" if rules.limited else ""
    for name, ends, own in zip(names, group.ends, group.end_risks, strict=True):
        path = find_path(graph.arcs, rules.weight, rules.blocked, ends, group.scratch)
        if path is None:
            return f"Demand {name} has no usable path {name_ends(graph, ends)}.", []
        unavoidable.append({*own, *cutting_risks(graph, rules.blocked, ends, graph.risks_of(path), group.scratch)})
    if not group.request.relax and (fights := list(group.clashes(unavoidable))):
        _, a, b = fights[0]
        risks = name_risks(graph, [risk for risk, *pair in fights if pair == [a, b]])
        return f"The demands {names[a]} and {names[b]} both depend on {risks}.", sorted({fight[0] for fight in fights})
    with suppress(GaveUpError):
        for demand, name in enumerate(names):
            if group.lightest(demand, ()) is None:
                return f"Demand {name} has no path {name_ends(graph, group.ends[demand])}{limits}.", []
    over = f": they cannot divide {name_risks(graph, outcome.knot)} among them" if outcome.knot else ""
    return f"Whatever their paths{limits}, some two demands share a risk{over}. `relax` finds the least overlap.", []
