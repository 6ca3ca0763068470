"""A result as other parts of the service take it: as routed demands, and as changes to store."""

from app.model.paths import Path, RoutedDemand, Status
from app.model.service import ServiceChange
from app.problems.repair.models import RepairRequest, RepairResult


def routed(request: RepairRequest, result: RepairResult) -> list[RoutedDemand]:
    """The services that move, then those that cannot be mended."""
    services = {service.id: service for service in request.services or ()}
    answers: list[tuple[str, Status, str | None, list[Path]]] = [
        (move.id, result.status, None, list(move.paths)) for move in result.moves
    ]
    answers += [(s.id, "unknown" if s.cause == "not-found" else "infeasible", s.reason, []) for s in result.unrepaired]
    return [
        RoutedDemand(
            i, id, services[id].source, services[id].target, status, reason, paths, counted=services[id].survive or ()
        )
        for i, (id, status, reason, paths) in enumerate(answers, 1)
    ]


def planned(request: RepairRequest, result: RepairResult) -> list[ServiceChange]:
    services, changes = {service.id: service for service in request.services or ()}, []
    for move in result.moves:
        old, paths = services[move.id].completed(), [path.as_stored() for path in move.paths]
        changes.append(ServiceChange(request.as_wanted(old).model_copy(update={"paths": paths}), old))
    return changes
