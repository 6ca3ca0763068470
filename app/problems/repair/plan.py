"""A result as other parts of the service take it: as routed demands, and as changes to store."""

from app.circuits.circuit import PlannedChange
from app.model.paths import Path, RoutedDemand, Status
from app.problems.repair.models import RepairRequest, RepairResult


def routed(request: RepairRequest, result: RepairResult) -> list[RoutedDemand]:
    """The circuits that move, then those that cannot be mended."""
    circuits = request.existing.circuits
    answers: list[tuple[str, Status, str | None, list[Path]]] = [
        (move.id, result.status, None, list(move.paths)) for move in result.moves
    ]
    answers += [(s.id, "unknown" if s.cause == "not-found" else "infeasible", s.reason, []) for s in result.unrepaired]
    return [
        RoutedDemand(
            i, id, circuits[id].source, circuits[id].target, status, reason, paths, counted=circuits[id].survive
        )
        for i, (id, status, reason, paths) in enumerate(answers, 1)
    ]


def planned(request: RepairRequest, result: RepairResult) -> list[PlannedChange]:
    changes = []
    for move in result.moves:
        old = request.existing.circuits[move.id]
        changes.append(PlannedChange(request.as_wanted(old).over((p.fibers, p.slot) for p in move.paths), old))
    return changes
