"""Finds the services that need a repair, searches, and builds the response."""

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.model.faults import listing
from app.model.service import LiveService
from app.paths.requests import chosen_metric
from app.problems.repair.models import ROLES, RepairRequest, RepairResult, ServiceMove, UnrepairedService, real_paths
from app.problems.repair.move_order import MoveOrder, Step
from app.problems.repair.one_by_one import wish_of
from app.problems.repair.search import RepairSearch
from app.spectrum.channels import placed_path
from app.spectrum.ilp import TOO_LARGE
from app.spectrum.ledger import Ledger
from app.spectrum.reasons import NO_ROUTE_FOUND, Fullness, Refusal, no_route
from app.spectrum.requests import FINISHING_S
from app.spectrum.states import state_of
from app.spectrum.task import Task


def solve(request: RepairRequest, layers: Layers, budget: Budget) -> RepairResult:
    ledger = Ledger(layers, map(request.as_wanted, request.services or ()))
    findings, services = _findings(request, ledger), dict(ledger.services)
    budget.reserve(len(services) * FINISHING_S)
    search = RepairSearch(ledger, [services[id] for id in findings], request.options, budget)
    search.one_by_one()
    search.each_alone()
    search.by_program(always=request.algorithm == "ilp")
    for service in search.open.values():
        ledger.add(service)
    changed = [services[id].model_copy(update={"paths": paths}) for id, paths in search.best.items()]
    steps = list(MoveOrder(ledger, [service for service in changed if service != services[service.id]]).steps())
    left = [services[id] for id in findings if id not in search.best]
    return RepairResult(
        algorithm=request.algorithm,
        metric=chosen_metric(request.options, layers),
        status="optimal" if search.is_optimal else "feasible",
        affected=len(findings),
        working_moves=search.score.working_moves,
        path_moves=search.score.path_moves,
        added_capacity=shown(search.score.capacity) or 0.0,
        moves=[_move(ledger, step, services[step.service.id], findings[step.service.id]) for step in steps],
        mended_in_place=[service.id for service in changed if service == services[service.id]],
        unrepaired=[
            UnrepairedService(id=service.id, customer=service.customer, finding=findings[service.id], **why._asdict())
            for service, why in zip(left, _refusals(request, ledger, search, left), strict=True)
        ],
        warnings=[TOO_LARGE] * search.too_large,
    )


def _findings(request: RepairRequest, ledger: Ledger) -> dict[str, str]:
    """Return what is wrong with each service that needs a repair."""
    barred, findings = request.exclude.blocked_links(ledger.graph).tolist(), {}
    for id, held in ledger.holdings.items():
        state, finding = state_of(ledger, id)
        found = [finding] if state in ("at-risk", "broken") else []
        if len(real_paths(ledger.services[id])) < len(held):
            found = ["It has no protection path."]
        for role, holding in zip(ROLES, held, strict=False):
            if touched := [ledger.graph.links[fiber] for fiber in holding.fibers if barred[fiber]]:
                found.append(f"Its {role} path uses the excluded {listing(touched)}.")
        if found:
            findings[id] = " ".join(found)
    return findings


def _move(ledger: Ledger, step: Step, old: LiveService, finding: str) -> ServiceMove:
    new, graph = step.service, ledger.graph
    return ServiceMove(
        id=old.id,
        customer=old.customer,
        finding=finding,
        moved=[role for role, a, b in zip(ROLES, old.paths, new.paths, strict=False) if a != b],
        old_paths=real_paths(old),
        paths=[
            placed_path(graph, old.source, [graph.link_number[name] for name in path.fibers], path.slot, old.width or 1)
            for path in new.paths
        ],
        make_before_break=step.make_before_break,
        release_first=step.release_first,
    )


def _refusals(request: RepairRequest, ledger: Ledger, search: RepairSearch, left: list[LiveService]) -> list[Refusal]:
    ideals, found = search.mender.ideals, {}
    if routable := [service for service in left if not ideals[service.id].reason]:
        task = Task(ledger, list(map(wish_of, routable)), request.options)
        fullness = Fullness(task, task.new_board(task.new_plan([[]] * len(routable))))
        for i, service in enumerate(routable):
            own = [fiber for holding in ledger.holdings[service.id] for fiber in holding.fibers]
            why, names = fullness.in_the_way(i, ideals[service.id].routes, own)
            if service.id in search.hopeless:
                found[service.id] = Refusal("full", f"There is no room for it on any route: {why}.", names)
            elif search.is_most:
                found[service.id] = Refusal("full", f"No plan mends more services, and in this one {why}.", names)
            elif not ideals[service.id].routes:
                found[service.id] = NO_ROUTE_FOUND
            elif service.id not in search.tried:
                found[service.id] = Refusal("not-found", "The time ran out before its turn. There may be room.", [])
            else:
                found[service.id] = Refusal("not-found", f"No room was found, but there may be. For now {why}.", names)
    return [found.get(s.id) or no_route(ideals[s.id], len(s.paths)) for s in left]
