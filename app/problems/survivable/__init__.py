"""Sets of paths, not necessarily disjoint, of which one survives any single failure."""

from typing import Any

from app.graph.budget import Budget
from app.paths.requests import batch_size, routed_batch
from app.problems.base import Problem
from app.problems.examples import OVERLAPPING, inline_layers, rehearse
from app.problems.survivable.check import check
from app.problems.survivable.fewest_fibers import search_fibers
from app.problems.survivable.models import PROGRAMS, SurvivableDemand, SurvivableRequest, SurvivableResult
from app.problems.survivable.solve import solve
from app.problems.survivable.task import Outcome, Rules, Task
from app.problems.survivable.validate import validate
from app.problems.survivable.view import view

_DEMAND: dict[str, Any] = {**OVERLAPPING, "demands": [{"source": "S", "target": "T"}]}
_EXAMPLES: dict[str, dict[str, Any]] = {
    "Three paths survive where no two do": _DEMAND,
    "The fewest fibers": {**_DEMAND, "objective": "fibers"},
    "Among given candidates": {
        **OVERLAPPING,
        "demands": [{"source": "S", "target": "T", "candidates": [["red"], ["green"], ["blue"]]}],
        "algorithm": "exhaustive",
    },
    "The random-sweep greedy heuristic": {**_DEMAND, "objective": "fibers", "algorithm": "rsg"},
}


def _warm() -> None:
    rehearse(solve, SurvivableRequest, *_EXAMPLES.values())
    request = SurvivableRequest.model_validate(_DEMAND | {"objective": "fibers"})
    task = Task(Rules(request, inline_layers(request)), SurvivableDemand(source="S", target="T"), Budget(3600))
    list(search_fibers(task, Outcome(task.coverer.greedy()[0])))  # The examples meet their bound without it.


PROBLEM = Problem(
    name="survivable-paths",
    title="Survivable paths",
    summary="Find paths of which one survives any single failure",
    description=(
        "Where no two disjoint paths exist, three or more overlapping ones may still survive every single failure. "
        "`auto` finds the set with the fewest paths, or on the fewest fibers, with a `failover` table."
    ),
    request_type=SurvivableRequest,
    result_type=SurvivableResult,
    examples=_EXAMPLES,
    size=lambda request, layers: batch_size(request, request.demands, layers),
    validate=validate,
    is_program=lambda request: request.algorithm in PROGRAMS,
    solve=solve,
    check=check,
    view=view,
    routed=lambda request, result: routed_batch(request, result.demands),
    warm=_warm,
)
