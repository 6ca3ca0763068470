"""Runs a request's algorithm, and builds the response."""

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.problems.provision.auto import auto
from app.problems.provision.first_fit import first_fit
from app.problems.provision.models import ProvisionAnswer, ProvisionRequest, ProvisionResult, asked_demands
from app.spectrum.board import NOTHING, ROUTE
from app.spectrum.channels import placed_path
from app.spectrum.ilp import TOO_LARGE
from app.spectrum.ledger import Ledger
from app.spectrum.planner import Planner
from app.spectrum.reasons import Refusal, refusals
from app.spectrum.requests import FINISHING_S, unfit_warnings
from app.spectrum.standing import Standing
from app.spectrum.task import Task, Wish


def solve(request: ProvisionRequest, layers: Layers, budget: Budget) -> ProvisionResult:
    ledger, demands = Ledger(layers, request.services or ()), asked_demands(request, layers)
    budget.reserve((len(demands) + len(ledger.services) / 4) * FINISHING_S)
    slotted = request.continuity, request.continuity
    wishes = [Wish(demand, slotted, (ROUTE, ROUTE) if demand.paths else (NOTHING, NOTHING)) for demand in demands]
    task = Task(ledger, wishes, request.options, request.objective)
    planner = Planner(task, budget, request.seed)
    standing, warnings = planner.standing, unfit_warnings(ledger)
    if request.algorithm == "first-fit":
        standing.offer(first_fit(standing, request.k, budget))
        planner.find_hopeless(keep=False)
    elif request.algorithm == "ilp":
        planner.place_greedily()
        planner.find_hopeless(keep=False)
        warnings += [] if planner.by_program(always=True) else [TOO_LARGE]
    else:
        auto(planner, task, budget, request.seed)
    refused = refusals(standing)
    if any(path.slot is not None for d in request.demands or layers.network.demands for path in d.paths or ()):
        warnings.append("A demand with `paths` keeps their routes, but not the slots that it gives.")
    return ProvisionResult(
        algorithm=request.algorithm,
        metric=task.metric,
        objective=request.objective,
        status="optimal" if standing.is_optimal else "feasible",
        blocked=standing.best.blocked,
        blocked_bound=standing.least_blocked,
        objective_value=shown(standing.best.value) or 0.0,
        bound=shown(standing.bound) or 0.0,
        demands=[_answer(standing, i, refused.get(i)) for i in range(len(demands))],
        warnings=warnings,
    )


def _answer(standing: Standing, number: int, refusal: Refusal | None) -> ProvisionAnswer:
    task = standing.task
    demand = task.wishes[number].demand
    paths = task.paths(standing.best.plan, number)
    return ProvisionAnswer(
        **{field: value for field, value in vars(demand).items() if field != "paths"},
        status="blocked" if refusal else "served",
        paths=[placed_path(task.graph, demand.source, *path, demand.width or 1) for path in paths],
        cause=refusal.cause if refusal else None,
        reason=refusal.reason if refusal else None,
        full_fibers=refusal.full_fibers if refusal else [],
    )
