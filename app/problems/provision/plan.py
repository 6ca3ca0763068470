"""A result as other parts of the service take it: as routed demands, and as circuits to store."""

import hashlib

from app.circuits.circuit import Circuit, PlannedChange
from app.model.paths import RoutedDemand, Status
from app.problems.provision.models import ProvisionAnswer, ProvisionRequest, ProvisionResult


def routed(request: ProvisionRequest, result: ProvisionResult) -> list[RoutedDemand]:
    def status(answer: ProvisionAnswer) -> Status:
        return result.status if answer.paths else "unknown" if answer.cause == "not-found" else "infeasible"

    return [
        RoutedDemand(i, a.id, a.source, a.target, status(a), a.reason, list(a.paths), counted=a.survive or ())
        for i, a in enumerate(result.demands, 1)
    ]


def planned(request: ProvisionRequest, result: ProvisionResult) -> list[PlannedChange]:
    """Return the served demands as circuits.

    A demand without an id gets one that is the same each time, and differs from job to job.
    """
    mark = hashlib.sha256(f"{result.elapsed_ms} {result.objective_value}".encode()).hexdigest()[:8]
    changes = []
    for i, answer in enumerate(result.demands, 1):
        if answer.paths:
            fields = answer.model_dump(include=set(Circuit._fields), exclude_none=True)
            fields |= {"id": answer.id or f"plan-{mark}-{i}", "paths": map(vars, answer.paths)}
            changes.append(PlannedChange(Circuit.from_json(fields), for_own_demand=not (answer.id or request.demands)))
    return changes
