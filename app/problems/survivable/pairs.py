"""The usual answer to "the fewest paths" is a disjoint pair, which the compiled pair search finds soonest."""

from collections.abc import Sequence

from app.graph.budget import Budget
from app.graph.covers import Paths
from app.problems.disjoint import task as disjoint
from app.problems.disjoint.exact import FIRST_WORK
from app.problems.disjoint.models import DisjointRequest
from app.problems.disjoint.quick import settle_quickly
from app.problems.survivable.models import SurvivableDemand
from app.problems.survivable.task import Rules


def shortest_pairs(rules: Rules, demands: Sequence[SurvivableDemand], budget: Budget) -> list[Paths | None]:
    """Return each demand's shortest disjoint pair, no paths if it has none, or None if a short search cannot tell."""
    request, number = rules.request, rules.graph.node_number
    if (request.algorithm, request.objective, request.max_fibers_per_path) != ("auto", "paths", None):
        return [None] * len(demands)
    pair_request = DisjointRequest(survive=request.survive, metric=request.metric, exclude=request.exclude)
    pair_rules = disjoint.Rules(pair_request, rules.graph.layers)
    tasks = [disjoint.Task(pair_rules, (number[demand.source], number[demand.target])) for demand in demands]
    outcomes = settle_quickly(pair_rules, tasks, 2, FIRST_WORK, budget)
    return [
        outcome.paths if outcome and demand.candidates is None else None
        for demand, outcome in zip(demands, outcomes, strict=True)
    ]
