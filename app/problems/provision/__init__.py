"""Routes and slots for a set of demands, around the services that exist."""

from contextlib import suppress
from typing import Any

from app.graph.budget import NeedsWorkerError
from app.problems.base import Problem
from app.problems.examples import LIT, LIVE, rehearse
from app.problems.provision.check import check
from app.problems.provision.models import ProvisionRequest, ProvisionResult
from app.problems.provision.plan import planned, routed
from app.problems.provision.solve import solve
from app.problems.provision.validate import size, validate
from app.problems.provision.view import view
from app.spectrum.requests import with_circuits

_ONE: dict[str, Any] = {"network": LIT, "services": LIVE, "demands": [{"id": "lab", "source": "A", "target": "C"}]}
_SHARED: dict[str, Any] = {
    "network": LIT,
    "protection": "shared",
    "demands": [{"id": a + b, "source": a, "target": b} for a, b in ("BC", "DE", "CE")],
}
_TOO_MANY: dict[str, Any] = {
    "network": LIT,
    "demands": [{"id": f"d{i}", "source": "A", "target": "E"} for i in range(5)],
}


def _warm() -> None:
    for body in (_ONE, _SHARED, _TOO_MANY, _TOO_MANY | {"objective": "spectrum"}, _ONE | {"algorithm": "first-fit"}):
        with suppress(NeedsWorkerError):
            rehearse(solve, ProvisionRequest, body)


PROBLEM = Problem(
    name="provision",
    title="Provisioning plan",
    summary="Find routes and slots for demands",
    description="A plan for unprotected, 1+1 and shared demands within the free spectrum. It reserves nothing: send "
    "its job's id to `POST /v1/networks/{id}/services` to put it in service.",
    request_type=ProvisionRequest,
    result_type=ProvisionResult,
    examples={
        "One more protected circuit": _ONE,
        "Shared protection": _SHARED,
        "More demands than there is room for": _TOO_MANY,
    },
    with_circuits=with_circuits,
    size=size,
    validate=validate,
    is_program=lambda request: request.algorithm == "ilp",
    solve=solve,
    check=check,
    view=view,
    routed=routed,
    planned=planned,
    warm=_warm,
)
