"""Checks a result against the network itself."""

from itertools import combinations

from app.graph.layers import Layers
from app.model.checks import check_value, require
from app.paths.checker import PathChecker, check_limits
from app.problems.diverse.models import DiverseRequest, DiverseResult


def check(request: DiverseRequest, layers: Layers, result: DiverseResult) -> None:
    """Raise `WrongAnswerError` unless each demand has its path, and they share just what is told."""
    checker = PathChecker(request, layers)
    asked = [(demand.id, demand.source, demand.target) for demand in request.demands]
    require(asked == [(a.id, a.source, a.target) for a in result.demands], "the answers are not for the demands")
    solved = result.status in ("optimal", "feasible")
    require(all(len(answer.paths) == solved for answer in result.demands), "the status and the paths disagree")
    ends = [{("node", d.source), ("node", d.target)} if "node" in request.survive else set() for d in request.demands]
    if not solved:
        require(result.reason, "no paths, and no reason")
        for risk in ((risk.kind, risk.id) for risk in result.blocking_risks):
            hit = sum(checker.is_cut(risk, demand.source, demand.target) for demand in request.demands)
            require(hit > 1, f"{risk} does not hit two demands")
        return
    paths = [checker.walk(answer.paths[0], answer.source, answer.target) for answer in result.demands]
    shared = set[tuple[str, str]]()
    for (a, a_ends), (b, b_ends) in combinations(zip(paths, ends, strict=True), 2):
        shared |= ((a.risks | a_ends) & (b.risks | b_ends)) - (a_ends & b_ends)
    require(request.relax or not shared, "the paths share a risk")
    require(shared == {(risk.kind, risk.id) for risk in result.shared_risks}, "shared_risks is untrue")
    for path in paths:
        check_limits(request, path)
    weights = [path.figures[result.metric] for path in paths]
    check_value(
        result.status, result.objective_value, result.bound, (sum if request.objective == "min-sum" else max)(weights)
    )
