"""Checks a plan against the network and the request, with none of the solver's code."""

from operator import attrgetter

from app.graph.layers import Layers
from app.model.checks import check_value, require
from app.model.service import ServiceDemand, ServicePath
from app.problems.provision.models import ProvisionRequest, ProvisionResult, asked_demands
from app.spectrum.checker import Holdings


def check(request: ProvisionRequest, layers: Layers, result: ProvisionResult) -> None:
    holdings = Holdings(layers, request.options, (service.completed() for service in request.services or ()))
    before, demands = holdings.loads(), asked_demands(request, layers)
    require(len(result.demands) == len(demands), "one answer for each demand is needed")
    placed: list[tuple[ServiceDemand, list[ServicePath]]] = []
    terms = attrgetter(*ServiceDemand.model_fields.keys() - {"paths"})
    for demand, answer in zip(demands, result.demands, strict=True):
        require(terms(demand) == terms(answer), "an answer is not for its demand")
        if answer.status == "blocked":
            require(answer.reason and answer.cause and not answer.paths, "a blocked demand has a reason and no paths")
            continue
        paths = holdings.told(demand, answer.paths)
        holdings.insist_on_terms(demand, paths)
        require(all((path.slot is not None) == request.continuity for path in paths), "slots go with continuity")
        require(
            all(a.fibers == b.fibers for a, b in zip(demand.paths or (), paths, strict=False)), "a route was not kept"
        )
        holdings.hold(demand, paths)
        placed.append((demand, paths))
    for demand, paths in placed:
        holdings.insist_on_slots(demand, paths)
    holdings.insist_on_room(path for _, paths in placed for path in paths)
    if request.objective == "capacity":
        value = holdings.added_capacity(before, result.metric)
    elif request.continuity:
        value = max(((path.slot or 0) + (d.width or 1) for d, paths in placed for path in paths), default=0)
    else:
        value = max(holdings.loads().values(), default=0)
    check_value(result.status, result.objective_value, result.bound, value)
    require(
        result.blocked_bound <= result.blocked == len(demands) - len(placed), "the count of blocked demands is untrue"
    )
    require(result.status != "optimal" or result.blocked == result.blocked_bound, "an optimal plan meets both bounds")
