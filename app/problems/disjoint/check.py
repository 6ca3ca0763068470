"""Checks a result against the network itself."""

from collections import Counter
from itertools import combinations

import numpy as np
from pydantic import ValidationError

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.checks import WrongAnswerError, at_most, check_value, require
from app.model.paths import Metric
from app.paths.checker import PathChecker, Walked, check_limits
from app.paths.failover import check_failover
from app.paths.ground_check import PRECISION_KM, Ground, are_apart, km_between, km_to_line, places
from app.paths.requests import asked_demands, asked_ends
from app.problems.base import Written
from app.problems.disjoint.json_check import JsonChecker
from app.problems.disjoint.models import DisjointAnswer, DisjointDemand, DisjointRequest, DisjointResult

_READ_AT_ONCE = 250


def check(request: DisjointRequest, layers: Layers, result: DisjointResult) -> None:
    """Raise `WrongAnswerError` unless every answer is valid and says the truth about itself."""
    checker = PathChecker(request, layers)
    demands = asked_demands(request, request.demands, layers, DisjointDemand)
    require(len(demands) == len(result.demands), "there must be one answer per demand")
    for demand, answer in zip(demands, result.demands, strict=True):
        _check_answer(request, layers, checker, result.metric, demand, answer)


def check_written(request: DisjointRequest, layers: Layers, written: Written[DisjointResult], budget: Budget) -> None:
    """Hold answers in JSON to the same. Those that the compiled reader cannot vouch for are parsed."""
    ids, sources, targets = asked_ends(request, request.demands, layers)
    answers, metric = written.answers, written.result.metric
    require(len(ids) == len(answers), "there must be one answer per demand")
    vias = {i: demand.via for i, demand in enumerate(request.demands or ()) if demand.via}
    doubted = set(vias)
    if request.min_separation_km is None:
        reader = JsonChecker(request, layers, metric)

        def read(first: int) -> None:
            part = slice(first, first + _READ_AT_ONCE)
            doubted.update([first + i for i in reader.doubted(answers[part], ids[part], sources[part], targets[part])])

        in_parallel(read, range(0, len(answers), _READ_AT_ONCE), budget, None)
    else:
        doubted.update(range(len(answers)))
    if not doubted:
        return
    checker = PathChecker(request, layers)
    for i in sorted(doubted):
        try:
            answer = DisjointAnswer.model_validate_json(answers[i])
        except ValidationError as error:
            raise WrongAnswerError("an answer is malformed") from error
        demand = DisjointDemand(id=ids[i], source=sources[i], target=targets[i], via=vias.get(i, []))
        _check_answer(request, layers, checker, metric, demand, answer)


def _check_answer(
    request: DisjointRequest,
    layers: Layers,
    checker: PathChecker,
    metric: Metric,
    demand: DisjointDemand,
    answer: DisjointAnswer,
) -> None:
    if paths := checker.answer(demand, answer):
        _check_requirements(request, demand, answer, paths)
        if request.min_separation_km is not None:
            _check_separation(request.min_separation_km, request.end_radius_km, Ground.of(layers), answer)
        weights = [path.figures[metric] for path in paths]
        require(all(map(at_most, weights, weights[1:])), "the paths are not shortest first")
        check_value(answer.status, answer.objective_value, answer.bound, _objective(request, weights))
    if answer.alternative is not None:
        offered = [checker.walk(path, demand.source, demand.target) for path in answer.alternative.paths]
        check_failover(answer.alternative.failover, offered)
        for path in offered:
            check_limits(request, path)


def _check_requirements(
    request: DisjointRequest, demand: DisjointDemand, answer: DisjointAnswer, paths: list[Walked]
) -> None:
    require(request.paths in ("max", len(paths)), "the number of paths is wrong")
    holders = Counter(risk for path in paths for risk in path.risks)
    shared = {risk for risk, count in holders.items() if count > 1}
    require(request.relax or not shared, "the paths share a risk")
    require(shared == {(risk.kind, risk.id) for risk in answer.shared_risks}, "shared_risks is untrue")
    for path in paths:
        check_limits(request, path)
    if request.max_latency_difference_ms is not None:
        latencies = [path.figures["latency"] for path in paths]
        require(
            at_most(max(latencies), min(latencies) + request.max_latency_difference_ms), "latencies differ too much"
        )
    if demand.via:
        passed = ([node for node in path.nodes if node in demand.via] for path in answer.paths)
        require(demand.via in passed, "no path passes the via sites in order")


def _check_separation(km: float, radius_km: float | None, ground: Ground, answer: DisjointAnswer) -> None:
    radius_km = km if radius_km is None else radius_km
    ends = np.stack([ground.sites[answer.source], ground.sites[answer.target]])
    told, closest = answer.separation_km, answer.closest
    if told is not None and closest is not None:
        require(told >= km * (1 - 1e-8) - PRECISION_KM, "the paths are closer than min_separation_km")
        points = places(closest.positions)
        require(abs(km_between(*points) - told) <= PRECISION_KM, "separation_km is not that of the closest points")
        require(km_between(points[:, None], ends).min() >= radius_km - PRECISION_KM, "a closest point is at an end")
        for fiber, point in zip(closest.fibers, points, strict=True):
            require(any(fiber in path.fibers for path in answer.paths), "a closest fiber is on no path")
            require(km_to_line(point, ground[fiber]) <= PRECISION_KM, "a closest point is off its fiber")
    traces = [ground.path(answer.source, path.fibers) for path in answer.paths]
    for a, b in combinations(traces, 2):
        require(are_apart(a, b, km if told is None else told, ends, radius_km), "the paths come closer than is said")


def _objective(request: DisjointRequest, weights: list[float]) -> float:
    p = request.primary_failure_probability or 0.0
    values = {
        "min-sum": sum(weights),
        "min-max": max(weights),
        "min-min": min(weights),
        "weighted": (1 - p) * min(weights) + p * max(weights),
    }
    return values[request.objective]
