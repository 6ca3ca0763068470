"""Checks a result against the network itself."""

from app.graph.layers import Layers
from app.model.checks import check_value, require
from app.paths.checker import PathChecker, check_limits
from app.problems.diverse.models import DiverseRequest, DiverseResult


def check(request: DiverseRequest, layers: Layers, result: DiverseResult) -> None:
    """Raise `WrongAnswerError` unless each demand has its path, and they share just what is told."""
    checkers = [PathChecker(request.options_with(own), layers) for own in request.own_constraints()]
    asked = [(demand.id, demand.source, demand.target) for demand in request.demands]
    require(asked == [(a.id, a.source, a.target) for a in result.demands], "the answers are not for the demands")
    solved = result.status in ("optimal", "feasible")
    require(all(len(answer.paths) == solved for answer in result.demands), "the status and the paths disagree")
    ends = [{("node", d.source), ("node", d.target)} if "node" in request.survive else set() for d in request.demands]
    if not solved:
        require(result.reason, "no paths, and no reason")
        for risk in ((risk.kind, risk.id) for risk in result.blocking_risks):
            hit = sum(c.is_cut(risk, d.source, d.target) for c, d in zip(checkers, request.demands, strict=True))
            require(hit > 1, f"{risk} does not hit two demands")
        return
    paths = [c.walk(a.paths[0], a.source, a.target) for c, a in zip(checkers, result.demands, strict=True)]
    shared = set[tuple[str, str]]()
    for (a, b), kinds in request.kinds_by_pair().items():
        both = ((paths[a].risks | ends[a]) & (paths[b].risks | ends[b])) - (ends[a] & ends[b])
        shared |= {risk for risk in both if risk[0] in kinds}
    require(request.relax or not shared, "the paths share a risk")
    require(shared == {(risk.kind, risk.id) for risk in result.shared_risks}, "shared_risks is untrue")
    for own, answer, path in zip(request.own_constraints(), result.demands, paths, strict=True):
        check_limits(own.limits or request, path)
        require([node for node in answer.paths[0].nodes if node in own.via] == own.via, "a path misses its via sites")
    weights = [path.figures[result.metric] for path in paths]
    check_value(
        result.status, result.objective_value, result.bound, (sum if request.objective == "min-sum" else max)(weights)
    )
