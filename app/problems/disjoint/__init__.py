"""Paths that share no risk."""

from typing import Any

from app.graph.budget import Budget
from app.problems.base import Problem
from app.problems.disjoint.check import check
from app.problems.disjoint.models import DisjointRequest, DisjointResult
from app.problems.disjoint.solve import solve
from app.problems.disjoint.validate import validate
from app.problems.examples import NETWORK, OVERLAPPING, inline_layers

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
    "Why four paths are impossible": {**_PAIR, "paths": 4},
    "Every pair, by a heuristic": {"network": NETWORK, "all_pairs": True, "algorithm": "wsrlg-ed"},
    "The integer program, as a queued job": {**_PAIR, "algorithm": "ilp"},
}


def _warm() -> None:
    # The compiled first pass settles the examples, so `via` is what reaches the search from Python.
    detour = {**_PAIR, "demands": [{"source": "A", "target": "E", "via": ["C", "B"]}]}
    for example in (*_EXAMPLES.values(), detour):
        request = DisjointRequest.model_validate(example)
        if request.algorithm != "ilp":
            solve(request, inline_layers(request), Budget(3600, programs=False))


PROBLEM = Problem(
    name="disjoint-paths",
    summary="Find paths that share no risk",
    description=(
        "For each demand, paths that no single failure of the kinds in `survive` hits twice. `auto` is exact and "
        "answers within the request as a rule. A demand without such paths gets `infeasible` and the reason."
    ),
    request_type=DisjointRequest,
    result_type=DisjointResult,
    examples=_EXAMPLES,
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    warm=_warm,
)
