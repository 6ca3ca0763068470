"""Checks a result against the network itself."""

from app.graph.layers import Layers
from app.model.checks import at_most, check_value, require
from app.paths.checker import PathChecker
from app.paths.failover import check_failover
from app.paths.requests import asked_demands
from app.problems.survivable.models import SurvivableDemand, SurvivableRequest, SurvivableResult


def check(request: SurvivableRequest, layers: Layers, result: SurvivableResult) -> None:
    """Raise `WrongAnswerError` unless every set survives and says the truth about itself."""
    checker = PathChecker(request, layers)
    demands = asked_demands(request, request.demands, layers, SurvivableDemand)
    require(len(demands) == len(result.demands), "there must be one answer per demand")
    for demand, answer in zip(demands, result.demands, strict=True):
        if not (paths := checker.answer(demand, answer)):
            continue
        check_failover(answer.failover, paths)
        weights = [path.figures[result.metric] for path in paths]
        require(all(map(at_most, weights, weights[1:])), "the paths are not shortest first")
        for path in answer.paths:
            require(demand.candidates is None or path.links in demand.candidates, "a path is not a candidate")
            require(len(set(path.fibers)) <= (request.max_fibers_per_path or len(path.fibers)), "too many fibers")
        fibers = len({fiber for path in answer.paths for fiber in path.fibers})
        require(answer.fibers_used == fibers, "fibers_used is untrue")
        value = len(paths) if request.objective == "paths" else fibers
        check_value(answer.status, answer.objective_value, answer.bound, value)
