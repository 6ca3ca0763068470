"""A result as other parts of the service take it: as routed demands, and as services to store."""

import hashlib

from app.model.paths import RoutedDemand, Status
from app.model.service import LiveService, ServiceChange, ServiceDemand
from app.problems.provision.models import ProvisionAnswer, ProvisionRequest, ProvisionResult


def routed(request: ProvisionRequest, result: ProvisionResult) -> list[RoutedDemand]:
    def status(answer: ProvisionAnswer) -> Status:
        return result.status if answer.paths else "unknown" if answer.cause == "not-found" else "infeasible"

    return [
        RoutedDemand(i, a.id, a.source, a.target, status(a), a.reason, list(a.paths), counted=a.survive or ())
        for i, a in enumerate(result.demands, 1)
    ]


def planned(request: ProvisionRequest, result: ProvisionResult) -> list[ServiceChange]:
    """A demand without an id gets one that is the same each time, and differs from job to job."""
    mark = hashlib.sha256(f"{result.elapsed_ms} {result.objective_value}".encode()).hexdigest()[:8]
    changes = []
    for i, answer in enumerate(result.demands, 1):
        if answer.paths:
            terms = answer.model_dump(include=ServiceDemand.model_fields.keys() - {"id", "paths"}, exclude_none=True)
            paths = [path.as_stored() for path in answer.paths]
            changes.append(ServiceChange(LiveService(id=answer.id or f"plan-{mark}-{i}", paths=paths, **terms)))
    return changes
