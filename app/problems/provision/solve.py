"""Runs a request's algorithm, and builds the response."""

from app.circuits.channels import placed_path
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.problems.provision.auto import auto
from app.problems.provision.first_fit import first_fit
from app.problems.provision.models import ProvisionAnswer, ProvisionRequest, ProvisionResult, asked_demands
from app.spectrum.ilp import TOO_LARGE
from app.spectrum.incumbent import Incumbent
from app.spectrum.planner import Planner
from app.spectrum.reasons import Refusal, refusals
from app.spectrum.requests import FINISHING_S, unfit_warnings
from app.spectrum.search_state import NOTHING, ROUTE
from app.spectrum.task import Placement, SpectrumTask

_NEIGHBOURS = 100


def solve(request: ProvisionRequest, layers: Layers, budget: Budget) -> ProvisionResult:
    existing, demands = request.existing.on(layers), asked_demands(request, layers)
    warnings = unfit_warnings(existing)
    # The check enters those of the existing circuits that the new ones come near.
    budget.reserve((len(demands) + min(len(existing.circuits), _NEIGHBOURS * len(demands)) / 4) * FINISHING_S)
    slotted = request.continuity, request.continuity
    placements = [
        Placement(demand, slotted, (ROUTE, ROUTE) if demand.paths else (NOTHING, NOTHING)) for demand in demands
    ]
    task = SpectrumTask(existing.occupancy, placements, request.options, request.objective)
    planner = Planner(task, budget, request.seed)
    incumbent = planner.incumbent
    if request.algorithm == "first-fit":
        incumbent.offer(first_fit(incumbent, request.k, budget))
        planner.find_hopeless(keep=False)
    elif request.algorithm == "ilp":
        planner.place_greedily()
        planner.find_hopeless(keep=False)
        warnings += [] if planner.by_program(always=True) else [TOO_LARGE]
    else:
        auto(planner, task, budget, request.seed)
    refused = refusals(incumbent)
    if any(path.slot is not None for d in request.demands or layers.network.demands for path in d.paths or ()):
        warnings.append("A demand with `paths` keeps their routes, but not the slots that it gives.")
    return ProvisionResult(
        algorithm=request.algorithm,
        metric=task.metric,
        objective=request.objective,
        status="optimal" if incumbent.is_optimal else "feasible",
        blocked=incumbent.best.blocked,
        blocked_bound=incumbent.least_blocked,
        objective_value=shown(incumbent.best.value) or 0.0,
        bound=shown(incumbent.bound) or 0.0,
        demands=[_answer(incumbent, i, refused.get(i)) for i in range(len(demands))],
        warnings=warnings,
    )


def _answer(incumbent: Incumbent, number: int, refusal: Refusal | None) -> ProvisionAnswer:
    task = incumbent.task
    demand = task.placements[number].demand
    paths = task.paths(incumbent.best.plan, number)
    terms = {"customer": None} | demand.as_json()
    del terms["paths"]
    return ProvisionAnswer(
        **terms,
        status="blocked" if refusal else "served",
        paths=[placed_path(task.graph, demand.source, *path, demand.width) for path in paths],
        cause=refusal.cause if refusal else None,
        reason=refusal.reason if refusal else None,
        full_fibers=refusal.full_fibers if refusal else [],
    )
