"""Finds the circuits that need a repair, searches, and builds the response."""

from app.circuits.channels import placed_path
from app.circuits.circuit import ROLES, Circuit
from app.circuits.circuit_states import CircuitStates
from app.circuits.findings import NO_PROTECTION, exclusion_sentence, sentence
from app.circuits.occupancy import Occupancy
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import shown
from app.paths.requests import chosen_metric
from app.problems.repair.models import RepairRequest, RepairResult, ServiceMove, UnrepairedService, real_paths
from app.problems.repair.one_by_one import placement_of
from app.problems.repair.search import RepairSearch
from app.spectrum.ilp import TOO_LARGE
from app.spectrum.move_order import MoveOrder, Step
from app.spectrum.reasons import NO_ROUTE_FOUND, Fullness, Refusal, no_route
from app.spectrum.requests import FINISHING_S
from app.spectrum.task import SpectrumTask


def solve(request: RepairRequest, layers: Layers, budget: Budget) -> RepairResult:
    states = request.existing.on(layers).copy()
    states.apply({id: wanted for id, old in states.circuits.items() if (wanted := request.as_wanted(old)) is not old})
    findings, circuits, occupancy = _findings(request, states), states.circuits, states.occupancy
    budget.reserve(len(circuits) * FINISHING_S)
    search = RepairSearch(occupancy, [circuits[id] for id in findings], request.options, budget)
    search.one_by_one()
    search.each_alone()
    search.by_program(always=request.algorithm == "ilp")
    for circuit in search.open.values():
        occupancy.add(circuit)
    changed = [search.best[id] for id in findings if id in search.best]
    steps = list(MoveOrder(occupancy, [circuit for circuit in changed if circuit != circuits[circuit.id]]).steps())
    left = [circuits[id] for id in findings if id not in search.best]
    return RepairResult(
        algorithm=request.algorithm,
        metric=chosen_metric(request.options, layers),
        status="optimal" if search.is_optimal else "feasible",
        affected=len(findings),
        working_moves=search.score.working_moves,
        path_moves=search.score.path_moves,
        added_capacity=shown(search.score.capacity) or 0.0,
        moves=[_move(occupancy, step, circuits[step.circuit.id], findings[step.circuit.id]) for step in steps],
        mended_in_place=[circuit.id for circuit in changed if circuit == circuits[circuit.id]],
        unrepaired=[
            UnrepairedService(id=circuit.id, customer=circuit.customer, finding=findings[circuit.id], **why._asdict())
            for circuit, why in zip(left, _refusals(request, occupancy, search, left), strict=True)
        ],
        warnings=[TOO_LARGE] * search.too_large,
    )


def _findings(request: RepairRequest, states: CircuitStates) -> dict[str, str]:
    """Return what is wrong with each circuit that needs a repair."""
    occupancy, findings = states.occupancy, {}
    barred = request.exclude.blocked_links(occupancy.graph).tolist()
    for id, circuit in states.circuits.items():
        held, finding = occupancy.holdings[id], states.finding(id)
        found = [] if finding.is_sound else [sentence(finding)]
        if circuit is not request.existing.circuits[id]:
            found = [NO_PROTECTION]
        for side, holding in enumerate(held):
            if touched := [occupancy.graph.links[fiber] for fiber in holding.fibers if barred[fiber]]:
                found.append(exclusion_sentence(side, touched))
        if found:
            findings[id] = " ".join(found)
    return findings


def _move(occupancy: Occupancy, step: Step, old: Circuit, finding: str) -> ServiceMove:
    new, graph = step.circuit, occupancy.graph
    return ServiceMove(
        id=old.id,
        customer=old.customer,
        finding=finding,
        moved=[role for role, a, b in zip(ROLES, old.paths, new.paths, strict=False) if a != b],
        old_paths=real_paths(old),
        paths=[
            placed_path(graph, old.source, [graph.link_number[name] for name in path.fibers], path.slot, old.width)
            for path in new.paths
        ],
        make_before_break=step.make_before_break,
        release_first=step.release_first,
    )


def _refusals(request: RepairRequest, occupancy: Occupancy, search: RepairSearch, left: list[Circuit]) -> list[Refusal]:
    ideals, found = search.mender.ideals, {}
    if routable := [circuit for circuit in left if not ideals[circuit.id].reason]:
        task = SpectrumTask(occupancy, list(map(placement_of, routable)), request.options)
        fullness = Fullness(task, task.new_state(task.new_plan([[]] * len(routable))))
        for i, circuit in enumerate(routable):
            own = [fiber for holding in occupancy.holdings[circuit.id] for fiber in holding.fibers]
            why, names = fullness.in_the_way(i, ideals[circuit.id].routes, own)
            if circuit.id in search.hopeless:
                found[circuit.id] = Refusal("full", f"There is no room for it on any route: {why}.", names)
            elif search.is_most:
                found[circuit.id] = Refusal("full", f"No plan mends more services, and in this one {why}.", names)
            elif not ideals[circuit.id].routes:
                found[circuit.id] = NO_ROUTE_FOUND
            elif circuit.id not in search.tried:
                found[circuit.id] = Refusal("not-found", "The time ran out before its turn. There may be room.", [])
            else:
                found[circuit.id] = Refusal("not-found", f"No room was found, but there may be. For now {why}.", names)
    return [found.get(s.id) or no_route(ideals[s.id], len(s.paths)) for s in left]
