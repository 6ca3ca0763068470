"""How likely fiber cuts are to split the logical layer, and which fibers do it."""

from typing import Any

import numpy as np

from app.crosslayer.counting.bounds import SmallCuts
from app.crosslayer.counting.boxes import split
from app.crosslayer.counting.structure import Structure
from app.graph.budget import Budget
from app.problems.base import Problem
from app.problems.examples import DUCTED, SPREAD, STAR, TRIANGLE, inline_layers
from app.problems.reliability.check import check
from app.problems.reliability.models import ReliabilityRequest, ReliabilityResult
from app.problems.reliability.solve import solve
from app.problems.reliability.validate import validate
from app.problems.reliability.view import view

_OWN = [fiber | {"failure_probability": 0.002 if fiber["id"] == "ao" else 0.0005} for fiber in TRIANGLE["fibers"]]
_EXAMPLES: dict[str, dict[str, Any]] = {
    "A triangle of routers": {"network": TRIANGLE, "routing": SPREAD, "failure_probabilities": [1e-5, 0.01]},
    "A duct that splits the routers": {"network": DUCTED, "routing": SPREAD, "survive": ["fiber", "srlg"]},
    "Each fiber's own probability": {"network": TRIANGLE | {"fibers": _OWN}, "routing": STAR},
}


def _warm() -> None:
    budget = Budget(3600, programs=False)
    request = ReliabilityRequest.model_validate(_EXAMPLES["A triangle of routers"])
    layers = inline_layers(request)
    solve(request, layers, budget)
    structure = Structure(layers, (), budget)  # The example is exact, and so needs no boxes.
    small, chances = SmallCuts(structure, 2, split(structure, 2, budget, 10**6)[0]), structure.chances(0.1)
    small.sample(chances, small.weigh(chances), 1, np.random.default_rng(0), budget)


PROBLEM = Problem(
    name="reliability",
    title="Min cuts and reliability",
    summary="Measure how well a routing stands fiber cuts",
    description=(
        "Finds the smallest fiber sets that disconnect the routers, counts the cuts of each size, ranks the fibers, "
        "and gives the chance of disconnection: exact where it can, and else between proven bounds, with an estimate."
    ),
    request_type=ReliabilityRequest,
    result_type=ReliabilityResult,
    examples=_EXAMPLES,
    validate=validate,
    solve=solve,
    check=check,
    view=view,
    warm=_warm,
)
