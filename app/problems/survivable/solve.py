"""Decides for each demand whether a survivable set exists, and has the requested algorithm find a good one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from app.graph.batches import chunks, in_parallel
from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.model.paths import Status
from app.paths.failover import failover_table
from app.paths.reasons import name_ends, name_risks, overfill_warnings, why_cut_off
from app.paths.requests import asked_demands
from app.paths.rules import Paths
from app.problems.survivable.auto import improve, shortest_pairs
from app.problems.survivable.fewest_fibers import fiber_floor
from app.problems.survivable.greedy import amortized_greedy, one_each
from app.problems.survivable.models import SurvivableAnswer, SurvivableDemand, SurvivableRequest, SurvivableResult
from app.problems.survivable.pool import pool_of
from app.problems.survivable.task import Outcome, Rules, Task

# The time that is kept back to build, check, store and send each answer, and each link of its paths.
_DEMAND_S, _HOP_S = 30e-6, 5e-6


def solve(request: SurvivableRequest, layers: Layers, budget: Budget) -> SurvivableResult:
    """Give every demand some survivable set first, so that a hard one cannot leave the others without."""
    rules = Rules(request, layers)
    demands = asked_demands(request, request.demands, layers, SurvivableDemand)
    budget.reserve(len(demands) * _DEMAND_S, most=0.8)

    def begin(chunk: Sequence[SurvivableDemand]) -> list[Outcome]:
        outcomes = list(map(first_set, chunk, shortest_pairs(rules, chunk, budget)))
        budget.reserve(sum(len(path) for outcome in outcomes for path in outcome.paths) * _HOP_S)
        return outcomes

    def first_set(demand: SurvivableDemand, pair: Paths | None) -> Outcome:
        if pair:
            return Outcome(pair, final=True)
        with suppress(GaveUpError):
            if not budget.expired:
                return _any_set(Task(rules, demand, budget), fewest_paths=2 if pair is None else 3)
        return Outcome([])

    def better(job: tuple[SurvivableDemand, Outcome]) -> None:
        demand, outcome = job
        with suppress(GaveUpError):
            if not budget.expired:
                task = Task(rules, demand, budget)
                improve(task, outcome)
                if request.objective == "paths" and request.algorithm in ("auto", "ilp-link") and not demand.candidates:
                    outcome.paths = task.coverer.shortened(outcome.paths)

    outcomes = chain.from_iterable(in_parallel(begin, chunks(demands), budget, (0.0, 0.1)))
    jobs = list(zip(demands, outcomes, strict=True))
    in_parallel(better, [job for job in jobs if job[1].paths and not job[1].final], budget, (0.1, 1.0))
    answers = [_answer(rules, *job) for job in jobs]
    summary = Counter(answer.status for answer in answers)
    return SurvivableResult(
        algorithm=request.algorithm,
        metric=rules.metric,
        objective=request.objective,
        summary=summary,
        demands=answers,
        warnings=overfill_warnings(layers, (path for answer in answers for path in answer.paths)),
    )


def _any_set(task: Task, fewest_paths: int) -> Outcome:
    """A set exists exactly when each risk is avoided by some allowed path."""
    request, graph = task.rules.request, task.graph
    limit = f" with at most {request.max_fibers_per_path} fibers" if request.max_fibers_per_path else ""
    paths: Paths
    if task.candidates is None:
        paths, risk = task.coverer.greedy()
        allowed, fatal = f"path{limit}", [] if risk is None else [risk]
    else:
        allowed, fatal = (
            f"usable candidate{limit}",
            sorted(task.coverer.fatal(task.candidates) if task.candidates else ()),
        )
        pool = pool_of(task, task.candidates, complete=True)
        paths = [] if fatal else pool.pick(pool.pruned(amortized_greedy(pool, one_each)))
    if paths:
        return Outcome(paths, fiber_floor(task) if request.objective == "fibers" else fewest_paths)
    reason, blocking = why_cut_off(graph, task.rules.blocked, task.ends, task.scratch)
    ends = name_ends(graph, task.ends)
    narrower = (
        f"Every {allowed} {ends} depends on {name_risks(graph, fatal)}." if fatal else f"No {allowed} leads {ends}."
    )
    return Outcome([], impossible=reason or narrower, blocking=blocking)


def _answer(rules: Rules, demand: SurvivableDemand, outcome: Outcome) -> SurvivableAnswer:
    graph = rules.graph
    ends = graph.node_number[demand.source], graph.node_number[demand.target]
    paths = sorted(outcome.paths, key=lambda path: graph.total(rules.metric, path))
    status: Status = "infeasible" if outcome.impossible else "unknown"
    if paths:
        status = "optimal" if rules.value(paths) == outcome.bound else "feasible"
    return SurvivableAnswer(
        id=demand.id,
        source=demand.source,
        target=demand.target,
        status=status,
        objective_value=rules.value(paths) if paths else None,
        bound=outcome.bound if paths else None,
        paths=[graph.path(ends[0], path) for path in paths],
        reason=None if paths else outcome.impossible or "The solver stopped before it found a set or ruled one out.",
        blocking_risks=[graph.risk(risk) for risk in outcome.blocking],
        failover=failover_table(graph, ends, paths) if paths else [],
        fibers_used=len(set().union(*map(rules.fibers_of, paths))) or None,
    )
