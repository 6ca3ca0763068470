"""Paths that share no risk."""

from typing import Any

from app.paths.priced.search import warm_prices
from app.paths.requests import batch_size, routed_batch
from app.paths.walk.search import warm_bounds
from app.problems.base import Problem, Writing
from app.problems.disjoint.check import check, check_written
from app.problems.disjoint.json_writer import warm_writer
from app.problems.disjoint.models import DisjointRequest, DisjointResult
from app.problems.disjoint.solve import rules_of, solve
from app.problems.disjoint.validate import validate
from app.problems.disjoint.view import view
from app.problems.disjoint.write import write
from app.problems.examples import MAPPED, NETWORK, OVERLAPPING, inline_layers, rehearse

_PAIR: dict[str, Any] = {"network": NETWORK, "demands": [{"source": "A", "target": "E"}]}
_EXAMPLES: dict[str, dict[str, Any]] = {
    "A pair that survives a cut of the shared duct": _PAIR,
    "Close latencies, and no shared site": {
        **_PAIR,
        "survive": ["fiber", "srlg", "node"],
        "objective": "min-max",
        "max_latency_difference_ms": 0.3,
    },
    "Three paths that share as little as possible": {**_PAIR, "paths": 3, "relax": True},
    "No disjoint pair on the logical layer, but three paths survive": {
        **OVERLAPPING,
        "demands": [{"source": "S", "target": "T"}],
    },
    "Paths that stay 10 km apart": {**_PAIR, "network": MAPPED, "min_separation_km": 10, "end_radius_km": 20},
    "Why four paths are impossible": {**_PAIR, "paths": 4},
    "Every pair, by a heuristic": {"network": NETWORK, "all_pairs": True, "algorithm": "wsrlg-ed"},
    "The integer program, as a queued job": {**_PAIR, "algorithm": "ilp"},
}


# The compiled first pass settles the examples, so `via` is what reaches the search from Python.
_DETOUR = {**_PAIR, "demands": [{"source": "A", "target": "E", "via": ["C", "B"]}]}


def _warm() -> None:
    """After the search it goes on from the other end than `_warm_ahead`, so that neither process waits."""
    rehearse(PROBLEM.answer_json, DisjointRequest, _PAIR)
    warm_prices(inline_layers(DisjointRequest.model_validate(_PAIR)))
    bodies = (body for body in _EXAMPLES.values() if body.get("algorithm") != "ilp")
    rehearse(PROBLEM.answer_json, DisjointRequest, _DETOUR, *bodies)


def _warm_ahead() -> None:
    """The heuristics need every kernel but those of the search."""
    request = DisjointRequest.model_validate(_PAIR)
    rules = rules_of(request, inline_layers(request))
    warm_bounds(rules)
    warm_writer(rules)
    rehearse(PROBLEM.answer_json, DisjointRequest, *(body | {"algorithm": "wsrlg"} for body in _EXAMPLES.values()))
    warm_prices(inline_layers(DisjointRequest.model_validate(_PAIR)))


PROBLEM: Problem[DisjointRequest, DisjointResult] = Problem(
    name="disjoint-paths",
    title="Diverse paths",
    summary="Find paths that share no risk",
    description=(
        "For each demand, paths that no single failure of the kinds in `survive` hits twice. `auto` is exact and "
        "answers within the request as a rule. A demand without such paths gets `infeasible` and the reason. "
        "Each demand is routed as if the fibers were empty: `wavelengths` plays no part."
    ),
    request_type=DisjointRequest,
    result_type=DisjointResult,
    examples=_EXAMPLES,
    size=lambda request, layers: batch_size(request, request.demands, layers),
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    writing=Writing(write, check_written),
    view=view,
    routed=lambda request, result: routed_batch(request, result.demands),
    warm=_warm,
    warm_ahead=_warm_ahead,
)
