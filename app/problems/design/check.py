"""Checks a design against the network itself."""

from app.graph.layers import Layers
from app.model.checks import check_value, require
from app.paths.checker import PathChecker
from app.problems.design.models import DesignRequest, DesignResult


def check(request: DesignRequest, layers: Layers, result: DesignResult) -> None:
    """Raise `WrongAnswerError` unless every demand has its two disjoint paths on the fibers that are paid for."""
    checker = PathChecker(request.model_copy(update={"survive": [*request.survive, "node"]}), layers)
    require(
        [demand.id for demand in request.demands] == [answer.id for answer in result.demands], "answers are missing"
    )
    if result.status in ("infeasible", "unknown"):
        named = [demand for demand, answer in zip(request.demands, result.demands, strict=True) if answer.reason]
        require(named and result.reason and not result.fibers, "no design, and no demand to blame")
        failures = ((risk.kind, risk.id) for risk in result.blocking_risks)
        checker.insist_on_cuts(failures, named[0].working[0], named[0].working[-1])
        return
    for demand, answer in zip(request.demands, result.demands, strict=True):
        require(len(answer.paths) == 2, "a demand needs two paths")
        risks = []
        for routers, path in zip((demand.working, demand.protection), answer.paths, strict=True):
            risks.append(checker.walk(path, routers[0], routers[-1]).risks)
            passed = iter(path.nodes)
            require(all(router in passed for router in routers), "routers are missed or out of order")
        require(risks[0].isdisjoint(risks[1]), "a demand's paths share a risk")
    used = {fiber for answer in result.demands for path in answer.paths for fiber in path.fibers}
    require(sorted(result.fibers) == sorted(used), "`fibers` are not those that the paths use")
    require(sorted(result.new_fibers) == sorted(used - set(request.installed)), "`new_fibers` is untrue")
    new = [layers.fibers[name] for name in result.new_fibers]
    figures = ({"length": f.length_km, "latency": f.delay_ms, "cost": f.cost, "hops": 1}[result.metric] for f in new)
    check_value(result.status, result.objective_value, result.bound, sum(figure or 0 for figure in figures))
