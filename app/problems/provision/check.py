"""Checks a plan against the network and the request, with none of the solver's code."""

from app.circuits.check import Holdings, in_reach, told
from app.circuits.circuit import Circuit
from app.graph.layers import Layers
from app.model.checks import check_value, require
from app.problems.provision.models import ProvisionRequest, ProvisionResult, asked_demands


def check(request: ProvisionRequest, layers: Layers, result: ProvisionResult) -> None:
    placed, old = _placed(request, layers, result), request.existing.on(layers)
    if request.objective == "spectrum" and not request.continuity:  # That is the load of every fiber.
        holdings = Holdings(layers, request.options, old.circuits.values())
    else:
        fibers = {fiber for circuit in placed for path in circuit.paths for fiber in path.fibers}
        holdings = Holdings(layers, request.options, in_reach(layers, old, placed), fibers)
    before = holdings.loads()
    for circuit in placed:
        holdings.insist_on_terms(circuit)
        holdings.hold(circuit)
    for circuit in placed:
        holdings.insist_on_slots(circuit)
    holdings.insist_on_room(path for circuit in placed for path in circuit.paths)
    if request.objective == "capacity":
        value = holdings.added_capacity(before, result.metric)
    elif request.continuity:
        value = max(((path.slot or 0) + circuit.width for circuit in placed for path in circuit.paths), default=0)
    else:
        value = max(holdings.loads().values(), default=0)
    check_value(result.status, result.objective_value, result.bound, value)
    blocked = len(result.demands) - len(placed)
    require(result.blocked_bound <= result.blocked == blocked, "the count of blocked demands is untrue")
    require(result.status != "optimal" or result.blocked == result.blocked_bound, "an optimal plan meets both bounds")


def _placed(request: ProvisionRequest, layers: Layers, result: ProvisionResult) -> list[Circuit]:
    """Insist that each answer is for its demand, and return the served ones on their paths."""
    demands, placed = asked_demands(request, layers), []
    require(len(result.demands) == len(demands), "one answer for each demand is needed")
    for demand, answer in zip(demands, result.demands, strict=True):
        terms = {name: value for name in Circuit._fields if (value := getattr(answer, name)) is not None}
        require(terms | {"paths": None} == demand.as_json() | {"paths": None}, "an answer is not for its demand")
        if answer.status == "blocked":
            require(answer.reason and answer.cause and not answer.paths, "a blocked demand has a reason and no paths")
            continue
        placed.append(circuit := told(layers, demand, answer.paths))
        require(all((p.slot is not None) == request.continuity for p in circuit.paths), "slots go with continuity")
        kept = (a.fibers == b.fibers for a, b in zip(demand.paths, circuit.paths, strict=False))
        require(all(kept), "a route was not kept")
    return placed
