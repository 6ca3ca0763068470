"""Answers a request's demands, each distinct one once."""

from collections import Counter
from collections.abc import Hashable

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.paths.auto import SEARCH_WORK
from app.paths.reasons import overfill_warnings
from app.paths.requests import PathLimits, asked_demands
from app.paths.rules import Rules, Task
from app.problems.disjoint.batch import Batch
from app.problems.disjoint.models import DisjointDemand, DisjointRequest, DisjointResult
from app.problems.disjoint.separated import SeparatedBatch

_SELDOM_SET = frozenset(
    {*PathLimits.model_fields, "max_latency_difference_ms", "primary_failure_probability", "exclude"}
)


def rules_of(request: DisjointRequest, layers: Layers) -> Rules:
    """Without limits or exclusions there are few different rules, and they are kept."""
    if not _SELDOM_SET.isdisjoint(request.model_fields_set):
        return _new_rules(request, layers)
    kept: dict[Hashable, Rules] = layers.derived("plain rules", dict)
    key = frozenset(request.survive), request.metric, request.objective, request.relax
    if key not in kept:
        kept[key] = _new_rules(request, layers)
    return kept[key]


def _new_rules(request: DisjointRequest, layers: Layers) -> Rules:
    return Rules(
        layers,
        request,
        request,
        objective=request.objective,
        p=request.primary_failure_probability,
        max_latency_difference_ms=request.max_latency_difference_ms,
        relax=request.relax,
    )


def batch_of(request: DisjointRequest, rules: Rules, budget: Budget, work: int) -> Batch:
    return (Batch if request.min_separation_km is None else SeparatedBatch)(request, rules, budget, work)


def solve(request: DisjointRequest, layers: Layers, budget: Budget, work: int = SEARCH_WORK) -> DisjointResult:
    """Answer every demand. `work` is how much one demand may search before the integer program takes over."""
    rules = rules_of(request, layers)
    demands = asked_demands(request, request.demands, layers, DisjointDemand)
    number = rules.graph.node_number
    tasks = [Task(rules, (number[d.source], number[d.target]), tuple(number[v] for v in d.via)) for d in demands]
    distinct = sorted(set(tasks), key=lambda task: (task.ends[::-1], task.via))
    batch = batch_of(request, rules, budget, work)
    answer_of = dict(zip(distinct, batch.answers(distinct), strict=True))
    answers = [
        answer_of[task] if demand.id is None else answer_of[task].model_copy(update={"id": demand.id})
        for demand, task in zip(demands, tasks, strict=True)
    ]
    summary = Counter(answer.status for answer in answers)
    return DisjointResult(
        algorithm=request.algorithm,
        metric=rules.metric,
        objective=request.objective,
        summary=summary,
        demands=answers,
        warnings=overfill_warnings(layers, (path for answer in answers for path in answer.paths))
        + batch.warnings(answers),
    )
