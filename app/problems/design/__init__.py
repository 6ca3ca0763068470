"""Multilayer design: the cheapest fibers that carry every protected IP route (Borne et al.'s MSOND)."""

from typing import Any

import numpy as np

from app.graph.budget import Budget
from app.model.limits import RequestSize
from app.problems.base import Problem
from app.problems.design.bounding import Bounder
from app.problems.design.check import check
from app.problems.design.diving import DIVE_PACE
from app.problems.design.models import DesignRequest, DesignResult, routed
from app.problems.design.negotiated_routing import new_desk, new_laid
from app.problems.design.pricing import price_sections
from app.problems.design.solve import solve
from app.problems.design.task import Task
from app.problems.design.validate import validate
from app.problems.design.view import view
from app.problems.examples import NETWORK, inline_layers

_TWO: dict[str, Any] = {
    "network": NETWORK,
    "demands": [
        {"id": "d1", "working": ["A", "B", "E"], "protection": ["A", "E"]},
        {"id": "d2", "working": ["B", "D"], "protection": ["B", "E", "D"]},
    ],
}
_EXAMPLES = {
    "A quick design": _TWO | {"algorithm": "heuristic"},
    "The proven optimum, where one fiber exists and ducts count": _TWO | {"installed": ["ad"], "survive": ["srlg"]},
}


def _warm() -> None:
    request = DesignRequest.model_validate(_EXAMPLES["A quick design"])
    layers, budget = inline_layers(request), Budget(3600, programs=False)
    solve(request, layers, budget)
    task = Task(request, layers, budget)
    bounder = Bounder(task, 1.0)
    banned = bounder.bounded(bounder.root(0.0), DIVE_PACE, np.inf).banned(task)
    desk, laid = new_desk(task.sections, 0), new_laid(task.sections, [])
    price_sections(task.sections, np.ones(banned.shape), banned, desk, laid, np.empty(len(banned)))


PROBLEM = Problem(
    name="design",
    title="Fiber design",
    summary="Choose the cheapest fibers that carry every protected IP route",
    description=(
        "Each demand names the routers of its working and of its protection route. The answer is the set of fibers of "
        "least total `metric` on which each has two site-disjoint paths through those routers, in order."
    ),
    request_type=DesignRequest,
    result_type=DesignResult,
    examples=_EXAMPLES,
    size=lambda request, layers: RequestSize.of_list("demands", request.demands),
    validate=validate,
    is_program=lambda request: request.algorithm != "heuristic",
    solve=solve,
    check=check,
    view=view,
    routed=routed,
    warm=_warm,
)
